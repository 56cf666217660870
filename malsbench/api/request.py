"""What `load` and `compare` are asked to read."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from malsbench.errors import Answer, InputError, unknown_name
from malsbench.files.text import checked_encoding
from malsbench.options import option
from malsbench.paper import published as paper
from malsbench.published.figures import read_published
from malsbench.sources.gathering import Source, parse_source, read_sources
from malsbench.sources.hints import Choices, Hints
from malsbench.sources.observations import PAPER_TAG
from malsbench.sources.reading import Reading, joined
from malsbench.sources.suites import suite_called, suite_of_each_row, suites_in
from malsbench.suites.registry import DEFAULT, SUITES, find_suite
from malsbench.suites.suite import Suite


@dataclass(frozen=True)
class Request:
    """The sources to read, and the options that a question about them may change."""

    sources: list[Source]
    measure: str
    published: bool
    column: list[str]
    table: list[str]
    encoding: str | None
    suite: str | None
    maximize: bool = False
    tests_spreads: bool = False  # --assume-runs is given
    minimize: bool = False

    def with_answer(self, answer: Answer) -> "Request":
        changes: dict[str, Any] = {name: True if x is None else x for name, x in answer}
        for name in ("column", "table"):  # these may be repeated
            changes[name] = [*getattr(self, name), *(x.value for x in answer if x.name == name)]
        return replace(self, **changes)

    def read(self) -> Reading:
        """Read the sources, and any published figures that are wanted."""
        if self.measure not in ("mean", "median"):
            raise unknown_name("measure", str(self.measure), ("mean", "median"))
        if not self.sources and not self.published:
            raise InputError("Name some results: a folder of studies, or a table.")
        encoding = checked_encoding(self.encoding) if self.encoding else None
        choices = Choices(
            hints=Hints(self.column, self.table),
            measure=self.measure,
            encoding=encoding,
            suite=find_suite(self.suite),
            maximize=self.maximize,
            tests_spreads=self.tests_spreads,
        )
        parts = [read_sources(self.sources, choices) if self.sources else Reading()]
        if not self.published:
            return joined(parts)
        for suite in self._suites_with_figures(parts[0]):
            if suite is DEFAULT:
                as_soco = Choices(measure=self.measure, suite=suite)
                parts.append(read_sources([Source(paper.ERRORS, PAPER_TAG)], as_soco))
            else:
                parts.append(read_published(suite, self.measure, parts[0].observations))
        return joined(parts)

    def _suites_with_figures(self, reading: Reading) -> list[Suite]:
        """The suites whose published figures are wanted. With nothing else, that is SOCO."""
        if self.suite:
            names = {suite_called(self.suite, suites_in(reading)).name}
        else:
            names = set(suite_of_each_row(reading, None, True)) if self.sources else {DEFAULT.name}
        if names.isdisjoint(SUITES):
            raise InputError(
                f"Nobody has published figures on your own suite. Leave out {option('published')}."
            )
        return [suite for name, suite in SUITES.items() if name in names]


def texts(given: object) -> list[str]:
    """The values of a keyword, as its flag would give them."""
    if isinstance(given, Mapping):
        return [f"{key}={text}" for key, value in given.items() for text in texts(value)]
    if given is None:
        return []
    if isinstance(given, Iterable) and not isinstance(given, str):
        return list(map(str, given))
    return [str(given)]


def sources_in(given: object) -> list[Source]:
    """The sources among paths and DataFrames, lists of those, and dicts that tag them."""
    if isinstance(given, str | os.PathLike | pd.DataFrame):
        return [parse_source(given)]
    if isinstance(given, Mapping):
        return [one._replace(tag=str(tag)) for tag in given for one in sources_in(given[tag])]
    if isinstance(given, Iterable) and not hasattr(given, "shape"):
        return [source for item in given for source in sources_in(item)]
    raise TypeError(f"Give paths or DataFrames, not {type(given).__name__}.")
