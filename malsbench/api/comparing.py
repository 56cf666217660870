"""`load` and `compare`. The command `stats` is a thin layer on them."""

import math
import os
import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import pandas as pd

from malsbench.api.offers import Preview, ask_if_in_doubt
from malsbench.api.request import Request, sources_in, texts
from malsbench.api.results import OfSuite, Results
from malsbench.api.types import Errors, Named, Numbers, Texts
from malsbench.errors import Answer, Flag, InputError, Question, listed
from malsbench.lists import split_list
from malsbench.notes import Account, Note, Weight, left_out
from malsbench.options import option
from malsbench.report.user_style import UserStyle, read_style
from malsbench.sources import attachments, choosing, frames, pooling, renaming
from malsbench.sources.digits import given_digits
from malsbench.sources.gathering import Source, advising_on_layout
from malsbench.sources.meeting import check_all_meet
from malsbench.sources.observations import PAPER_TAG, Pool, from_studies, with_errors
from malsbench.sources.reading import Reading
from malsbench.sources.revisions import check_decided, without_superseded
from malsbench.sources.suites import by_suite, suite_called, suites_in, with_defaults
from malsbench.stats.analysis import Analysis, analyse
from malsbench.stats.comparison import Options
from malsbench.stats.grouping import score_groupings
from malsbench.suites.suite import Suite
from malsbench.validation import checked, described, whole_number

Given: TypeAlias = str | os.PathLike[str] | pd.DataFrame


def load(
    *data: Given | Iterable[Given] | Mapping[str, Given],
    measure: str = "mean",
    published: bool = False,
    column: Named = (),
    encoding: str | None = None,
    curves: bool = False,
    points: bool = False,
    logs: bool = False,
    table: Numbers = (),
    suite: str | None = None,
) -> pd.DataFrame:
    """Read studies and tables into a DataFrame with a row for each run or published score.

    Errors are as they were stored, however small. A run that two studies hold comes once.

    Parameters
    ----------
    data : folders of studies, files of tables or DataFrames, as `compare` takes them.
    measure : "mean" or "median". It picks among the statistics of a table that has several.
    published : add the published figures of the suite.
    column : the roles of a table's columns, as in `{"score": "Mean"}`.
    encoding : the code page of text files that are not in Unicode, such as "gbk".
    curves : return a row for each point of each run's curve instead: suite, seed, algorithm,
        function, dim, run, evaluations and error. A run without a stored curve gives its
        checkpoints.
    points : add the column x, with each run's best point. It is None where the point was not kept.
    logs : return a row for each value of `problem.log` instead: suite, seed, algorithm, function,
        dim, run, evaluations, name and value.
    table : the numbers of the tables to read, in a document that has several.
    suite : the suite whose published figures are wanted, if the data leave that open.

    Returns
    -------
    A DataFrame with the columns algorithm, function, dim, run and error, and then more. `status`
    is "failed" for a run that has failed, and otherwise "ok".
    """
    if curves + points + logs > 1:
        raise InputError("Ask for curves, for points or for logs, but for one at a time.")
    request = Request(
        sources_in(data), measure, published, texts(column), texts(table), encoding, suite
    )
    reading = ask_if_in_doubt(lambda answer: request.with_answer(answer).read(), _what_is_read)
    observations = pooling.without_replicas(reading.observations)[0]
    rows = frames.for_users(observations)
    if curves:
        return attachments.curve_rows(rows, observations, reading.studies)
    if logs:
        return attachments.log_rows(rows, observations, reading.studies)
    if points:
        rows["x"] = attachments.points_of(observations, reading.studies)
    return rows


def compare(
    *data: Given | Iterable[Given] | Mapping[str, Given],
    alg: Texts = (),
    dim: Numbers = (),
    func: Numbers = (),
    suite: str | None = None,
    measure: str = "mean",
    alpha: float = 0.05,
    control: str | None = None,
    maximize: bool = False,
    published: bool = False,
    rename: Named = (),
    column: Named = (),
    solved: float | None = None,
    encoding: str | None = None,
    table: Numbers = (),
    assume_runs: int | None = None,
    style: str | os.PathLike[str] | None = None,
    harmless: bool = False,
    targets: Errors = (),
    at: Errors = (),
    minimize: bool = False,
) -> Results:
    """Rank and test algorithms. This is the command `malsbench stats`, without its files.

    >>> table = pd.DataFrame({"function": ["f1", "f2"], "A": [1, 2], "B": [3, 4]})
    >>> compare(table).ranks["rank"].tolist()
    [1.0, 2.0]

    Parameters
    ----------
    data : paths, DataFrames from `load`, or DataFrames in any form that a file may have. A source
        is tagged as "TAG=PATH", or as {"TAG": source}, which sets its algorithms apart.
    alg, dim, func : compare only these algorithms, dimensions and functions.
    suite : compare only the results of this suite.
    measure : "mean" or "median", of an algorithm's runs on a function.
    alpha : the level of significance.
    control : the algorithm that the others are tested against. The default has the best rank.
    maximize : higher scores are better.
    published : add the published figures of the suite.
    rename : the names to show, as in `{"ma-ssw": "MA-SSW"}`.
    column : the roles of a table's columns, as in `{"score": "Mean"}`.
    solved : errors below this count as 0.
    encoding : the code page of text files that are not in Unicode, such as "gbk".
    table : the numbers of the tables to read, in a document that has several.
    assume_runs : test typed means and deviations, as if each came from so many runs.
    style : a TOML file with the report's digits, and the algorithms' LaTeX names and colours.
    harmless : the studies' own suites differ in their code, but not in their values.
    targets : the target errors of the expected running times and of their ECDF.
    at : compare the runs after so many evaluations, as in `[2e5, 1e6]`, and not at their ends.
    minimize : lower scores are better, although a table's titles or marks suggest otherwise.

    Returns
    -------
    Results, whose `control`, `ranks`, `sensitivity`, `iman_davenport`, `holm`, `wilcoxon`,
    `per_function` and `grouping` are DataFrames. Its `write(folder)` writes the report.
    """
    if not 0 < alpha < 1:
        raise InputError(f"alpha must lie between 0 and 1, as 0.05 does, not {alpha}.")
    if solved is not None and not 0 <= solved < math.inf:
        raise InputError(
            f"{option('solved')} must be a number from 0 up, as 1e-8 is, not {solved}."
        )
    if maximize and minimize:
        raise InputError(f"Give {option('maximize')} or {option('minimize')}, but not both.")
    if solved and maximize:
        raise InputError(
            f"{option('solved')} is for errors, where lower is better. Leave out "
            f"{option('maximize')}."
        )
    if assume_runs is not None:
        assume_runs = checked(
            option("assume-runs"), assume_runs, whole_number(2, 10**6), from_text=True
        )
        if measure != "mean":
            raise InputError(
                f"{option('assume-runs')} tests means and deviations. Leave out "
                f"{option('measure')}."
            )
    request = Request(
        sources_in(data),
        measure,
        published,
        texts(column),
        texts(table),
        encoding,
        suite,
        maximize,
        bool(assume_runs),
        minimize,
    )
    options = Options(measure, alpha, control, maximize, assume_runs, _parse_targets(targets))
    selection = _Selection(
        request.sources,
        texts(alg),
        texts(dim),
        texts(func),
        rename,
        solved,
        style,
        harmless,
        _parse_counts(at),
    )

    def attempt(answer: Answer) -> Results:
        return selection.compared(request.with_answer(answer), options)

    return ask_if_in_doubt(attempt, _what_is_ranked)


def _parse_targets(given: Errors) -> tuple[float, ...]:
    """The targets, the easiest first."""
    kind = described(float, "errors from 0 up, such as 1e2,1,1e-8", ge=0, le=sys.float_info.max)
    return tuple(reversed(_distinct_numbers("targets", given, kind)))


def _parse_counts(given: Errors) -> list[int]:
    """The counts of evaluations, in rising order."""
    kind = described(int, "numbers of evaluations, such as 2e5,1e6", ge=1)
    return _distinct_numbers("at", given, kind)


def _distinct_numbers(name: str, given: Errors, kind: Any) -> list[Any]:
    """The numbers that an option lists, each once and in rising order."""
    words = split_list(texts(given))
    return sorted({checked(option(name), word, kind, from_text=True) for word in words})


class _Choice(NamedTuple):
    """The labels that the user's words stand for."""

    named: list[str]  # by --alg
    control: str | None
    names: dict[str, str]  # that --rename gives


@dataclass(frozen=True)
class _Selection:
    """What the user wants to see of all that is read."""

    sources: list[Source]
    algorithms: list[str]
    dims: list[str]
    functions: list[str]
    rename: Named
    solved: float | None
    style: str | os.PathLike[str] | None
    harmless: bool
    at: list[int]

    def compared(self, request: Request, options: Options) -> Results:
        """Read the sources, and analyse each suite's part of them."""
        reading, options = request.read(), replace(options, maximize=request.maximize)
        if options.maximize and from_studies(reading.observations).any():
            raise InputError(
                f"{option('maximize')} is for tables. A study has minimised its functions, so "
                f"lower is better there. Leave out {option('maximize')}, or the study."
            )
        if reading.maximising and not (request.maximize or request.minimize):
            source, why = next(iter(reading.maximising.items()))
            doubt = f"{source} suggests that higher scores are better, {why}."
            raise Question(doubt, [[Flag("maximize")], [Flag("minimize")]])
        labels, tags = (list(reading.observations[x].unique()) for x in ("algorithm", "tag"))
        given = self.rename if isinstance(self.rename, Mapping) else texts(self.rename)
        names = renaming.new_names(given, labels)
        parameters, control = choosing.parameters_in(reading), None
        named = choosing.named_algorithms(labels, self.algorithms, names, tags, parameters)
        if options.control is not None:
            control = choosing.named_algorithms(labels, [options.control], names, (), parameters)[0]
            options = replace(options, control=names.get(control, control))
        check_decided(reading, [*names, *named], named)
        current = without_superseded(reading.observations, [*named, *names, control or ""])
        if current.empty:
            raise InputError(f"{listed(labels, 4)}: superseded. Name some with {option('alg')}.")
        reading, choice = replace(reading, observations=current), _Choice(named, control, names)
        parts, faults = [], []
        for suite, frame in _parts(reading, request.suite).items():
            try:
                parts.append(self._of_suite(reading, frame, suite, options, choice))
            except choosing.NothingChosen as fault:
                faults.append(fault)
        if not parts:
            raise faults[0]
        _check_something_is_ranked([part.analysis for part in parts if part.analysis])
        style = read_style(Path(self.style), labels, names) if self.style else UserStyle()
        return Results(sorted(parts, key=lambda part: part.analysis is None), style)

    def _of_suite(
        self,
        reading: Reading,
        frame: pd.DataFrame,
        suite: Suite | None,
        options: Options,
        choice: _Choice,
    ) -> OfSuite:
        """What one suite's observations show."""
        named, control, names = choice
        frame, on_defaults = with_defaults(frame, suite)
        frame = frame.assign(digits=given_digits(frame))
        if options.maximize:  # then the scores are no errors
            frame, suite = frame.assign(solved=0.0), None
        chosen, on_choice = choosing.select(frame, named, self.dims, self.functions, suite, control)
        analysis, groupings = None, None
        if len(with_errors(chosen)):
            analysis = self._analysed(reading, chosen, suite, options, named, names)
            notes = [*reading.notes, *on_defaults, *on_choice, *analysis.notes]
            analysis = replace(analysis, notes=list(dict.fromkeys(notes)))
        if len(noting := attachments.with_groupings(chosen, reading.studies)):
            in_order = pooling.in_usual_order(noting, suite, named)
            groupings = score_groupings(in_order.replace({"algorithm": names}))
        if not (analysis or groupings):
            raise choosing.NothingChosen("These runs have only groups. Give their study's folder.")
        return OfSuite(suite, analysis, groupings)

    def _analysed(
        self,
        reading: Reading,
        chosen: pd.DataFrame,
        suite: Suite | None,
        options: Options,
        named: list[str],
        names: dict[str, str],
    ) -> Analysis:
        """The ranks and tests of the chosen observations."""
        with advising_on_layout(self.sources):
            check_all_meet(chosen, suite)
            pool, on_pooling = pooling.pool(
                chosen, suite, named, self.solved, self.harmless, self.at, reading.studies
            )
        if options.assume_runs and pool.runs["spread"].isna().all():
            raise InputError(
                f"{option('assume-runs')} needs typed means with deviations, and none were read."
            )
        pool = renaming.renamed(
            replace(pool, grids=attachments.grids_of(chosen, reading.studies)), names
        )
        analysis = analyse(pool, options, [names.get(label, label) for label in named])
        notes = [*on_pooling, *_on_floor(pool, self.solved), *analysis.notes]
        return replace(analysis, notes=notes, sources=reading.sources, studies=reading.studies)


def _on_floor(pool: Pool, given: float | None) -> list[Note]:
    """A note if a suite's floor has changed scores of a table, where the user has named none."""
    tables = pool.runs["source"][~from_studies(pool.runs) & (pool.runs["tag"] != PAPER_TAG)]
    if given is not None or tables.empty or not (pool.suite and pool.solved):
        return []
    return [
        left_out(
            f"{listed(tables.unique(), 3)}: taken as results on {pool.suite.title}, so errors "
            f"below {pool.solved:g} count as 0. To keep them as they are, give "
            f"{option('solved', 0)}."
        )
    ]


def _parts(reading: Reading, named: str | None) -> dict[Suite | None, pd.DataFrame]:
    """The observations of each suite, or only of the one that is named."""
    parts = by_suite(reading, named)
    if named is None:
        return parts
    if (wanted := suite_called(named, suites_in(reading))) not in parts:
        raise InputError(
            f"There are no results of {wanted.title} here. Leave out {option('suite')}."
        )
    return {wanted: parts[wanted]}


def _check_something_is_ranked(analyses: list[Analysis]) -> None:
    """One algorithm alone gets its error tables. Several that meet nowhere are a mistake."""
    labels = dict.fromkeys(label for analysis in analyses for label in analysis.labels)
    if len(labels) > 1 and not any(analysis.main or analysis.variants for analysis in analyses):
        runs = pd.concat(analysis.pool.runs for analysis in analyses)
        has = [
            f"{label} has {listed(rows['function'].unique(), 3)}"
            + "".join(f" at D = {listed(x)}" for x in [sorted(filter(None, set(rows["dim"])))] if x)
            + "".join(f" of {name}" for name in set(rows["suite"]) if name and len(analyses) > 1)
            for label, rows in runs.groupby("algorithm", sort=False)
        ]
        notes = [f"{x} " for one in analyses for x in one.notes if x.weight is Weight.LEFT_OUT]
        raise InputError(
            "Nothing can be ranked, because no function has scores of all the algorithms at one "
            f"dimension: {'; '.join(has[:6])}. {''.join(notes[:2])}Give the functions the "
            f"same names and dimensions, or choose algorithms with {option('alg')}."
        )


def _what_is_read(reading: Reading) -> Preview:
    cells = reading.observations.groupby(["function", "algorithm"], sort=False)["error"]
    return Preview(cells.mean().unstack(sort=False), _score_titles(reading.sources))


def _what_is_ranked(results: Results) -> Preview:
    analysis = results.analysis
    stage = list(analysis.entered)[-1]
    whole = analysis.whole_at(stage)
    scores = whole.scores if whole else analysis.table(stage, "mean", analysis.labels)
    return Preview(scores, _score_titles(analysis.sources))


def _score_titles(sources: list[Account]) -> list[str]:
    return list(dict.fromkeys(one.score_title for one in sources if one.score_title))
