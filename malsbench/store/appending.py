"""A CSV file that grows by whole lines, also while a spreadsheet has it open.

On Windows, Excel lets nobody else write to a file that it shows. New lines then wait in a second
file, such as runs.waiting.csv, until the first is free again. Readers take both.
"""

import os
from pathlib import Path

from malsbench.errors import InputError


def waiting_file(path: Path) -> Path:
    """The file that takes new lines while another program has this one open."""
    return path.with_suffix(".waiting.csv")


def existing_parts(path: Path) -> list[Path]:
    """The file and its waiting lines, as far as they exist."""
    return [part for part in (path, waiting_file(path)) if part.exists()]


def append(path: Path, header: str, lines: str, sync: bool) -> None:
    """Add lines, and the header if the file is new. `sync` waits until they are on the disk."""
    target = waiting_file(path) if waiting_file(path).exists() else path
    try:
        try:
            _append_to(target, header, lines, sync)
        except PermissionError:
            _append_to(waiting_file(path), header, lines, sync)
    except OSError as error:
        raise InputError(
            f"Cannot write to {path}: {error.strerror}. The runs before this one are saved. "
            "Make room, and repeat this command."
        ) from None


def _append_to(path: Path, header: str, lines: str, sync: bool) -> None:
    with path.open("ab") as file:
        file.write((lines if file.tell() else header + lines).encode())
        if sync:
            file.flush()
            os.fsync(file.fileno())
