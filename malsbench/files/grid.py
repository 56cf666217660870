"""A CSV file, a workbook, or a table in Markdown or LaTeX, as rows of text cells."""

import codecs
import csv
import io
import re
import unicodedata
import zipfile
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from malsbench.errors import Flag, InputError, NoTable, Question
from malsbench.files.emphasis import Emphasised, emphasised_places
from malsbench.files.latex import Line, is_latex, latex_tables
from malsbench.files.markdown import is_markdown, markdown_tables
from malsbench.files.text import MEGABYTE, decode, read_bytes

MAX_TABLE_BYTES = 200 * MEGABYTE
MAX_MARKUP_BYTES = 5 * MEGABYTE  # of LaTeX or Markdown, whose parsers are slow
TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xls", ".xlsm", ".ods")
_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_REPLACEMENT = "\ufffd"  # stands for bytes that could not be decoded
_USUAL_CODE_PAGES = "gbk", "cp932", "cp949", "big5", "cp1251", "cp1250"
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060")) | {0xA0: " "}


@dataclass(frozen=True)
class Grid:
    """A table from any kind of file, as rows of texts."""

    name: str  # the file, and the sheet if there are several
    rows: list[list[str]]  # trimmed cells; no empty rows
    lines: list[int]  # each row's number in the file
    form: str  # how it was read, in words
    separator: str = ""
    path: Path = Path()
    sheet: str = ""  # if there are several
    hidden: bool = False  # the workbook hides this sheet
    title: str = ""  # the sheet's name, also if it is the only one
    caption: str = ""  # that the markup gives the table
    fault: str = ""  # why its cells cannot be trusted. That matters only if it is to be used.

    def place(self, row: int) -> str:
        return f"{self.name}, line {self.lines[row]}"

    def check_widths(self, header: int, rows: Iterable[int]) -> None:
        """Cells beyond the header mean that the columns have slipped."""
        width = max(i for i, title in enumerate(self.rows[header]) if title) + 1
        for row in rows:
            if any(self.rows[row][width:]):
                raise InputError(
                    f"{self.place(row)} has more cells than the header. Give every column a "
                    "title, and put quotes round cells that contain the separator."
                )


def is_comment(row: list[str]) -> bool:
    """A spreadsheet's #N/A or #REF! is no comment, but a cell that has gone wrong."""
    return row[0].startswith("# ")


def read_grids(path: Path, encoding: str | None = None, limit: int = MAX_TABLE_BYTES) -> list[Grid]:
    """One grid for a CSV file, and one for each sheet of a workbook or table of a document.

    `encoding` is for a text file that is not in Unicode.
    """
    data = read_bytes(path, limit)
    if data.startswith((_ZIP, _OLD_EXCEL)):
        grids = _sheets(data, path, limit)
    else:
        text, found = decode(data, path, encoding)
        is_stated = codecs.lookup(found) == codecs.lookup(encoding or "cp1252")
        is_guessed = not (is_stated or found.startswith("utf"))
        if is_guessed or (_REPLACEMENT in text and _REPLACEMENT.encode() not in data):
            doubt = f"{path} has characters that are not in Unicode or {encoding or 'cp1252'}."
            raise Question(doubt, [[Flag("encoding", name)] for name in _USUAL_CODE_PAGES])
        grids = _text_grids(text, found, str(path))
    grids = [replace(grid, path=path) for grid in grids if grid.rows]
    if not grids:
        raise NoTable(f"{path} is empty. Check that it is the right file.")
    return grids


def _text_grids(text: str, encoding: str, name: str) -> list[Grid]:
    """A grid for each table of a document in Markdown or LaTeX, or one for any other text."""
    tables: Iterable[tuple[str, list[Line], str]]
    if is_markdown(text):
        form, tables = "Markdown", ((*table, "") for table in markdown_tables(_normal(text)))
    elif is_latex(text):
        form, tables = "LaTeX", latex_tables(_normal(text), name)
    else:
        return [text_grid(text, encoding, name)]
    if len(text) > MAX_MARKUP_BYTES:
        limit = MAX_MARKUP_BYTES // MEGABYTE
        raise InputError(f"{name} passes the limit of {limit} MB for {form}. Save it as CSV.")
    grids = []
    for caption, table, fault in tables:
        filled = [(line, cells) for line, cells in table if any(cells)]
        grids.append(
            Grid(
                name,
                [x for _, x in filled],
                [x for x, _ in filled],
                form,
                caption=caption,
                fault=fault,
            )
        )
    return grids


def _normal(text: str) -> str:
    return text if text.isascii() else unicodedata.normalize("NFC", text.translate(_INVISIBLE))


def text_grid(text: str, encoding: str, name: str) -> Grid:
    """The cells of a text whose columns have a separator between them."""
    text = _normal(text)
    declared = re.match(r'"?sep=(.)"?[^\n]*', text, re.IGNORECASE)
    text = text[declared.end() :] if declared else text
    rows, lines = [], []
    try:
        separator = declared[1] if declared else _find_separator(text)
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
        for row in reader:
            cells = list(map(str.strip, row))
            if any(cells):
                rows.append(cells)
                lines.append(reader.line_num)
    except csv.Error as error:
        raise InputError(f"{name} is not a table ({error}). Look for an unclosed quote.") from None
    form = f"{encoding}, separated by {_SEPARATORS.get(separator, repr(separator))}"
    return Grid(name, rows, lines, form, separator)


def _find_separator(text: str) -> str:
    """The one that cuts most rows into the same number of cells."""
    sample = [line for line in text.split("\n", 300)[:300] if line.strip()]

    def regularity(separator: str) -> float:
        rows = list(csv.reader(sample, delimiter=separator, skipinitialspace=True))
        widths = Counter(len(row) for row in rows if len(row) > 1)
        # Commas also stand inside numbers, and spaces anywhere, so they need a clearer lead.
        share = max(widths.values(), default=0) / max(len(rows), 1)
        return share * {",": 0.9, " ": 0.3}.get(separator, 1.0)

    best = max(_SEPARATORS, key=regularity)
    return best if regularity(best) else ","


def _sheets(data: bytes, path: Path, limit: int) -> list[Grid]:
    """A grid for each sheet of a workbook."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    try:
        if data.startswith(_ZIP):
            unpacked = sum(item.file_size for item in zipfile.ZipFile(io.BytesIO(data)).infolist())
            if unpacked > limit:
                raise InputError(
                    f"{path} unpacks to more than the limit of {limit // MEGABYTE} MB. "
                    "Save it as CSV, or split it."
                )
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [book.get_sheet_by_name(x, load_merged_cells=False) for x in book.sheet_names]
    except (CalamineError, zipfile.BadZipFile) as error:
        raise InputError(f"Cannot read the workbook {path} ({error}). Save it as CSV.") from None
    visible = {one.name for one in book.sheets_metadata if one.visible == SheetVisibleEnum.Visible}
    grids, emphasised = [], emphasised_places(data)
    for sheet in sheets:
        name = f"{path}, sheet {sheet.name}" if len(sheets) > 1 else str(path)
        rows = [[cell_text(cell) for cell in row] for row in sheet.to_python()]
        top, left = sheet.start or (0, 0)
        for row, column in emphasised.get(sheet.name, ()):
            if 0 <= row - top < len(rows) and 0 <= column - left < len(rows[0]):
                rows[row - top][column - left] = _emphasised(rows[row - top][column - left])
        first_line = top + 1
        lines = [first_line + i for i, row in enumerate(rows) if any(row)]
        rows, title = [row for row in rows if any(row)], sheet.name if len(sheets) > 1 else ""
        grids.append(
            Grid(
                name,
                rows,
                lines,
                "workbook",
                sheet=title,
                title=sheet.name,
                hidden=sheet.name not in visible,
            )
        )
    return grids


class TypedNumber(str):
    """The text of a cell that a workbook stored as a number, so its point is a decimal point."""


class _EmphasisedNumber(TypedNumber, Emphasised):
    """Such a cell in bold, or highlighted."""


def _emphasised(cell: str) -> str:
    return _EmphasisedNumber(cell) if isinstance(cell, TypedNumber) else Emphasised(cell)


def cell_text(cell: object) -> str:
    if isinstance(cell, float):
        return TypedNumber(repr(float(cell)).removesuffix(".0"))
    return _normal(str(cell)).strip()
