"""From pooled runs to every comparison: the main ones, and those among an algorithm's variants."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from malsbench.errors import InputError, listed
from malsbench.numerics.summary import Summary, describe_errors
from malsbench.sources.observations import CELL, Pool, single_runs
from malsbench.stats.comparison import Comparison, Options, Setting, compare
from malsbench.stats.uncertainty import Samples

MAX_ALGORITHMS = 200
MAX_SETTINGS = 100


@dataclass
class Analysis:
    """The scores of pooled runs, and all the comparisons among them."""

    pool: Pool
    options: Options
    cells: pd.DataFrame  # as errors.csv, with a milestone
    labels: list[str]
    notes: list[str]
    routine_notes: set[str] = field(default_factory=set)  # those of the notes that tables show too
    sources: list[str] = field(default_factory=list)  # how each was read
    entered: dict[Setting, list[str]] = field(default_factory=dict)  # in the main comparison
    main: list[Comparison] = field(default_factory=list)
    variants: dict[str, list[Comparison]] = field(default_factory=dict)
    studies: Mapping[str, Any] = field(default_factory=dict)  # as read, for their runs' curves

    def table(self, setting: Setting, column: str, labels: Sequence[str]) -> pd.DataFrame:
        """A row per function and a column per algorithm, of those that have anything there."""
        cells = self.cells
        here = cells[(cells["dim"] == setting.dim) & (cells["milestone"] == setting.milestone)]
        table = here.pivot(index="function", columns="algorithm", values=column)
        table = table.reindex(self.pool.functions)[[x for x in labels if x in table.columns]]
        return table.dropna(how="all")

    def whole_at(self, setting: Setting) -> Comparison | None:
        """The main comparison there, on all functions."""
        return next((c for c in self.main if c.setting == setting and c.group == "all"), None)

    @property
    def last_settings(self) -> dict[int, Setting]:
        """Each dimension's setting at its last milestone."""
        return {setting.dim: setting for setting in self.entered}

    def by_rank(self, setting: Setting) -> list[str]:
        """The algorithms of the main comparison there: the control, and then the best first."""
        whole = self.whole_at(setting)
        ranked = [whole.control, *whole.ranks.index] if whole else []
        return list(dict.fromkeys([*ranked, *self.entered[setting]]))

    @cached_property
    def samples(self) -> dict[Setting, Samples]:
        """The errors of the single runs at each setting."""
        found: dict[Setting, dict[tuple[str, str], NDArray[np.float64]]] = defaultdict(dict)
        for (label, function, *setting), errors in single_runs(self.pool.runs).items():
            found[Setting(*setting)][label, function] = errors
        return dict(found)

    @cached_property
    def times(self) -> pd.DataFrame:
        return time_table(self.pool.timed)

    @property
    def main_labels(self) -> list[str]:
        return [x for x in self.labels if any(x in there for there in self.entered.values())]


def analyse(pool: Pool, options: Options, named: Sequence[str], notes: list[str]) -> Analysis:
    """`named` are the labels that --alg asked for."""
    analysis = tabulate(pool, options, notes)
    _add_comparisons(analysis, [*named, *filter(None, [options.control])])
    return analysis


def tabulate(pool: Pool, options: Options, notes: list[str]) -> Analysis:
    """The error tables, with no comparison yet."""
    labels = list(pool.families)
    settings = _settings(pool)
    if len(labels) > MAX_ALGORITHMS or len(settings) > MAX_SETTINGS:
        raise InputError(
            f"There are {len(labels)} algorithms and {len(settings)} dimensions or milestones; the "
            f"limits are {MAX_ALGORITHMS} and {MAX_SETTINGS}. Narrow them with --alg or --dim."
        )
    return Analysis(pool, options, _summarise(pool.runs), labels, notes)


def _settings(pool: Pool) -> list[Setting]:
    pairs = pool.runs[["dim", "milestone"]].drop_duplicates().itertuples(index=False)
    return sorted((Setting(*pair) for pair in pairs), key=Setting.order)


def _add_comparisons(analysis: Analysis, named: Sequence[str]) -> None:
    pool, labels, notes = analysis.pool, analysis.labels, analysis.notes
    everywhere = _main_entrants(pool, labels, named)
    for setting in _settings(pool):
        scores = analysis.table(setting, analysis.options.measure, labels)
        before = len(notes)
        entered = analysis.entered[setting] = _main_entrants(pool, list(scores.columns), named)
        if absent := [label for label in everywhere if label not in entered]:
            notes.append(f"{setting}: no results of {listed(absent)}, so left out there.")
        by_role = sorted(labels, key=lambda label: label not in everywhere)
        _note_unequal_runs(analysis.table(setting, "runs", by_role), setting, notes)
        analysis.routine_notes.update(notes[before:])
        analysis.main += _comparisons(analysis, setting, scores[entered])
        for name, members in _families(pool, list(scores.columns)).items():
            if len(members) > 1 and members != entered:
                found = _comparisons(analysis, setting, scores[members])
                analysis.variants.setdefault(name, []).extend(found)
    analysis.variants = {name: found for name, found in analysis.variants.items() if found}
    notes[:] = dict.fromkeys(notes)


def _summarise(runs: pd.DataFrame) -> pd.DataFrame:
    errors, counts = runs["error"].to_numpy(), runs["count"].to_numpy()
    rows = [
        (*cell, counts[index].sum(), *describe_errors(errors[index].tolist())[1:])
        for cell, index in runs.groupby(CELL, sort=False).indices.items()
    ]
    return pd.DataFrame(rows, columns=[*CELL, *Summary._fields[3:]])


def _families(pool: Pool, labels: list[str]) -> dict[str, list[str]]:
    families = defaultdict(list)
    for label in labels:
        families[pool.families[label]].append(label)
    return families


def _main_entrants(pool: Pool, labels: list[str], named: Sequence[str]) -> list[str]:
    """A variant joins if it was named, if its default is absent, or if there is nobody else."""
    if len(_families(pool, labels)) == 1:
        return labels
    return [x for x in labels if x in named or pool.families[x] not in set(labels) - {x}]


def _comparisons(analysis: Analysis, setting: Setting, scores: pd.DataFrame) -> list[Comparison]:
    if scores.shape[1] < 2:
        return []
    scores = _complete(scores.dropna(how="all"), setting, analysis.notes)
    if scores.shape[1] < 2 or scores.empty:
        return []
    control = analysis.options.control
    if control and control not in scores and set(scores) <= set(analysis.entered[setting]):
        analysis.notes.append(f"{setting}: {control} is absent, so the best there is the control.")
    groups = {"all": scores}
    if suite := analysis.pool.suite:
        groups |= {name: scores[scores.index.isin(suite.group(name))] for name in suite.groups}
    samples = analysis.samples.get(setting)
    return [
        compare(rows, setting, name, analysis.options, samples)
        for name, rows in groups.items()
        if len(rows)
    ]


def _complete(scores: pd.DataFrame, setting: Setting, notes: list[str]) -> pd.DataFrame:
    """Ranks need a full table. A gap costs its function, unless the algorithm is mostly gaps."""
    counts = scores.count()
    for label in counts.index[counts < counts.median() / 2]:
        notes.append(
            f"{setting}: {label} has only {counts[label]} of {len(scores)} functions, so it is "
            "left out there. Use --func to compare it on those."
        )
        scores = scores.drop(columns=label).dropna(how="all")
    for label in scores.columns[scores.isna().any()]:
        lacking = listed(scores.index[scores[label].isna()])
        notes.append(f"{setting}: {label} has no score on {lacking}, so that is left out for all.")
    return scores.dropna()


def _note_unequal_runs(runs: pd.DataFrame, setting: Setting, notes: list[str]) -> None:
    if runs.max().max() > runs.min().min():
        by_count = defaultdict(list)
        for label in runs.columns[runs.notna().any()]:
            ends = dict.fromkeys((runs[label].min(), runs[label].max()))
            by_count[" to ".join(f"{end:g}" for end in ends)].append(label)
        counts = "; ".join(f"{n} of {listed(names, most=5)}" for n, names in by_count.items())
        notes.append(f"{setting}: unequal numbers of runs: {counts}.")


def time_table(timed: pd.DataFrame) -> pd.DataFrame:
    """The mean time of a run and the local search's share of it, as in Tables 1 and 2."""
    keys = ["algorithm", "dim", "early_stop"]
    groups = timed.groupby(keys)
    # Each function weighs the same, however many runs it has so far.
    means = timed.groupby([*keys, "function"])[["seconds", "ls_seconds", "evaluations"]].mean()
    means = means.groupby(keys).mean()
    return pd.DataFrame(
        {
            "runs": groups.size(),
            "functions": groups["function"].nunique(),
            "seconds": means["seconds"],
            "ls_percent": 100 * means["ls_seconds"] / means["seconds"],
            "microseconds_per_evaluation": 1e6 * means["seconds"] / means["evaluations"],
            "cpu": groups["cpu"].first(),
        }
    ).reset_index()
