"""Cells that a table sets in bold or highlights. Most tables do that with their best scores."""

import io
import re
import warnings
from typing import Any

_MARKUP = re.compile(
    r"\*\*.+\*\*|__.+__|<(?:b|strong|mark)[ >]"
    r"|\\(?:textbf|mathbf|bf|bfseries|boldmath|boldsymbol|bm|pmb|hl|cellcolor|best)(?![A-Za-z])"
)
_MOST_BYTES = 10**6  # of a workbook whose styles are read. A larger one is not marked by hand.


class Emphasised(str):
    """The text of such a cell, without its markup."""


def is_emphasised(cell: str) -> bool:
    """Whether a cell was emphasised in its file, or still has the markup for that."""
    return isinstance(cell, Emphasised) or bool(_MARKUP.search(cell))


def as_marked_up(text: str, markup: str) -> str:
    """A cell's plain text, which remembers whether its markup emphasises it."""
    return Emphasised(text) if _MARKUP.search(markup) else text


def emphasised_places(workbook: bytes) -> dict[str, set[tuple[int, int]]]:
    """For each sheet of an .xlsx file, the row and column of each such cell, counted from 0."""
    if len(workbook) > _MOST_BYTES:
        return {}
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(workbook), read_only=True)
            return {
                sheet.title: {
                    (cell.row - 1, cell.column - 1)
                    for row in sheet.iter_rows()
                    for cell in row
                    if cell.value is not None and _stands_out(cell)
                }
                for sheet in book.worksheets
            }
    except Exception:  # it is in another format, such as .ods, or openpyxl cannot read it
        return {}


def _stands_out(cell: Any) -> bool:
    colour = cell.font.color
    is_coloured = colour is not None and colour.type == "rgb" and colour.rgb[-6:] != "000000"
    return bool(cell.font.bold or cell.fill.fill_type or is_coloured)
