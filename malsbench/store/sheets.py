"""The one reader of a study's CSV files, as we wrote them or as a spreadsheet saved them again.

It guesses nothing. The header shows the separator, and study.json lists the names that can occur.
"""

import csv
import io
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from operator import itemgetter
from pathlib import Path

from malsbench.errors import InputError
from malsbench.files.text import MEGABYTE, decode, read_bytes
from malsbench.files.writing import as_text, csv_text, remove_file, write_file
from malsbench.store.manifest import Manifest
from malsbench.store.migration import waiting_part
from malsbench.store.protocol import RunKey

_MAX_BYTES = 4000 * MEGABYTE
_LONGEST_CELL = 10**7  # characters: a point of 100,000 variables
_SEPARATORS = ",;\t"


@dataclass
class Sheet:
    """The cells of one file."""

    path: Path
    header: list[str]
    rows: dict[int, list[str]]  # by their lines in the file
    separator: str
    is_as_written: bool  # with our header, and every line whole, so that more can be appended
    unended: int | None  # the last line, if it has no line end and so may have been cut short

    @property
    def number(self) -> Callable[[str], float]:
        """Reads a number. Beside another separator than a comma, it may have a decimal comma."""
        return float if self.separator == "," else lambda cell: float(cell.replace(",", "."))

    def whole_number(self, cell: str) -> int:
        if not (value := self.number(cell)).is_integer():
            raise ValueError(f"{cell} is not a whole number")
        return int(value)

    def places(self, columns: Iterable[str]) -> list[int]:
        """The index of each of these columns."""
        titles = [title.lower() for title in self.header]
        for name in columns:
            if name not in titles:
                raise InputError(f"{self.path} lacks the column {name}. Restore it from a copy.")
        return [titles.index(name) for name in columns]


def read_sheets(path: Path, columns: Sequence[str]) -> list[Sheet]:
    """All the lines of one of a study's files, which `write_sheet` joins if they lie apart."""
    sheets = [_read_sheet(path, columns)] if path.exists() else []
    if waiting_part(path).exists():
        sheets.append(replace(_read_sheet(waiting_part(path), columns), is_as_written=False))
    return sheets


def write_sheet(path: Path, text: str) -> None:
    """Replace all that `read_sheets` finds."""
    write_file(path, text, durable=True)
    remove_file(waiting_part(path))


def has_sheet(path: Path) -> bool:
    return path.exists() or waiting_part(path).exists()


def _read_sheet(path: Path, columns: Sequence[str]) -> Sheet:
    """Read a file that we wrote with these columns."""
    data, ours = read_bytes(path, _MAX_BYTES), csv_text([columns]).encode()
    is_ours = data.startswith(ours)
    # A power cut can end our file in the middle of a character, or with zeros.
    text = data.decode(errors="replace").rstrip("\0") if is_ours else decode(data, path)[0]
    text = re.sub(r"\Asep=.*", "", text)  # Excel's hint
    first_line = text.lstrip().partition("\n")[0]
    separator = max(_SEPARATORS, key=first_line.count)
    csv.field_size_limit(max(_LONGEST_CELL, csv.field_size_limit()))
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        numbered = [(reader.line_num, cells) for cells in reader]
    except csv.Error as error:
        raise InputError(f"{path} is damaged ({error}). Restore it from a copy.") from None
    rows = {line: cells for line, cells in numbered if any(cells)}
    if not is_ours:
        rows = {line: list(map(str.strip, cells)) for line, cells in rows.items()}
    header = rows.pop(min(rows)) if rows else []
    header = header if rows else list(columns)  # a header alone may have been cut short
    unended = None if text.endswith("\n") or not rows else max(rows)
    return Sheet(path, header, rows, separator, is_ours and data.endswith(b"\n"), unended)


class Names:
    """Finds the name that a cell stands for, also after a spreadsheet has saved 001 as 1."""

    def __init__(self, known: Iterable[str]) -> None:
        self._exact = {spelling: name for name in known for spelling in (as_text(name), name)}
        self._by_value: dict[object, set[str]] = {}
        for name in self._exact.values():
            self._by_value.setdefault(_value_of(name), set()).add(name)

    def __call__(self, cell: str) -> str:
        if cell in self._exact:
            return self._exact[cell]
        found = self._by_value.get(_value_of(cell), set())
        if len(found) != 1:
            raise ValueError(f"study.json has {'several' if found else 'no'} names like {cell!r}")
        return next(iter(found))


def _value_of(text: str) -> object:
    """What a spreadsheet keeps of a cell: a number's value, or a word in any case."""
    with suppress(ValueError):
        return repr(float(text.replace(",", ".")))
    return text.casefold()


class KeyReader:
    """Reads the key of a run from the rows of a sheet. It raises ValueError for a wrong one."""

    def __init__(self, manifest: Manifest, sheet: Sheet) -> None:
        self._cells_of_key = itemgetter(*sheet.places(RunKey._fields))
        # The same few cells come in every line, so each is read only once.
        self._labels = cache(Names(manifest.algorithms))
        self._functions = cache(Names(manifest.protocol.suite.function_names))
        self._whole = cache(sheet.whole_number)

    def __call__(self, cells: list[str]) -> RunKey:
        label, function, dim, run = self._cells_of_key(cells)
        whole = self._whole
        return RunKey(self._labels(label), self._functions(function), whole(dim), whole(run))
