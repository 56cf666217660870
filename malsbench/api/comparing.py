"""`load` and `compare`. The command `stats` is a thin layer on them."""

import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from malsbench.api.offers import (
    effect_of_reading,
    effect_of_results,
    settled,
    spelled,
    spelled_for_python,
)
from malsbench.api.request import Request, Several, sources_in, texts
from malsbench.api.results import Results
from malsbench.errors import Answer, InputError, listed
from malsbench.sources import attachments, choosing, frames, pooling, renaming
from malsbench.sources.gathering import Reading
from malsbench.sources.suites import by_suite
from malsbench.stats.analysis import Analysis, analyse
from malsbench.stats.comparison import Options
from malsbench.suites.registry import suite_named
from malsbench.suites.suite import Suite

Given: TypeAlias = str | os.PathLike[str] | pd.DataFrame


def load(
    *data: Given | Iterable[Given] | Mapping[str, Given],
    measure: str = "mean",
    published: bool = False,
    column: Several = (),
    encoding: str | None = None,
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
    encoding : the code page of text files that are not in Unicode, such as "gbk".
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
    request = Request(sources_in(data), measure, published, texts(column), encoding)
    reading = settled(request.read, effect_of_reading, spelled_for_python)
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
    encoding: str | None = None,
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

    Returns
    -------
    Results, whose `control`, `ranks`, `sensitivity`, `iman_davenport`, `holm`, `wilcoxon` and
    `per_function` are DataFrames. Its `write(folder)` writes the report.
    """
    if not 0 < alpha < 1:
        raise InputError(f"alpha must lie between 0 and 1, as 0.05 does, not {alpha}.")
    if solved is not None and not 0 <= solved < math.inf:
        raise InputError(f"--solved must be a number from 0 up, as 1e-8 is, not {solved}.")
    if solved and maximize:
        raise InputError("--solved is for errors, where lower is better. Leave out --maximize.")
    request = Request(sources_in(data), measure, published, texts(column), encoding, suite)
    options = Options(measure, alpha, control, maximize)
    flags = {"alg": alg, "dim": dim, "func": func, "rename": rename, "column": column}
    flags |= {"suite": suite, "control": control, "solved": solved, "encoding": encoding}
    flags |= {"maximize": maximize, "published": published}
    flags |= {"measure": measure != "mean" and measure, "alpha": alpha != Options.alpha and alpha}

    def attempt(answer: Answer) -> Results:
        return _compared(request.read(answer), options, alg, dim, func, suite, rename, solved)

    return settled(attempt, effect_of_results, partial(spelled, request.sources, flags))


def _compared(
    reading: Reading,
    options: Options,
    alg: Several,
    dim: Several,
    func: Several,
    suite: str | None,
    rename: Several,
    solved: float | None,
) -> Results:
    if reading.maximising and not options.maximize:
        doubt = f"{listed(reading.maximising, 3)} says that higher scores are better."
        raise InputError(f"{doubt} Add --maximize.")
    labels = list(reading.observations["algorithm"].unique())
    names = renaming.new_names(rename if isinstance(rename, Mapping) else texts(rename), labels)
    named = choosing.named_algorithms(
        labels, texts(alg), names, reading.observations["tag"].unique()
    )
    if options.control is not None:
        control = choosing.named_algorithms(labels, [options.control], names)[0]
        options = replace(options, control=control)
    choice = _Choice(named, texts(dim), texts(func), names, solved)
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
            of_errors = None if options.maximize else its_suite
            analyses.append(choice.analyse(frame, of_errors, options, list(reading.notes)))
        except choosing.NothingChosen as fault:
            faults.append(fault)
    if not analyses:
        raise faults[0]
    return Results([replace(x, sources=reading.sources, studies=reading.studies) for x in analyses])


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
