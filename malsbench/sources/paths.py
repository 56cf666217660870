"""Every study and table under the paths given, as one frame of observations."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from malsbench.errors import InputError
from malsbench.files.grid import TABLE_SUFFIXES
from malsbench.sources.observations import Origin
from malsbench.sources.revisions import label_revisions
from malsbench.sources.tables.competition import has_competition_name
from malsbench.sources.tables.hints import Hints
from malsbench.sources.tables.reading import Table, TableReader
from malsbench.store.labels import revision_label
from malsbench.store.reading import MANIFEST, RUNS, read_study

_TEXT_SUFFIXES = (".md", ".markdown", ".tex", ".txt", ".dat")
_OUR_PAGES = ("report.html", "paper.html")


@dataclass
class Reading:
    observations: pd.DataFrame = field(default_factory=pd.DataFrame)
    sources: list[str] = field(default_factory=list)  # how each was read
    notes: list[str] = field(default_factory=list)


def read_paths(
    paths: Sequence[Path], measure: str = "mean", columns: Sequence[str] = ()
) -> Reading:
    """`columns` are as --column gives them."""
    reading, hints, frames = Reading(), Hints(columns), []
    found = {path.resolve(): (path, path != given) for given in paths for path in _sources(given)}
    for path, _ in found.values():
        frames += _study(path, reading) if path.is_dir() else []
    tables = [
        Table(path, in_folder and path.suffix.lower() not in TABLE_SUFFIXES)
        for path, in_folder in found.values()
        if not path.is_dir()
    ]
    if tables:
        frame, sources = TableReader(hints, measure, reading.notes).read(tables)
        frames.append(frame)
        reading.sources += sources
    hints.check_all_used()
    if not frames:
        raise InputError(f"{paths[0]} has no finished runs yet. Make some with `malsbench run`.")
    reading.observations = label_revisions(pd.concat(frames, ignore_index=True), reading.notes)
    return reading


def _sources(path: Path) -> list[Path]:
    """A file; or a folder's studies at any depth, and its tables."""
    if not path.exists():
        raise InputError(
            f"{path} does not exist. Check the path, or make results with `malsbench run`."
        )
    if not path.is_dir():
        ours = path.name in (RUNS, MANIFEST) and path.with_name(MANIFEST).exists()
        return [path.parent if ours else path]
    found = sorted(manifest.parent for manifest in path.rglob(MANIFEST))
    found += _tables_in(path, thorough=not found)
    if not found:
        raise InputError(
            f"Found no results in {path}. Make some with `malsbench run`, or name a CSV or Excel "
            "file."
        )
    return found


def _tables_in(folder: Path, thorough: bool) -> list[Path]:
    """Its spreadsheets. A thorough search that finds none tries subfolders, and then other text."""
    if (folder / MANIFEST).exists() or any((folder / page).exists() for page in _OUR_PAGES):
        return []
    inside = [path for path in sorted(folder.iterdir()) if not path.name.startswith((".", "~$"))]
    files = [path for path in inside if path.is_file()]
    found = [f for f in files if f.suffix.lower() in TABLE_SUFFIXES or has_competition_name(f)]
    if found or not thorough:
        return found
    below = [path for path in inside if path.is_dir() and not path.is_symlink()]
    found = [table for path in below for table in _tables_in(path, thorough)]
    return found or [file for file in files if file.suffix.lower() in _TEXT_SUFFIXES]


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
