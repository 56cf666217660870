"""Studies, tables and DataFrames, as one frame of observations."""

import gc
import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from malsbench.errors import InputError
from malsbench.sources import frames
from malsbench.sources.hints import Hints
from malsbench.sources.observations import Origin
from malsbench.sources.paths import find_sources
from malsbench.sources.revisions import label_revisions
from malsbench.sources.table_files import Table, TableReader
from malsbench.store.labels import family, revision_label, tagged
from malsbench.store.stored import RUNS, StoredStudy, read_study


class Source(NamedTuple):
    """A path or a DataFrame that the user has named."""

    given: Path | pd.DataFrame
    tag: str = ""  # sets its algorithms apart


def parse_source(given: str | os.PathLike[str] | pd.DataFrame) -> Source:
    """PATH or TAG=PATH. A path that exists may have a = in it."""
    if isinstance(given, pd.DataFrame):
        return Source(given)
    tag, equals, rest = os.fspath(given).partition("=")
    if not equals or os.sep in tag or Path(given).exists():
        return Source(Path(given).expanduser())
    if not (tag.strip() and rest):
        raise InputError(f"Write TAG=PATH, as in theirs=results.csv, not {given}.")
    return Source(Path(rest).expanduser(), tag.strip())


@dataclass
class Reading:
    """All that was read from the sources, with an account of how."""

    observations: pd.DataFrame = field(default_factory=pd.DataFrame)
    sources: list[str] = field(default_factory=list)  # how each was read
    notes: list[str] = field(default_factory=list)
    studies: dict[str, StoredStudy] = field(default_factory=dict)  # by the column `source`
    maximising: list[str] = field(default_factory=list)  # the sources where higher is better

    def add(self, other: "Reading") -> None:
        """Take in the tables that another reading holds."""
        self.observations = pd.concat([self.observations, other.observations], ignore_index=True)
        self.sources += other.sources
        self.notes += other.notes


def read_sources(
    sources: Sequence[Source],
    measure: str = "mean",
    columns: Sequence[str] = (),
    encoding: str | None = None,
) -> Reading:
    """Read all the sources. `columns` and `encoding` are as their flags give them."""
    reading, hints, by_tag = Reading(), Hints(columns), defaultdict(list)
    for source in sources:
        by_tag[source.tag].append(source.given)
    found = []
    for tag, given in by_tag.items():
        if parts := _read(given, TableReader(hints, measure, encoding, reading.notes), reading):
            found.append(_tagged(pd.concat(parts, ignore_index=True), tag))
    hints.check_all_used()
    if not found:
        raise InputError(
            f"{sources[0].given} has no finished runs yet. Make some with `malsbench run`."
        )
    reading.observations = pd.concat(found, ignore_index=True)
    return reading


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """It would walk a large table's millions of rows again and again."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_without_garbage_collection()
def _read(
    given: list[Path | pd.DataFrame], reader: TableReader, reading: Reading
) -> list[pd.DataFrame]:
    paths = [one for one in given if isinstance(one, Path)]
    found = {
        path.resolve(): (path, optional)
        for one in paths
        for path, optional in find_sources(one, reading.notes)
    }
    parts = [part for path, _ in found.values() if path.is_dir() for part in _study(path, reading)]
    if parts:
        parts = [label_revisions(pd.concat(parts, ignore_index=True), reading.notes)]
    tables = [Table(path, optional) for path, optional in found.values() if not path.is_dir()]
    for frame in (one for one in given if not isinstance(one, Path)):
        if frames.is_loaded(frame):
            parts.append(frames.from_users(frame))
            reading.sources.append(f"{frames.NAME}: {len(frame)} results")
        else:
            tables.append(Table(frames.as_grid(frame)))
    if tables:
        frame, described = reader.read(tables)
        parts.append(frame)
        reading.sources += described
        reading.maximising += reader.maximising
    return parts


def _tagged(frame: pd.DataFrame, tag: str) -> pd.DataFrame:
    labels = {label: tagged(label, tag) for label in frame["algorithm"].unique()}
    frame["algorithm"] = frame["algorithm"].map(labels)
    frame["family"] = frame["algorithm"].map({label: family(label) for label in labels.values()})
    frame["tag"] = frame["tag"].fillna("") if "tag" in frame and not tag else tag
    return frame


def _study(folder: Path, reading: Reading) -> list[pd.DataFrame]:
    study = read_study(folder)
    if study.torn:
        reading.notes.append(f"The last line of {folder / RUNS} is incomplete, and is left out.")
    protocol = study.protocol
    data = f"{protocol.shifts} shifts"
    if protocol.suite.own:
        data = f"revision {protocol.shifts} of {protocol.suite.title}"
    reading.sources.append(
        f"{folder}: a study of {len(study.rows)} runs; {protocol.evals_per_dim}·D evaluations, "
        f"{data}, seed {protocol.seed}"
    )
    reading.studies[str(folder / RUNS)] = study
    if not study.rows:
        return []
    frame = pd.DataFrame([row.cells() for row in study.rows], columns=protocol.columns)
    revisions = {label: entry["revision"] for label, entry in study.algorithms.items()}
    plain = {x: x.removesuffix(revision_label("", r)) for x, r in revisions.items()}
    cpus = {key: str(entry.get("cpu", "")) for key, entry in study.environments.items()}
    return [
        frame.assign(
            **protocol.described() | {"seed": str(protocol.seed)},
            origin=Origin.STUDY,
            shipped=folder.resolve().name.startswith("reference"),
            run=frame["run"].astype(str),
            algorithm=frame["algorithm"].map(plain),
            revision=frame["algorithm"].map(revisions),
            superseded=frame["algorithm"].map(plain) != frame["algorithm"],
            cpu=frame["environment"].map(cpus),
            source=str(folder / RUNS),
            line=study.lines,
            milestone="",
            text="",
            count=1.0,
            has_minimum=[study.has_minimum(row.key) for row in study.rows],
            position=range(len(study.rows)),
        )
    ]
