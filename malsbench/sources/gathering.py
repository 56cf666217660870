"""Studies, tables and DataFrames, as one frame of observations."""

import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from malsbench.errors import InputError, Question, Unfair
from malsbench.files.grid import Grid
from malsbench.notes import Account
from malsbench.sources import frames
from malsbench.sources.hints import Choices
from malsbench.sources.paths import TableFile, advice_on_layout, contents_of
from malsbench.sources.patterns import paths_like
from malsbench.sources.reading import Reading, joined
from malsbench.sources.revisions import label_revisions
from malsbench.sources.studies import read_folder
from malsbench.sources.table_files import read_tables
from malsbench.store.labels import Label
from malsbench.system.collector import without_garbage_collection


class Source(NamedTuple):
    """A path or a DataFrame that the user has named."""

    given: Path | pd.DataFrame
    tag: str = ""  # sets its algorithms apart


def parse_source(given: str | os.PathLike[str] | pd.DataFrame) -> Source:
    """PATH or TAG=PATH. A path that exists may have a = in it."""
    if isinstance(given, pd.DataFrame):
        return Source(given)
    tag, equals, rest = os.fspath(given).partition("=")
    if not equals or os.sep in tag or Path(given).exists() or paths_like(Path(given)):
        return Source(Path(given).expanduser())
    if not (tag.strip() and rest):
        raise InputError(f"Write TAG=PATH, as in theirs=results.csv, not {given}.")
    return Source(Path(rest).expanduser(), tag.strip())


def read_sources(sources: Sequence[Source], choices: Choices | None = None) -> Reading:
    """Read all the sources. `choices` say how their tables are to be read."""
    choices, by_tag = choices or Choices(), defaultdict(list)
    for source in sources:
        by_tag[source.tag].append(source.given)
    with advising_on_layout(sources):
        reading = joined(_tagged(_read(given, choices), tag) for tag, given in by_tag.items())
    choices.hints.check_all_used()
    if reading.observations.empty:
        raise InputError(
            f"{sources[0].given} has no finished runs yet. Make some with `malsbench run`."
        )
    return reading


@contextmanager
def advising_on_layout(sources: Sequence[Source]) -> Iterator[None]:
    """If a folder of tables is not understood in here, let the message end with a pattern."""
    try:
        yield
    except InputError as fault:
        advice = advice_on_layout([one.given for one in sources if isinstance(one.given, Path)])
        if isinstance(fault, Question):
            fault.advice = advice
        elif advice and not isinstance(fault, Unfair):
            fault.args = (f"{fault}\n{advice}",)
        raise


@without_garbage_collection()
def _read(given: list[Path | pd.DataFrame], choices: Choices) -> Reading:
    """Read the sources of one tag: first the studies, and then all the tables together."""
    paths = [path for path in given if isinstance(path, Path)]
    contents = [contents_of(path) for path in paths]
    folders = {folder.resolve(): folder for one in contents for folder in one.studies}
    studies = joined(map(read_folder, folders.values()))
    if len(studies.observations):
        studies = label_revisions(studies)
    parts = [studies]
    files = {table.path.resolve(): table for one in contents for table in one.tables}
    tables: list[TableFile | Grid] = list(files.values())
    others = {
        path: [file for file in one.others if file.resolve() not in files]
        for path, one in zip(paths, contents, strict=True)
    }
    for frame in (one for one in given if not isinstance(one, Path)):
        if frames.is_loaded(frame):
            account = Account(frames.NAME, f"{len(frame)} results")
            parts.append(Reading(frames.from_users(frame), [account]))
        else:
            tables.append(frames.as_grid(frame))
    try:
        return joined([*parts, read_tables(tables, others, choices)])
    except Question as doubt:
        doubt.size = sum(path.stat().st_size for path in files if path.exists())
        raise


def _tagged(reading: Reading, tag: str) -> Reading:
    """The reading with each algorithm's tag in its label, and with its family."""
    frame = reading.observations
    if len(frame):
        texts = {x: str(Label(x, tag=tag)) for x in frame["algorithm"].unique()}
        frame["algorithm"] = frame["algorithm"].map(texts)
        frame["family"] = frame["algorithm"].map(
            {x: str(Label.read(x).family) for x in texts.values()}
        )
        frame["tag"] = frame["tag"].fillna("") if "tag" in frame and not tag else tag
    return reading
