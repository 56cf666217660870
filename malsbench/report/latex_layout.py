"""Cuts a table into parts that fit an article's page, without knowing more than booktabs."""

import math
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from malsbench.report.document import Cell, Table

# In points, for the class article and \footnotesize
_PAGE_WIDTH, _PAGE_HEIGHT, _LINE, _GAP = 340, 500, 9.6, 6
_LEAST_WRAPPED, _MOST_TEXT, _MOST_PROSE = 56, 120, 110
_WIDTHS = {
    character: width
    for characters, width in {
        "ijl.,:;'![]| ": 2.9,
        "ft()-rsI": 3.5,
        "0123456789abcdeghknopquvxyz/*$?": 4.8,
        "mwMW@%": 8.8,
    }.items()
    for character in characters
} | dict.fromkeys("0123456789e", 4.3)


class Part(NamedTuple):
    columns: list[int]
    rows: range


def width_of(cell: Cell) -> float:
    """An estimate that errs on the wide side."""
    text = cell.text + f" ({cell.aside})" * bool(cell.aside) + f" {cell.sign}" * bool(cell.sign)
    # A character that TeX lacks is spelled out, as [U+65E5].
    rare = sum(c > "ž" and unicodedata.name(c, "")[:5] != "GREEK" and c not in "−–≤≥" for c in text)
    return (sum(_WIDTHS.get(c, 7.0) for c in text) + 36 * rare) * (1.16 if cell.marked else 1)


def column_widths(table: Table) -> list[float]:
    """Text that is wider than its column wraps."""
    rows, widths = table.cells(), []
    for i, title in enumerate(table.header):
        body = max((width_of(row[i]) for row in rows), default=0)
        if table.prose:
            body = min(body, _MOST_PROSE if i in (0, len(table.header) - 1) else 50)
        body = min(body, _MOST_TEXT)
        widths.append(max(body, min(width_of(Cell(title)), _LEAST_WRAPPED)))
    return widths


def parts_of(table: Table, widths: list[float]) -> Iterator[Part]:
    """Each part repeats the columns of text. The parts are about equal."""
    keys = list(range(table.text_columns))
    room = _PAGE_WIDTH - sum(widths[i] + _GAP for i in keys)
    others = range(len(keys), len(widths))
    for group in _runs([widths[i] + _GAP for i in others], room):
        columns = keys + [others[i] for i in group]

        def height(row: list[Cell], columns: list[int] = columns) -> float:
            sizes = (width_of(row[i]) / max(widths[i], 1) for i in columns)
            lines = max(1 if size <= 1 else math.ceil(1.2 * size) for size in sizes)
            return _LINE * (lines + max(row[i].text.count("\n") for i in columns))

        caption = 12 * (2 + len(table.caption) // 70)
        spare = _PAGE_HEIGHT - caption - height([Cell(title) for title in table.header])
        for rows in _runs(list(map(height, table.cells())), spare):
            yield Part(columns, rows)


def _runs(sizes: list[float], room: float) -> list[range]:
    """The fewest runs that each fit the room, with no run much fuller than it has to be."""

    def cut(limit: float) -> list[range]:
        starts, used = [0], 0.0
        for i, size in enumerate(sizes):
            if used and used + size > limit:
                starts, used = [*starts, i], 0.0
            used += size
        return list(map(range, starts, [*starts[1:], len(sizes)]))

    fewest = cut(room)
    tighter = (cut(room * share / 10) for share in range(5, 10) if len(fewest) > 1)
    return next((runs for runs in tighter if len(runs) == len(fewest)), fewest)
