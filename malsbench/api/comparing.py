"""`load` and `compare`. The command `stats` is a thin layer on them."""

import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from malsbench.api.results import Results
from malsbench.errors import InputError, unknown_name
from malsbench.paper import published as paper
from malsbench.published.figures import add_published
from malsbench.sources import attachments, choosing, frames, pooling, renaming
from malsbench.sources.reading import Reading, Source, parse_source, read_sources
from malsbench.sources.suites import by_suite
from malsbench.stats.analysis import Analysis, analyse
from malsbench.stats.comparison import Options
from malsbench.suites.registry import DEFAULT, SUITES, suite_named
from malsbench.suites.suite import Suite

Given: TypeAlias = str | os.PathLike[str] | pd.DataFrame
Several: TypeAlias = Any  # one item, items with commas between them, or a list of either


def load(
    *data: Given | Iterable[Given] | Mapping[str, Given],
    measure: str = "mean",
    published: bool = False,
    column: Several = (),
    curves: bool = False,
    points: bool = False,
) -> pd.DataFrame:
    """Read studies and tables into a DataFrame with a row for each run or published score.

    Errors are as they were stored, however small. A run that two studies hold comes once.

    Parameters
    ----------
    data : folders of studies, files of tables or DataFrames, as `compare` takes them.
    measure : "mean" or "median". It picks among the statistics of a table that has several.
    published : add the published figures of the suite.
    column : the roles of a table's columns, as in `{"score": "Mean"}`.
    curves : return a row for each point of each run's curve instead: suite, seed, algorithm,
        function, dim, run, evaluations and error. A run without a stored curve gives its
        checkpoints.
    points : add the column x, with each run's best point. It is None where the point was not kept.

    Returns
    -------
    A DataFrame with the columns algorithm, function, dim, run and error, and then more.
    """
    if curves and points:
        raise InputError("Ask for curves or for points, not for both at once.")
    reading = _read(data, measure, published, column)
    observations = pooling.without_replicas(reading.observations)[0]
    rows = frames.for_users(observations)
    if curves:
        return attachments.curve_rows(rows, observations, reading.studies)
    if points:
        rows["x"] = attachments.points_of(observations, reading.studies)
    return rows


def compare(
    *data: Given | Iterable[Given] | Mapping[str, Given],
    alg: Several = (),
    dim: Several = (),
    func: Several = (),
    suite: str | None = None,
    measure: str = "mean",
    alpha: float = 0.05,
    control: str | None = None,
    maximize: bool = False,
    published: bool = False,
    rename: Several = (),
    column: Several = (),
    solved: float | None = None,
) -> Results:
    """Rank and test algorithms.

    >>> table = pd.DataFrame({"function": ["f1", "f2"], "A": [1, 2], "B": [3, 4]})
    >>> compare(table).ranks["rank"].tolist()
    [1.0, 2.0]

    `data` are paths, DataFrames from `load`, or DataFrames in any form that a file may have. A
    source is tagged as "TAG=PATH", or as {"TAG": source}. The keywords are the flags of `malsbench
    stats`. `rename` and `column` also take a dict, as in `column={"score": "Mean"}`.
    """
    if not 0 < alpha < 1:
        raise InputError(f"alpha must lie between 0 and 1, as 0.05 does, not {alpha}.")
    if solved is not None and not 0 <= solved < math.inf:
        raise InputError(f"--solved must be a number from 0 up, as 1e-8 is, not {solved}.")
    if solved and maximize:
        raise InputError("--solved is for errors, where lower is better. Leave out --maximize.")
    reading = _read(data, measure, published, column, suite)
    labels = list(reading.observations["algorithm"].unique())
    names = renaming.new_names(rename if isinstance(rename, Mapping) else _texts(rename), labels)
    named = choosing.named_algorithms(
        labels, _texts(alg), names, reading.observations["tag"].unique()
    )
    if control is not None:
        control = choosing.named_algorithms(labels, [control], names)[0]
    choice = _Choice(named, _texts(dim), _texts(func), names, solved)
    parts = by_suite(reading)
    if suite is not None:
        own = {name: one for one in parts if one and one.own for name in (one.name, one.title)}
        wanted = own.get(Path(suite).name.replace(".py:", ":")) or suite_named(suite)
        if wanted not in parts:
            raise InputError(f"There are no results of {wanted.title} here. Leave out --suite.")
        parts = {wanted: parts[wanted]}
    analyses, faults = [], []
    for its_suite, frame in parts.items():
        try:
            options, notes = Options(measure, alpha, control, maximize), list(reading.notes)
            analyses.append(choice.analyse(frame, None if maximize else its_suite, options, notes))
        except choosing.NothingChosen as fault:
            faults.append(fault)
    if not analyses:
        raise faults[0]
    return Results([replace(analysis, sources=reading.sources) for analysis in analyses])


@dataclass(frozen=True)
class _Choice:
    algorithms: list[str]
    dims: list[str]
    functions: list[str]
    new_names: dict[str, str]
    solved: float | None

    def analyse(
        self, frame: pd.DataFrame, suite: Suite | None, options: Options, notes: list[str]
    ) -> Analysis:
        names, control = self.new_names, options.control
        named = [*self.algorithms, control] if self.algorithms and control else self.algorithms
        chosen = choosing.select(frame, named, self.dims, self.functions, suite, notes)
        pool = renaming.renamed(pooling.pool(chosen, suite, named, notes, self.solved), names)
        options = replace(options, control=control and names.get(control, control))
        return analyse(pool, options, [names.get(label, label) for label in named], notes)


def _texts(given: Several) -> list[str]:
    if isinstance(given, Mapping):
        return [f"{key}={'+'.join(_texts(value))}" for key, value in given.items()]
    if given is None:
        return []
    several = isinstance(given, Iterable) and not isinstance(given, str)
    return [str(item) for item in (given if several else [given])]


def _sources(given: object) -> list[Source]:
    if isinstance(given, str | os.PathLike | pd.DataFrame):
        return [parse_source(given)]
    if isinstance(given, Mapping):
        return [one._replace(tag=str(tag)) for tag in given for one in _sources(given[tag])]
    if isinstance(given, Iterable) and not hasattr(given, "shape"):
        return [source for item in given for source in _sources(item)]
    raise TypeError(f"Give paths or DataFrames, not {type(given).__name__}.")


def _read(
    data: object, measure: str, published: bool, column: Several, suite: str | None = None
) -> Reading:
    if measure not in ("mean", "median"):
        raise unknown_name("measure", str(measure), ("mean", "median"))
    sources = _sources(data)
    if not sources and not published:
        raise InputError("Name some results: a folder of studies, or a table.")
    reading = read_sources(sources, measure, _texts(column)) if sources else Reading()
    for one in _suites_with_figures(reading, suite) if published else ():
        if one is DEFAULT:
            reading.add(read_sources([Source(paper.ERRORS, "paper")], measure))
        else:
            add_published(reading, one, measure)
    return reading


def _suites_with_figures(reading: Reading, named: str | None) -> list[Suite]:
    """The suites whose published figures are wanted. Beside tables alone, that is SOCO."""
    studied = set(reading.observations.get("suite", ())) - {""}
    if named and ":" not in named:
        return [suite_named(named)]
    if studied and studied.isdisjoint(SUITES):
        raise InputError("Nobody has published figures on your own suite. Leave out --published.")
    return [SUITES[name] for name in SUITES if name in studied] or [DEFAULT]
