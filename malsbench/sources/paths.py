"""Every study and table under the paths given, as one frame of observations."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from malsbench.errors import InputError
from malsbench.files.grid import TABLE_SUFFIXES, read_grids
from malsbench.sources.observations import UNKNOWN_IN_TABLES, Origin
from malsbench.sources.revisions import label_revisions
from malsbench.sources.tables import read_table
from malsbench.store.labels import revision_label
from malsbench.store.reading import MANIFEST, RUNS, read_study


@dataclass
class Reading:
    observations: pd.DataFrame = field(default_factory=pd.DataFrame)
    sources: list[str] = field(default_factory=list)  # how each was read
    notes: list[str] = field(default_factory=list)


def read_paths(paths: Sequence[Path], measure: str = "mean") -> Reading:
    reading, frames, seen = Reading(), [], set()
    for given in paths:
        found = list(_sources(given))
        if not found:
            raise InputError(
                f"Found no results in {given}. Make some with `malsbench run`, or name a CSV "
                "or Excel file."
            )
        for path in found:
            if path.resolve() not in seen:
                seen.add(path.resolve())
                frames += (
                    _study(path, reading) if path.is_dir() else _tables(path, measure, reading)
                )
    if not frames:
        raise InputError(f"{paths[0]} has no finished runs yet. Make some with `malsbench run`.")
    reading.observations = label_revisions(pd.concat(frames, ignore_index=True), reading.notes)
    return reading


def _sources(path: Path) -> Iterator[Path]:
    """Studies at any depth, and the tables that lie directly in a folder that is not ours."""
    if not path.exists():
        raise InputError(
            f"{path} does not exist. Check the path, or make results with `malsbench run`."
        )
    if not path.is_dir():
        ours = path.name in (RUNS, MANIFEST) and path.with_name(MANIFEST).exists()
        yield path.parent if ours else path
        return
    yield from sorted(manifest.parent for manifest in path.rglob(MANIFEST))
    if not (path / MANIFEST).exists() and not (path / "report.html").exists():
        files = [f for f in sorted(path.iterdir()) if f.suffix.lower() in TABLE_SUFFIXES]
        yield from (f for f in files if f.is_file() and not f.name.startswith((".", "~$")))


def _study(folder: Path, reading: Reading) -> list[pd.DataFrame]:
    study = read_study(folder)
    if study.torn:
        reading.notes.append(f"The last line of {folder / RUNS} is incomplete, and is left out.")
    protocol = study.protocol
    reading.sources.append(
        f"{folder}: a study of {len(study.rows)} runs; {protocol.evals_per_dim}·D evaluations, "
        f"{protocol.shifts} shifts, seed {protocol.seed}"
    )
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
        )
    ]


def _tables(path: Path, measure: str, reading: Reading) -> list[pd.DataFrame]:
    """A workbook may have sheets of notes beside its results."""
    frames, faults = [], []
    for grid in read_grids(path):
        try:
            frame, how = read_table(grid, measure)
        except InputError as fault:
            faults.append(fault)
        else:
            frames.append(frame.assign(**UNKNOWN_IN_TABLES, origin=Origin.TABLE))
            reading.sources.append(f"{grid.name}: {how}")
    if not frames:
        raise faults[0]
    reading.notes += [f"Left out a sheet. {fault}" for fault in faults]
    return frames
