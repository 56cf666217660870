"""Output files: whole or absent, and with users' text kept as text."""

import csv
import io
import os
import re
import tempfile
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from malsbench.errors import InputError
from malsbench.options import option

_REPLACE_TRIES, _REPLACE_PAUSE_SECONDS = 5, 0.1  # a virus scanner holds a new file only briefly


class FileInUse(InputError):
    """Another program holds a file. On Windows, that forbids replacing it."""

    def __init__(self, path: Path) -> None:
        super().__init__(
            f"Cannot write to {path}, because it is read-only, or open in another program such as "
            "Excel. Close it, and repeat this command."
        )
        self.path = path


def cannot_write(path: Path, error: OSError) -> InputError:
    return InputError(
        f"Cannot write to {path}: {error.strerror}. Make room or give permission there, "
        f"or choose another folder with {option('out')}."
    )


def make_folder(folder: Path) -> None:
    """Create the folder, and find out now if it cannot take files."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise cannot_write(folder, error) from None


def write_file(path: Path, content: str | bytes, durable: bool = False) -> None:
    """Replace the file in one step. `durable` also waits until it is on the disk."""
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with partial.open("wb") as file:
                file.write(content.encode() if isinstance(content, str) else content)
                if durable:
                    file.flush()
                    os.fsync(file.fileno())
            _replace(partial, path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise cannot_write(path, error) from None


def _replace(new: Path, path: Path) -> None:
    for _ in range(_REPLACE_TRIES):
        with suppress(PermissionError):
            new.replace(path)
            return
        time.sleep(_REPLACE_PAUSE_SECONDS)
    raise FileInUse(path)


def append_to_file(path: Path, header: str, lines: str, durable: bool = False) -> None:
    """Add lines, and the header if the file is new. `durable` waits until they are on the disk."""
    try:
        with path.open("ab") as file:
            file.write((lines if file.tell() else header + lines).encode())
            if durable:
                file.flush()
                os.fsync(file.fileno())
    except PermissionError:
        raise FileInUse(path) from None
    except OSError as error:
        raise cannot_write(path, error) from None


def remove_file(path: Path) -> None:
    """Remove a file, if it is there."""
    try:
        path.unlink(missing_ok=True)
    except PermissionError:
        raise FileInUse(path) from None


class AsTyped(str):
    """A cell that must stay as it is: our own numbers, or what the user wrote into this file."""


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    """The rows as CSV, at full precision. What a spreadsheet would run gets an apostrophe first."""
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows([_csv_cell(c) for c in row] for row in rows)
    return out.getvalue()


def _csv_cell(cell: object) -> object:
    if isinstance(cell, str) and not isinstance(cell, AsTyped):
        return as_text(cell)
    return "" if cell != cell else cell


def as_text(cell: str) -> str:
    """The cell, with an apostrophe first if a spreadsheet would take it for a formula."""
    return "'" + cell if cell.startswith(("=", "+", "-", "@", "\t", "\r")) else cell


def file_stem(label: str) -> str:
    """A label as a file's name that is valid on every system."""
    return re.sub(r"[^a-z0-9.]+", "-", label.lower()).strip("-.")[:100] or "unnamed"


def file_stems(labels: Iterable[str]) -> dict[str, str]:
    """A distinct file name for each label, valid on every system."""
    stems: dict[str, str] = {}
    for label in labels:
        stem = base = file_stem(label)
        copies = 1
        while stem in stems.values():
            copies += 1
            stem = f"{base}-{copies}"
        stems[label] = stem
    return stems
