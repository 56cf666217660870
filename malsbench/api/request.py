"""What `load` and `compare` are asked to read."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import pandas as pd

from malsbench.errors import Answer, InputError, unknown_name
from malsbench.files.code_pages import checked_encoding
from malsbench.paper import published as paper
from malsbench.published.figures import add_published
from malsbench.sources.gathering import Reading, Source, parse_source, read_sources
from malsbench.suites.registry import DEFAULT, SUITES, suite_named
from malsbench.suites.suite import Suite

Several: TypeAlias = Any  # one item, items with commas between them, or a list of either


@dataclass(frozen=True)
class Request:
    """The sources to read, and the options that say how."""

    sources: list[Source]
    measure: str
    published: bool
    columns: list[str]
    encoding: str | None
    suite: str | None = None

    def read(self, answer: Answer) -> Reading:
        """Read the sources, with the further flags of an answer to an earlier question."""
        if self.measure not in ("mean", "median"):
            raise unknown_name("measure", str(self.measure), ("mean", "median"))
        if not self.sources and not self.published:
            raise InputError("Name some results: a folder of studies, or a table.")
        columns = self.columns + [value for flag, value in answer if flag == "column"]
        encoding = dict(answer).get("encoding", self.encoding)
        reading = Reading()
        if self.sources:
            code_page = checked_encoding(encoding) if encoding else None
            reading = read_sources(self.sources, self.measure, columns, code_page)
        for suite in _suites_with_figures(reading, self.suite) if self.published else ():
            if suite is DEFAULT:
                reading.add(read_sources([Source(paper.ERRORS, "paper")], self.measure))
            else:
                add_published(reading, suite, self.measure)
        return reading


def _suites_with_figures(reading: Reading, named: str | None) -> list[Suite]:
    """The suites whose published figures are wanted. Beside tables alone, that is SOCO."""
    studied = set(reading.observations.get("suite", ())) - {""}
    if named and ":" not in named:
        return [suite_named(named)]
    if studied and studied.isdisjoint(SUITES):
        raise InputError("Nobody has published figures on your own suite. Leave out --published.")
    return [SUITES[name] for name in SUITES if name in studied] or [DEFAULT]


def texts(given: Several) -> list[str]:
    """The values of a keyword, as its flag would give them."""
    if isinstance(given, Mapping):
        return [f"{key}={text}" for key, value in given.items() for text in texts(value)]
    if given is None:
        return []
    several = isinstance(given, Iterable) and not isinstance(given, str)
    return [str(item) for item in (given if several else [given])]


def sources_in(given: object) -> list[Source]:
    """The sources among paths and DataFrames, lists of those, and dicts that tag them."""
    if isinstance(given, str | os.PathLike | pd.DataFrame):
        return [parse_source(given)]
    if isinstance(given, Mapping):
        return [one._replace(tag=str(tag)) for tag in given for one in sources_in(given[tag])]
    if isinstance(given, Iterable) and not hasattr(given, "shape"):
        return [source for item in given for source in sources_in(item)]
    raise TypeError(f"Give paths or DataFrames, not {type(given).__name__}.")
