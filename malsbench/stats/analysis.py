"""From pooled runs to every comparison: the main ones, and those among an algorithm's variants."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from malsbench.errors import InputError, listed
from malsbench.notes import Account, Note, Weight, left_out
from malsbench.numerics.summary import describe_errors
from malsbench.options import option
from malsbench.sources.observations import (
    CELL,
    PUBLISHED_TAGS,
    Pool,
    given_true_groups,
    has_failed,
    single_runs,
)
from malsbench.stats.comparison import (
    ALL,
    WITH_PUBLISHED,
    Comparison,
    Options,
    Share,
    Stage,
    compare,
)
from malsbench.stats.uncertainty import Samples

MAX_ALGORITHMS = 200
MAX_STAGES = 100


@dataclass
class Analysis:
    """The scores of pooled runs, and all the comparisons among them."""

    pool: Pool
    options: Options
    cells: pd.DataFrame  # as errors.csv, with a milestone, the failed runs and the rounding
    labels: list[str]
    notes: list[Note] = field(default_factory=list)
    sources: list[Account] = field(default_factory=list)
    entered: dict[Stage, list[str]] = field(default_factory=dict)  # in the main comparison
    main: list[Comparison] = field(default_factory=list)
    variants: dict[str, list[Comparison]] = field(default_factory=dict)
    studies: Mapping[str, Any] = field(default_factory=dict)  # as read, for their runs' curves
    order: tuple[str, ...] = ()  # of all the labels, as the report shows them

    def table(self, stage: Stage, column: str, labels: Sequence[str]) -> pd.DataFrame:
        """A row per function and a column per algorithm, of those that have anything there."""
        cells = self.cells
        here = cells[(cells["dim"] == stage.dim) & (cells["milestone"] == stage.milestone)]
        table = here.pivot(index="function", columns="algorithm", values=column)
        table = table.reindex(self.pool.functions)[[x for x in labels if x in table.columns]]
        return table.dropna(how="all")

    def digits(self, stage: Stage, labels: Iterable[str]) -> int | None:
        """The digits of the coarsest typed source among some algorithms, if there is one."""
        given = [self._digits[cell] for x in labels if (cell := (x, *stage)) in self._digits]
        return int(min(given)) if given else None

    @cached_property
    def _digits(self) -> dict[tuple[str, int, str], float]:
        """An algorithm with many small files has the most that any of them has."""
        typed = self.pool.runs.dropna(subset="digits")
        return dict(typed.groupby(["algorithm", "dim", "milestone"])["digits"].max().items())

    def whole_at(self, stage: Stage) -> Comparison | None:
        """The main comparison there, on all functions."""
        return next((c for c in self.main if c.stage == stage and c.group == ALL), None)

    @property
    def last_stages(self) -> dict[int, Stage]:
        """Each dimension's stage at its last milestone."""
        return {stage.dim: stage for stage in self.entered}

    def in_order(self, labels: Iterable[str]) -> list[str]:
        """Some algorithms in the one order that all the tables of a report have."""
        return sorted(labels, key=(self.order or self.labels).index)

    def by_rank(self, stage: Stage) -> list[str]:
        """The algorithms of the main comparison there: the control, and then the best first."""
        whole = self.whole_at(stage)
        ranked = [whole.control, *whole.ranks.index] if whole else []
        return list(dict.fromkeys([*ranked, *self.entered[stage]]))

    @cached_property
    def samples(self) -> dict[Stage, Samples]:
        """The errors of the single runs at each stage."""
        return _by_stage(self.pool.runs)

    @cached_property
    def failures(self) -> dict[Stage, Samples]:
        """The same, of the runs that have failed."""
        return _by_stage(self.pool.runs[has_failed(self.pool.runs)])

    @cached_property
    def failed_shares(self) -> dict[str, Share]:
        """The failed runs of each algorithm that has any, at all dimensions together."""
        cells = self.cells.drop_duplicates(["algorithm", "function", "dim"])  # one milestone each
        sums = cells.groupby("algorithm")[["failed", "runs"]].sum()
        return {x.Index: Share(int(x.failed), int(x.runs)) for x in sums.itertuples() if x.failed}

    @cached_property
    def informed(self) -> list[str]:
        """The algorithms that were given the true groups."""
        return given_true_groups(self.pool.runs)

    @cached_property
    def without_minimum(self) -> list[str]:
        """The functions whose scores are their own values, since no minimum is known."""
        runs = self.pool.runs
        names = set(runs["function"][~runs["has_minimum"].astype(bool)])
        return [name for name in self.pool.functions if name in names]

    @property
    def score_noun(self) -> str:
        """What the scores are, in a word or three."""
        if not self.without_minimum:
            return "error" if self.pool.suite else "score"
        return (
            "value" if len(self.without_minimum) == len(self.pool.functions) else "error or value"
        )

    @property
    def note_on_values(self) -> str:
        """A sentence, after a space, that tells the errors from the values if there are both."""
        if 0 < len(self.without_minimum) < len(self.pool.functions):
            return (
                f" Values are given for {listed(self.without_minimum, 6)}, with no known minimum."
            )
        return ""

    @cached_property
    def times(self) -> pd.DataFrame:
        return time_table(self.pool.timed)

    @property
    def main_labels(self) -> list[str]:
        return [x for x in self.labels if any(x in there for there in self.entered.values())]


def _by_stage(runs: pd.DataFrame) -> dict[Stage, Samples]:
    found: dict[Stage, dict[tuple[str, str], NDArray[np.float64]]] = defaultdict(dict)
    for (label, function, *stage), errors in single_runs(runs).items():
        found[Stage(*stage)][label, function] = errors
    return dict(found)


def analyse(pool: Pool, options: Options, named: Sequence[str]) -> Analysis:
    """All the comparisons of a pool. `named` are the labels that --alg asked for."""
    analysis = tabulate(pool, options)
    _add_comparisons(analysis, [*named, *filter(None, [options.control])])
    analysis.order = _order(analysis, named)
    for comparisons in (analysis.main, *analysis.variants.values()):
        comparisons[:] = [replace(one, order=analysis.order) for one in comparisons]
    return analysis


def _order(analysis: Analysis, named: Sequence[str]) -> tuple[str, ...]:
    """As --alg has named them. Then the control, and the others by their last ranks."""
    variants = [one for found in analysis.variants.values() for one in reversed(found)]
    whole = [one for one in (*reversed(analysis.main), *variants) if one.group == ALL]
    ranked = [label for one in whole for label in (one.control, *one.ranks.index)]
    return tuple(
        x for x in dict.fromkeys([*named, *ranked, *analysis.labels]) if x in analysis.labels
    )


def tabulate(pool: Pool, options: Options) -> Analysis:
    """The error tables, with no comparison yet."""
    labels = list(pool.families)
    stages = _stages(pool)
    if len(labels) > MAX_ALGORITHMS or len(stages) > MAX_STAGES:
        raise InputError(
            f"There are {len(labels)} algorithms and {len(stages)} dimensions or milestones; the "
            f"limits are {MAX_ALGORITHMS} and {MAX_STAGES}. Narrow them with {option('alg')} or "
            f"{option('dim')}."
        )
    return Analysis(pool, options, _summarise(pool.runs, options.assume_runs), labels)


def _stages(pool: Pool) -> list[Stage]:
    pairs = pool.runs[["dim", "milestone"]].drop_duplicates().itertuples(index=False)
    return sorted((Stage(*pair) for pair in pairs), key=Stage.order)


def _add_comparisons(analysis: Analysis, named: Sequence[str]) -> None:
    """At each stage, compare the algorithms, and then the variants of each among themselves."""
    pool, labels, notes = analysis.pool, analysis.labels, list[Note]()
    everywhere = _main_labels(pool, labels, named)
    published = set(pool.runs["algorithm"][pool.runs["tag"].isin(PUBLISHED_TAGS)])
    for stage in _stages(pool):
        scores = analysis.table(stage, analysis.options.measure, labels)
        entered = analysis.entered[stage] = _main_labels(pool, list(scores.columns), named)
        if absent := [label for label in everywhere if label not in entered]:
            text = f"{stage}: no results of {listed(absent)}, so left out there."
            notes.append(Note(text, Weight.ROUTINE))
        by_role = sorted(labels, key=lambda label: label not in everywhere)
        notes += _on_unequal_runs(analysis.table(stage, "runs", by_role), stage)
        found, on_gaps = _comparisons(analysis, stage, scores[entered], published)
        analysis.main += found
        notes += on_gaps
        if (control := analysis.options.control) and found and not found[0].has_named_control:
            notes.append(Note(f"{stage}: {control} is absent, so the best there is the control."))
        for name, members in _families(pool, list(scores.columns)).items():
            if len(members) > 1 and members != entered:
                found, on_gaps = _comparisons(analysis, stage, scores[members], published)
                analysis.variants.setdefault(name, []).extend(found)
                notes += on_gaps
    analysis.variants = {name: found for name, found in analysis.variants.items() if found}
    analysis.notes = list(dict.fromkeys(notes))


def _summarise(runs: pd.DataFrame, assume_runs: int | None) -> pd.DataFrame:
    """A row for each cell. A typed score keeps its typed deviation."""
    is_typed, rows = runs["spread"].notna() & (runs["run"] == ""), []
    counts = (
        runs["count"].mask(is_typed & runs["count"].isna(), assume_runs or np.nan).to_numpy(float)
    )
    errors, spreads = runs["error"].to_numpy(), runs["spread"].where(is_typed).to_numpy(float)
    roundings, failed = runs["rounding"].to_numpy(float), has_failed(runs).to_numpy()
    for cell, index in runs.groupby(CELL, sort=False).indices.items():
        _, mean, median, least, most, std = describe_errors(errors[index].tolist())
        std = spreads[index[0]] if len(index) == 1 else std
        rows.append(
            (
                *cell,
                counts[index].sum(),
                mean,
                median,
                least,
                most,
                std,
                failed[index].sum(),
                roundings[index].max(),
            )
        )
    return pd.DataFrame(
        rows, columns=[*CELL, "runs", "mean", "median", "min", "max", "std", "failed", "rounding"]
    )


def _families(pool: Pool, labels: list[str]) -> dict[str, list[str]]:
    families = defaultdict(list)
    for label in labels:
        families[pool.families[label]].append(label)
    return families


def _main_labels(pool: Pool, labels: list[str], named: Sequence[str]) -> list[str]:
    """A variant joins if it was named, if its default is absent, or if there is nobody else."""
    if len(_families(pool, labels)) == 1:
        return labels
    return [x for x in labels if x in named or pool.families[x] not in set(labels) - {x}]


def _comparisons(
    analysis: Analysis, stage: Stage, scores: pd.DataFrame, published: set[str]
) -> tuple[list[Comparison], list[Note]]:
    """The comparison on all functions, and those on each group of them.

    Published figures with gaps take no function from the others. They get their own comparison.
    """
    own = [label for label in scores.columns if label not in published]
    scores, notes, groups = scores.dropna(how="all", subset=own or None), [], {}
    gappy = [x for x in scores.columns if x in published and scores[x].isna().any()]
    if gappy and scores.shape[1] - len(gappy) > 1:
        groups[WITH_PUBLISHED], scores = _complete(scores, stage)[0], scores.drop(columns=gappy)
        text = f"{stage}: {listed(gappy)} lack some functions, and are ranked only on the others."
        notes.append(Note(text))
    if scores.shape[1] < 2:
        return [], notes
    scores, on_gaps = _complete(scores, stage)
    suite, samples, failures = analysis.pool.suite, analysis.samples, analysis.failures
    runs = samples.get(stage), failures.get(stage), analysis.without_minimum
    parts = {x: scores[scores.index.isin(suite.group(x))] for x in suite.groups} if suite else {}
    comparisons = [
        compare(
            rows,
            stage,
            name,
            analysis.options,
            *runs,
            analysis.digits(stage, rows.columns),
            analysis.informed,
        )
        for name, rows in {ALL: scores, **groups, **parts}.items()
        if len(rows) and rows.shape[1] > 1
    ]
    return comparisons, notes + on_gaps + _on_digits(analysis, comparisons)


def _on_digits(analysis: Analysis, comparisons: Sequence[Comparison]) -> list[Note]:
    """A note for each comparison whose scores have lost digits to a typed source."""
    runs, notes = analysis.pool.runs, []
    for comparison in (one for one in comparisons if one.digits):
        own = runs[runs["algorithm"].isin(comparison.scores.columns)]
        if (own["digits"] != comparison.digits).any():
            coarsest = listed(own["algorithm"][own["digits"] == comparison.digits].unique(), 3)
            digits = f"{comparison.digits} significant digit{'s' * (comparison.digits != 1)}"
            text = (
                f"The scores of {coarsest} have only {digits}, so all beside them are rounded so."
            )
            notes.append(left_out(text))
    return notes


def _complete(scores: pd.DataFrame, stage: Stage) -> tuple[pd.DataFrame, list[Note]]:
    """Ranks need a full table. A gap costs its function, unless the algorithm is mostly gaps."""
    counts, texts = scores.count(), []
    for label in counts.index[counts < counts.median() / 2]:
        texts.append(
            f"{stage}: {label} has only {counts[label]} of {len(scores)} functions, so it is "
            f"left out there. Use {option('func')} to compare it on those."
        )
        scores = scores.drop(columns=label).dropna(how="all")
    for label in scores.columns[scores.isna().any()]:
        lacking = listed(scores.index[scores[label].isna()])
        texts.append(f"{stage}: {label} has no score on {lacking}, so that is left out for all.")
    return scores.dropna(), list(map(left_out, texts))


def _on_unequal_runs(runs: pd.DataFrame, stage: Stage) -> list[Note]:
    """A note with each algorithm's number of runs, if those differ."""
    if not runs.max().max() > runs.min().min():
        return []
    by_count = defaultdict(list)
    for label in runs.columns[runs.notna().any()]:
        ends = dict.fromkeys((runs[label].min(), runs[label].max()))
        by_count[" to ".join(f"{end:g}" for end in ends)].append(label)
    counts = "; ".join(f"{n} of {listed(names, most=5)}" for n, names in by_count.items())
    return [Note(f"{stage}: unequal numbers of runs: {counts}.", Weight.ROUTINE)]


def time_table(timed: pd.DataFrame) -> pd.DataFrame:
    """The mean time of a run and the local search's share of it, as in Tables 1 and 2.

    Failed runs are left out, since a crash would pass for speed.
    """
    timed = timed[~has_failed(timed)]
    keys = ["algorithm", "dim", "early_stop"]
    groups = timed.groupby(keys)
    # Each function weighs the same, however many runs it has so far.
    measured = ["seconds", "ls_seconds", "objective_seconds", "evaluations"]
    means = timed.groupby([*keys, "function"])[measured].mean().groupby(keys).mean()
    is_known = groups["objective_seconds"].count() == groups.size()
    in_objective = means["objective_seconds"].where(is_known)
    return pd.DataFrame(
        {
            "runs": groups.size(),
            "functions": groups["function"].nunique(),
            "seconds": means["seconds"],
            "ls_percent": 100 * means["ls_seconds"] / means["seconds"],
            "microseconds_per_evaluation": 1e6 * means["seconds"] / means["evaluations"],
            "cpu": groups["cpu"].first(),
            "clock": groups["clock"].first(),
            "objective_seconds": in_objective,
            "algorithm_seconds": means["seconds"] - in_objective,
        }
    ).reset_index()
