"""Adding runs to a study, so that it stays whole wherever the program is killed."""

import json
import os
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from malsbench.errors import InputError
from malsbench.files.writing import cannot_write, csv_text, make_folder, write_file
from malsbench.store.labels import revision_label
from malsbench.store.protocol import Protocol, Row
from malsbench.store.reading import FORMAT, MANIFEST, RUNS, StoredStudy, read_study

_SYNC_SECONDS = 2.0


def _load_for(folder: Path, protocol: Protocol) -> StoredStudy:
    """The folder's study, if new runs under this protocol may join it."""
    if (folder / MANIFEST).exists():
        study = read_study(folder)
    elif (folder / RUNS).exists():
        raise InputError(f"{folder} has a {RUNS} but no {MANIFEST}. Choose another with --out.")
    else:
        study = StoredStudy(folder, protocol)
    stored, wanted = study.protocol.described(), protocol.described()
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
        lines = [self.study.protocol.columns, *(row.cells() for row in self.study.rows)]
        write_file(self._path, csv_text(lines), durable=True)

    def _can_append(self) -> bool:
        """False for a torn last line, and for a file that a spreadsheet has saved its own way."""
        data = self._path.read_bytes() if self._path.exists() else b""
        return data.startswith(csv_text([self.study.protocol.columns]).encode()) and data.endswith(
            b"\n"
        )

    def _save_manifest(self) -> None:
        manifest = {
            "format": FORMAT,
            "protocol": self.study.protocol.described(),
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
