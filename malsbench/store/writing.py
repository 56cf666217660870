"""Adding runs to a study, so that it stays whole wherever the program is killed."""

import time
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

import filelock
from msgspec.structs import replace

from malsbench.errors import InputError
from malsbench.files.writing import (
    AsTyped,
    append_to_file,
    csv_text,
    make_folder,
)
from malsbench.options import option
from malsbench.store.attachments import ATTACHMENTS, Attachment
from malsbench.store.labels import Label
from malsbench.store.manifest import MANIFEST, Record, write_manifest
from malsbench.store.protocol import Row, RunKey
from malsbench.store.relabelling import Move, plan_moves
from malsbench.store.sheets import write_sheet
from malsbench.store.stored import RUNS, StoredStudy
from malsbench.suites.own import Description
from malsbench.system.locks import lock_at

_SYNC_SECONDS = 2.0  # the most work that a power cut can cost


@contextmanager
def only_writer(folder: Path) -> Iterator[None]:
    """Keep other commands from writing to a folder."""
    make_folder(folder)
    lock = lock_at(folder / ".lock")
    try:
        held = lock.acquire(timeout=0)
    except filelock.Timeout:
        cause = f"Another `malsbench run` is writing to {folder}."
        if isinstance(lock, filelock.SoftFileLock):
            cause = (
                f"{folder} is on a file system without locks, and a `malsbench run` has marked it "
                f"as in use. If that run was killed, delete {lock.lock_file}."
            )
        raise InputError(f"{cause} Wait, or use another {option('out')}.") from None
    with held:
        yield


class StudyWriter:
    """Adds finished runs to a study. Use it inside `only_writer`."""

    def __init__(self, study: StoredStudy) -> None:
        self.study, self._path, self._synced = study, study.folder / RUNS, time.monotonic()
        if study.rows:  # before study.json says that they have today's format
            self.tidy_rows()
        self._save_manifest()
        self.tidy_rows()

    def enter(self, records: Mapping[Label, Record], equal: Collection[Label] = ()) -> list[Move]:
        """Give the plain labels to today's revisions, and return how stored runs have moved."""
        study, made = self.study, plan_moves(self.study, records, equal)
        for move in made:
            # In this order, the files agree on every row's revision wherever we are killed.
            study.manifest.algorithms[str(move.new)] = move.record
            self._save_manifest()
            if move.keys:
                self._revise_attachments(set(move.keys.values()), move.keys)
                move.apply(study)
                self._save_rows()
                self._revise_attachments(move.keys, {})
        stored, labels = study.manifest.algorithms, {key.algorithm for key in study.rows}
        study.manifest.algorithms = {x: record for x, record in stored.items() if x in labels}
        for label, record in records.items():
            before = study.manifest.algorithms.get(str(label), record)
            study.manifest.algorithms[str(label)] = replace(
                record,
                grid=sorted({*record.grid, *before.grid}),
                given_true_groups=before.given_true_groups,
            )
        self._save_manifest()
        return [move for move in made if move.keys]

    def make_room_for(self, keys: Collection[RunKey]) -> None:
        """Drop what earlier tries at these runs have left beside their rows."""
        self._revise_attachments(keys, {})
        append_to_file(self._path, self._header(), "")  # finds out now if Excel holds it

    def add_environment(self, name: str, environment: dict[str, str]) -> None:
        if name not in self.study.manifest.environments:
            self.study.manifest.environments[name] = environment
            self._save_manifest()

    def describe(self, dim: int, new: Description) -> None:
        """Save what a run has shown of one of the user's functions."""
        described = self.study.manifest.problems[dim]
        if new not in described:
            described[:] = [new if one.name == new.name else one for one in described]
            self._save_manifest()

    def note_files_read(self, label: Label, digests: dict[str, str]) -> None:
        """Save the files that an algorithm's runs have read, for all variants of its revision."""
        records = self.study.manifest.algorithms
        revision = records[str(label)].revision
        for text, record in records.items():
            if Label.read(text).name == label.name and record.revision == revision:
                records[text] = replace(record, contents=replace(record.contents, read=digests))
        self._save_manifest()

    def note_suites_files(self, digests: dict[str, str]) -> None:
        """Save the files that the runs have read for the user's suite."""
        self.study.set_suites_files(digests)
        self._save_manifest()

    def mark_given_true_groups(self, label: str) -> None:
        records = self.study.manifest.algorithms
        if not records[label].given_true_groups:
            records[label] = replace(records[label], given_true_groups=True)
            self._save_manifest()

    def mark_stalled(self, key: RunKey, is_stalled: bool) -> None:
        """Note that a run has hung, or that it has come to an end after all."""
        stalled = self.study.manifest.stalled
        if is_stalled and key not in stalled:
            stalled.append(key)
            self._save_manifest()
        elif not is_stalled and key in stalled:
            stalled.remove(key)
            self._save_manifest()

    def attach(self, attachment: Attachment, key: RunKey, rows: Sequence[Sequence[object]]) -> None:
        """Save lines of a run whose row is yet to come."""
        if rows:
            header, lines = csv_text([attachment.columns]), csv_text([*key, *row] for row in rows)
            append_to_file(self.study.folder / attachment.file_name, header, lines, self._is_due())

    def add(self, row: Row) -> None:
        """Save a run's row, which makes it count. It takes the place of a failed try's."""
        if failed := self.study.rows.get(row.key):
            row, self.study.is_tidy = row._replace(extras=failed.extras), False
        sync = self._is_due()
        append_to_file(self._path, self._header(), self._lines([row]), sync)
        self._synced = time.monotonic() if sync else self._synced
        self.study.rows[row.key] = row

    def tidy_rows(self) -> None:
        """Make runs.csv hold each run once, as we write it."""
        if not self.study.is_tidy:
            self._save_rows()

    def _is_due(self) -> bool:
        return time.monotonic() - self._synced > _SYNC_SECONDS

    def _revise_attachments(
        self, dropped: Collection[RunKey], copied: Mapping[RunKey, RunKey]
    ) -> None:
        for attachment in ATTACHMENTS:
            attachment.revise(self.study, dropped, copied)

    def _header(self) -> str:
        return csv_text([[*self.study.protocol.columns, *map(AsTyped, self.study.extra_columns)]])

    def _lines(self, rows: Collection[Row]) -> str:
        blanks = [""] * len(self.study.extra_columns)
        return csv_text([*row.cells(), *map(AsTyped, row.extras or blanks)] for row in rows)

    def _save_rows(self) -> None:
        write_sheet(self._path, self._header() + self._lines(self.study.rows.values()))
        self.study.is_tidy = True

    def _save_manifest(self) -> None:
        write_manifest(self.study.folder / MANIFEST, self.study.manifest)
