"""Adding runs to a study, so that it stays whole wherever the program is killed."""

import json
import os
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from malsbench.errors import InputError
from malsbench.files.writing import AsTyped, cannot_write, csv_text, make_folder, write_file
from malsbench.store.protocol import Protocol, Row
from malsbench.store.reading import FORMAT, MANIFEST, RUNS, StoredStudy, read_study
from malsbench.store.relabelling import moves
from malsbench.suites.registry import DEFAULT
from malsbench.system.locks import Busy, locked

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
    for name in ("suite", *stored):
        if study.rows and stored[name] != wanted[name]:
            raise InputError(
                f"{folder} holds runs with {name} = {stored[name]}, not {wanted[name]}. "
                "Choose another folder with --out."
            )
    study.protocol = protocol
    return study


def preview(
    folder: Path, protocol: Protocol, algorithms: Mapping[str, Any], harmless: set[str]
) -> StoredStudy:
    """The rows as a writer for these algorithms would label them. Nothing is written."""
    study = _load_for(folder, protocol)
    for move in moves(study, algorithms, harmless):
        study.algorithms[move.new] = move.entry
        move.apply(study)
    return study


class StudyWriter:
    """Adds finished runs to a study. Use `writing` to get one."""

    def __init__(
        self, study: StoredStudy, algorithms: Mapping[str, Any], harmless: set[str]
    ) -> None:
        self.study, self._path = study, study.folder / RUNS
        self._synced = time.monotonic()
        self.notes: list[str] = []
        for move in moves(study, algorithms, harmless):
            # In this order, the two files agree on every row's revision wherever we are killed.
            study.algorithms[move.new] = move.entry
            self._save_manifest()
            move.apply(study)
            self._save_rows()
            self.notes.append(str(move))
        labels = {row.key.algorithm for row in study.rows}
        kept = {label: entry for label, entry in study.algorithms.items() if label in labels}
        study.algorithms = kept | dict(algorithms)
        self._save_manifest()
        if not self._can_append():
            self._save_rows()

    def _header(self) -> str:
        return csv_text([[*self.study.protocol.columns, *map(AsTyped, self.study.extra_columns)]])

    def _lines(self, rows: list[Row]) -> str:
        blanks = [""] * len(self.study.extra_columns)
        return csv_text([*row.cells(), *map(AsTyped, row.extras or blanks)] for row in rows)

    def _save_rows(self) -> None:
        write_file(self._path, self._header() + self._lines(self.study.rows), durable=True)

    def _can_append(self) -> bool:
        """False for a torn last line, and for a file that a spreadsheet has saved its own way."""
        data = self._path.read_bytes() if self._path.exists() else b""
        return data.startswith(self._header().encode()) and data.endswith(b"\n")

    def _save_manifest(self) -> None:
        protocol, version = self.study.protocol.described(), FORMAT
        if self.study.protocol.suite is DEFAULT:
            del protocol["suite"]
            version = 1
        manifest = {
            "format": version,
            "protocol": protocol,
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
                file.write(self._lines([row]).encode())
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
    folder: Path, protocol: Protocol, algorithms: Mapping[str, Any], harmless: Iterable[str] = ()
) -> Iterator[StudyWriter]:
    """The only writer of a folder."""
    make_folder(folder)
    with ExitStack() as stack:
        try:
            sure = stack.enter_context(locked(folder / ".lock"))
        except Busy:
            raise InputError(
                f"Another `malsbench run` is writing to {folder}. Wait, or use another --out."
            ) from None
        except OSError as error:
            raise cannot_write(folder, error) from None
        writer = StudyWriter(_load_for(folder, protocol), algorithms, set(harmless))
        if not sure:
            writer.notes.append(f"{folder} has no file locks. Let no other machine write to it.")
        yield writer
