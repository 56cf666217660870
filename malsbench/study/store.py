"""A study on disk: study.json says how the runs were made, and runs.csv has a line for each."""

import json
import math
import os
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from malsbench.errors import InputError
from malsbench.files.grid import MAX_TABLE_BYTES, Grid, text_grid
from malsbench.files.numbers import parse_numbers
from malsbench.files.text import MEGABYTE, decode, read_bytes, read_text
from malsbench.files.writing import cannot_write, csv_text, make_folder, write_file
from malsbench.study.protocol import COLUMNS, Protocol, Row, RunKey
from malsbench.study.selection import revision_label

FORMAT = 1
MANIFEST, RUNS = "study.json", "runs.csv"
_SYNC_SECONDS = 2.0


@dataclass
class StoredStudy:
    folder: Path
    protocol: Protocol
    algorithms: dict[str, dict[str, Any]] = field(default_factory=dict)  # revision, parameters
    environments: dict[str, dict[str, str]] = field(default_factory=dict)
    rows: list[Row] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)  # of runs.csv, for the rows that were read
    torn: bool = False  # the last line was cut short, and is not among the rows


def read_study(folder: Path) -> StoredStudy:
    study = _read_manifest(folder / MANIFEST)
    runs = folder / RUNS
    if runs.exists():
        text, encoding = decode(read_bytes(runs, 2 * MAX_TABLE_BYTES), runs)
        _read_rows(study, text_grid(text, encoding, str(runs)), text.endswith("\n"))
    return study


def _read_manifest(path: Path) -> StoredStudy:
    text = read_text(path, 20 * MEGABYTE)
    try:
        manifest = json.loads(text)
        if manifest["format"] <= FORMAT:
            algorithms = manifest["algorithms"]
            return StoredStudy(
                path.parent,
                Protocol(**manifest["protocol"]),
                {k: v | {"revision": str(v["revision"])} for k, v in algorithms.items()},
                {key: dict(entry) for key, entry in manifest["environments"].items()},
            )
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(f"{path} is damaged ({error!r}). Restore it from a copy.") from None
    raise InputError(
        f"{path} has format {manifest['format']}, and this malsbench reads up to "
        f"format {FORMAT}. Upgrade malsbench."
    )


def _read_rows(study: StoredStudy, grid: Grid, ends_cleanly: bool) -> None:
    if not grid.rows:
        return
    header, body = [title.lower() for title in grid.rows[0]], grid.rows[1:]
    if missing := [name for name in COLUMNS if name not in header]:
        raise InputError(f"{grid.place(0)} lacks the column {missing[0]}. Restore the file.")
    label, function, *numeric, machine = positions = [header.index(name) for name in COLUMNS]
    width = max(positions) + 1

    def whole(cells: list[str]) -> bool:
        return len(cells) >= width and cells[machine] in study.environments

    if body and not ends_cleanly and not whole(body[-1]):
        study.torn, body = True, body[:-1]
    for i, cells in enumerate(body):
        if not whole(cells) or cells[label] not in study.algorithms:
            raise _damaged(grid, i)
    texts, count = [cells[column] for cells in body for column in numeric], len(numeric)
    numbers = parse_numbers(texts, lambda k: grid.place(k // count + 1), grid.separator)
    for i, cells in enumerate(body):
        values = numbers[i * count : (i + 1) * count]
        if not all(map(math.isfinite, values)):
            raise _damaged(grid, i)
        dim, run, error, evaluations, seconds, ls_seconds, *checkpoints = values
        key = RunKey(cells[label], cells[function], int(dim), int(run))
        study.rows.append(
            Row(key, error, int(evaluations), seconds, ls_seconds, (*checkpoints,), cells[machine])
        )
    study.lines = grid.lines[1 : len(body) + 1]


def _damaged(grid: Grid, index: int) -> InputError:
    return InputError(
        f"{grid.place(index + 1)} is damaged, or is not of this {MANIFEST}. "
        "Delete that line, and `malsbench run` makes its run again."
    )


def _load_for(folder: Path, protocol: Protocol) -> StoredStudy:
    """The folder's study, if new runs under this protocol may join it."""
    if (folder / MANIFEST).exists():
        study = read_study(folder)
    elif (folder / RUNS).exists():
        raise InputError(f"{folder} has a {RUNS} but no {MANIFEST}. Choose another with --out.")
    else:
        study = StoredStudy(folder, protocol)
    stored, wanted = asdict(study.protocol), asdict(protocol)
    for name in stored:
        if study.rows and stored[name] != wanted[name]:
            raise InputError(
                f"{folder} holds runs with {name} = {stored[name]}, not {wanted[name]}. "
                "Choose another folder with --out."
            )
    study.protocol = protocol
    return study


def _relabelling(study: StoredStudy, algorithms: Mapping[str, Any]) -> list[tuple[str, str]]:
    """Runs of another revision step aside, as ma-ssw@1, and those of the wanted one come back."""
    present, steps = {row.key.algorithm for row in study.rows}, []
    for label, entry in algorithms.items():
        if label in present and (old := study.algorithms[label]["revision"]) != entry["revision"]:
            steps.append((label, revision_label(label, old)))
        if (aside := revision_label(label, entry["revision"])) in present:
            steps.append((aside, label))
    return steps


def _relabel(study: StoredStudy, old: str, new: str) -> None:
    study.rows = [
        row._replace(key=row.key._replace(algorithm=new)) if row.key.algorithm == old else row
        for row in study.rows
    ]


def preview(folder: Path, protocol: Protocol, algorithms: Mapping[str, Any]) -> StoredStudy:
    """The rows as a writer for these algorithms would label them. Nothing is written."""
    study = _load_for(folder, protocol)
    for old, new in _relabelling(study, algorithms):
        _relabel(study, old, new)
    return study


class StudyWriter:
    """Adds finished runs to a study. Use `writing` to get one."""

    def __init__(self, study: StoredStudy, algorithms: Mapping[str, Any]) -> None:
        self.study, self._path = study, study.folder / RUNS
        self._synced = time.monotonic()
        self.relabelled = _relabelling(study, algorithms)
        for old, new in self.relabelled:
            # In this order, the two files agree on every row's revision wherever we are killed.
            study.algorithms[new] = study.algorithms[old]
            self._save_manifest()
            _relabel(study, old, new)
            self._save_rows()
            del study.algorithms[old]
        study.algorithms.update(algorithms)
        self._save_manifest()
        if not self._can_append():
            self._save_rows()

    def _save_rows(self) -> None:
        lines = [COLUMNS, *(row.cells() for row in self.study.rows)]
        write_file(self._path, csv_text(lines), durable=True)

    def _can_append(self) -> bool:
        """False for a torn last line, and for a file that a spreadsheet has saved its own way."""
        data = self._path.read_bytes() if self._path.exists() else b""
        return data.startswith(csv_text([COLUMNS]).encode()) and data.endswith(b"\n")

    def _save_manifest(self) -> None:
        manifest = {
            "format": FORMAT,
            "protocol": asdict(self.study.protocol),
            "algorithms": self.study.algorithms,
            "environments": self.study.environments,
        }
        write_file(self.study.folder / MANIFEST, json.dumps(manifest, indent=1) + "\n", True)

    def add(self, row: Row, environment: dict[str, str]) -> None:
        if row.environment not in self.study.environments:
            self.study.environments[row.environment] = environment
            self._save_manifest()
        try:
            with self._path.open("ab") as file:
                file.write(csv_text([row.cells()]).encode())
                if time.monotonic() - self._synced > _SYNC_SECONDS:
                    file.flush()
                    os.fsync(file.fileno())
                    self._synced = time.monotonic()
        except OSError as error:
            raise InputError(
                f"Cannot write to {self._path}: {error.strerror}. The runs before this one are "
                "saved. Make room, and repeat this command."
            ) from None
        self.study.rows.append(row)


@contextmanager
def writing(
    folder: Path, protocol: Protocol, algorithms: Mapping[str, Any]
) -> Iterator[StudyWriter]:
    """The only writer of a folder. The system frees the lock however the process ends."""
    from filelock import FileLock, Timeout

    make_folder(folder)
    lock = FileLock(folder / ".lock")
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise InputError(
            f"Another `malsbench run` is writing to {folder}. Wait for it, or use another --out."
        ) from None
    except OSError as error:
        raise cannot_write(folder, error) from None
    try:
        yield StudyWriter(_load_for(folder, protocol), algorithms)
    finally:
        lock.release()
