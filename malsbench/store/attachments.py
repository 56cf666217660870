"""What a run leaves beside its row: its curve in curves.csv, and its best point in points.csv.

They are written before the row, and count only once the row is there. So after a crash there may
be lines too many, which `tidy` removes, but a row never lacks its own.
"""

import codecs
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from malsbench.errors import InputError
from malsbench.files.writing import FileInUse, csv_text, remove_file, write_file
from malsbench.store.appending import append, existing_parts, waiting_file
from malsbench.store.protocol import RunKey


class Attachment(NamedTuple):
    """A file whose lines start with the key of a run."""

    file_name: str
    values: tuple[str, ...]  # the columns after the key. Their cells hold no comma.

    @property
    def header(self) -> str:
        return csv_text([(*RunKey._fields, *self.values)])

    def add(self, folder: Path, key: RunKey, rows: Iterable[Sequence[object]], sync: bool) -> None:
        start = _start_of(key).decode()
        lines = "".join(f"{start},{','.join(map(str, row))}\n" for row in rows)
        append(folder / self.file_name, self.header, lines, sync)

    def lines(self, folder: Path) -> Iterator[tuple[bytes, bytes]]:
        """The key and the values of each whole line, as they are written."""
        for path in existing_parts(folder / self.file_name):
            with path.open("rb") as file:
                header = file.readline().removeprefix(codecs.BOM_UTF8).rstrip()
                if not self.header.encode().startswith(header):  # a torn header is no fault
                    raise InputError(
                        f"{path} is not as malsbench wrote it. Restore it from a copy, or move it "
                        "away. The study's errors do not depend on it."
                    )
                for line in file:
                    if line.endswith(b"\n"):
                        start = line.rsplit(b",", len(self.values))[0]
                        yield start, line[len(start) :].rstrip()

    def tidy(self, folder: Path, keys: Iterable[RunKey]) -> None:
        """Leave only the whole lines of these runs, each once, and all in the main file."""
        path, wanted = folder / self.file_name, set(map(_start_of, keys))
        size = sum(
            len(start) + len(rest) + 1 for start, rest in self.lines(folder) if start in wanted
        )
        parts = existing_parts(path)
        is_clean = sum(part.stat().st_size - len(self.header) for part in parts) == size
        if is_clean and waiting_file(path) not in parts:
            return
        try:
            self._write(path, (line for line in self.lines(folder) if line[0] in wanted))
        except FileInUse:
            if not is_clean:  # otherwise new lines can go on waiting
                raise

    def copy(self, folder: Path, new_keys: Mapping[RunKey, RunKey]) -> None:
        """Give each new key the lines of its old one, in place of any that it had."""
        path = folder / self.file_name
        if existing_parts(path) and new_keys:
            renamed = {_start_of(old): _start_of(new) for old, new in new_keys.items()}
            replaced = set(renamed.values())
            kept = [line for line in self.lines(folder) if line[0] not in replaced]
            copies = [(renamed[start], rest) for start, rest in kept if start in renamed]
            self._write(path, kept + copies)

    def _write(self, path: Path, lines: Iterable[tuple[bytes, bytes]]) -> None:
        body = b"".join(dict.fromkeys(start + rest + b"\n" for start, rest in lines))
        write_file(path, self.header.encode() + body, durable=True)
        remove_file(waiting_file(path))


CURVES = Attachment("curves.csv", ("evaluations", "error"))
POINTS = Attachment("points.csv", ("x",))  # the coordinates, with spaces between them
ATTACHMENTS = CURVES, POINTS


def _start_of(key: RunKey) -> bytes:
    return csv_text([key]).rstrip("\n").encode()


def values_by_run(
    attachment: Attachment, folder: Path, keys: Iterable[RunKey]
) -> dict[RunKey, list[bytes]]:
    """For those of the runs that have any, the text after the key on each of their lines."""
    wanted = {_start_of(key): key for key in keys}
    found: dict[RunKey, list[bytes]] = {}
    for start, rest in attachment.lines(folder):
        if start in wanted:
            found.setdefault(wanted[start], []).append(rest[1:])
    return found
