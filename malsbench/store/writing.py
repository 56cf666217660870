"""Adding runs to a study, so that it stays whole wherever the program is killed."""

import json
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from malsbench.errors import InputError
from malsbench.files.writing import (
    AsTyped,
    FileInUse,
    cannot_write,
    csv_text,
    make_folder,
    remove_file,
    write_file,
)
from malsbench.store.appending import append, waiting_file
from malsbench.store.attachments import ATTACHMENTS, CURVES, POINTS
from malsbench.store.curves import Curve
from malsbench.store.joining import Joiner, load_for
from malsbench.store.protocol import Row
from malsbench.store.relabelling import moves
from malsbench.store.stored import MANIFEST, RUNS, StoredStudy, manifest_of
from malsbench.system.locks import Busy, locked

_SYNC_SECONDS = 2.0  # the most work that a power cut can cost


def preview(folder: Path, joiner: Joiner) -> StoredStudy:
    """The rows as a writer would label them. Nothing is written."""
    study = load_for(folder, joiner)
    for move in moves(study, joiner):
        study.algorithms[move.new] = move.entry
        move.apply(study)
    return study


class StudyWriter:
    """Adds finished runs to a study. Use `writing` to get one."""

    def __init__(self, study: StoredStudy, joiner: Joiner) -> None:
        self.study, self._path = study, study.folder / RUNS
        self._synced = time.monotonic()
        self.notes: list[str] = []
        self.set_aside: set[str] = set()  # the labels whose runs made way for new code's
        for move in moves(study, joiner):
            # In this order, the files agree on every row's revision wherever we are killed.
            study.algorithms[move.new] = move.entry
            self._save_manifest()
            new_keys = move.apply(study)
            for attachment in ATTACHMENTS:
                attachment.copy(study.folder, new_keys)
            self._save_rows()
            self.notes.append(str(move))
            if move.sets_aside:
                self.set_aside.add(move.old)
        labels = {row.key.algorithm for row in study.rows}
        kept = {label: entry for label, entry in study.algorithms.items() if label in labels}
        study.algorithms = kept | dict(joiner.algorithms)
        self._save_manifest()
        self._tidy()

    def _header(self) -> str:
        return csv_text([[*self.study.protocol.columns, *map(AsTyped, self.study.extra_columns)]])

    def _lines(self, rows: list[Row]) -> str:
        blanks = [""] * len(self.study.extra_columns)
        return csv_text([*row.cells(), *map(AsTyped, row.extras or blanks)] for row in rows)

    def _save_rows(self) -> None:
        write_file(self._path, self._header() + self._lines(self.study.rows), durable=True)
        remove_file(waiting_file(self._path))

    def _save_manifest(self) -> None:
        text = json.dumps(manifest_of(self.study), indent=1) + "\n"
        write_file(self.study.folder / MANIFEST, text, durable=True)

    def _tidy(self) -> None:
        """Make the files fit for more lines, after a crash or after a spreadsheet saved them."""
        if not self._can_append(self._path):
            self._save_rows()
        elif waiting_file(self._path).exists():
            try:
                self._save_rows()
            except FileInUse:
                if not self._can_append(waiting_file(self._path)):
                    raise
        for attachment in ATTACHMENTS:
            attachment.tidy(self.study.folder, (row.key for row in self.study.rows))

    def _can_append(self, path: Path) -> bool:
        data = path.read_bytes() if path.exists() else b""
        return data.startswith(self._header().encode()) and data.endswith(b"\n")

    def add(
        self,
        row: Row,
        environment: dict[str, str],
        curve: Curve | None = None,
        point: Sequence[float] | None = None,
    ) -> None:
        """Save a run. Its row comes last, since that is what makes it count."""
        if row.environment not in self.study.environments:
            self.study.environments[row.environment] = environment
            self._save_manifest()
        sync = time.monotonic() - self._synced > _SYNC_SECONDS
        if curve:
            CURVES.add(self.study.folder, row.key, curve, sync)
        if point is not None:
            POINTS.add(self.study.folder, row.key, [[" ".join(map(repr, point))]], sync)
        append(self._path, self._header(), self._lines([row]), sync)
        if sync:
            self._synced = time.monotonic()
        self.study.rows.append(row)

    def files_in_use(self) -> list[Path]:
        """The files that another program holds, so that their new lines are waiting beside them."""
        paths = [self._path, *(self.study.folder / one.file_name for one in ATTACHMENTS)]
        return [path for path in paths if waiting_file(path).exists()]

    def finish(self) -> None:
        """Move any waiting lines into their files, if those are free again."""
        if self.files_in_use():
            with suppress(FileInUse):
                self._tidy()


@contextmanager
def writing(folder: Path, joiner: Joiner) -> Iterator[StudyWriter]:
    """Become the only writer of a folder."""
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
        writer = StudyWriter(load_for(folder, joiner), joiner)
        if not sure:
            writer.notes.append(f"{folder} has no file locks. Let no other machine write to it.")
        yield writer
