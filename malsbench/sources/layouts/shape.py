"""Cuts a grid into tables. Each has a caption, a header of one or two rows, and rows of numbers."""

import re
from dataclasses import dataclass, field

from malsbench.errors import InputError
from malsbench.files.grid import Grid, is_comment
from malsbench.files.numbers import is_in_brackets, is_number, whole_number
from malsbench.sources.layouts import words

_DIGITS = frozenset("0123456789")
_LIKE_A_SCORE = re.compile(r"[*<~≈(\[]*[-+−]?(\d+[.,]\d|\d[eE][-+]\d|\d+\s*[(\[±/])")
_SAMPLE = 100  # rows, which show whether a grid has only numbers


@dataclass
class TypedTable:
    """One table as somebody has typed it.

    Tables under titles, each with a header of its own or all under the first:

        Errors at D = 30
        function,DE,PSO
        f1,0.5,0.7
        Errors at D = 50
        f1,0.6,0.9
    """

    grid: Grid
    caption: str
    header: list[list[str]]
    header_rows: list[int]  # of the grid
    rows: list[int] = field(default_factory=list)
    subtitles: dict[int, str] = field(default_factory=dict)  # by the first of `rows` below each

    @property
    def has_header(self) -> bool:
        """False for a bare matrix, whose `header` only numbers its columns."""
        return bool(self.header_rows)

    @property
    def span(self) -> range:
        """The rows of the grid, from its first to its last."""
        return range((self.header_rows or self.rows)[0], self.rows[-1] + 1)

    @property
    def place(self) -> str:
        return self.grid.place(self.header_rows[-1] if self.has_header else self.rows[0])

    @property
    def titles(self) -> list[str]:
        return [title for row in self.header for title in row if title]


def tables_in(grid: Grid) -> list[TypedTable]:
    """The tables of a grid. The rows that are in none are titles, notes or summaries."""
    tables: list[TypedTable] = []
    table, texts = None, list[int]()  # the rows without numbers since the last with some
    for index, row in enumerate(grid.rows):
        if table and not texts and row[-1][:1] in _DIGITS and row != table.header[-1]:
            table.rows.append(index)  # the quick way, for nearly all the rows of a large table
        elif is_comment(row) or (table and (_is_marks(row) or _is_spreads(row))):
            continue
        elif not _is_data(row, table, [grid.rows[i] for i in texts]):
            texts.append(index)
        else:
            table = _table_below(grid, texts, table)
            if table:
                tables += [] if table.rows else [table]
                table.rows.append(index)
            texts = []
    return tables or _bare_matrix(grid)


def _bare_matrix(grid: Grid) -> list[TypedTable]:
    """The whole grid as a table, if it has nothing but numbers in several rows and columns."""
    rows, width = grid.rows, len(grid.rows[0]) if grid.rows else 0
    is_matrix = len(rows) > 1 and width > 1 and all(len(row) == width for row in rows)
    if not (is_matrix and all(is_number(cell) for row in rows[:_SAMPLE] for cell in row)):
        return []
    header = [str(number) for number in range(1, width + 1)]
    return [TypedTable(grid, grid.caption, [header], [], list(range(len(rows))))]


def single_column(grid: Grid) -> list[TypedTable]:
    """The grid as a table, if it is one title over numbers. Only a path can say what they are."""
    title, *body = grid.rows
    is_one = len(title) == 1 and body and all(len(row) == 1 and is_number(row[0]) for row in body)
    return (
        [TypedTable(grid, grid.caption, [title], [0], list(range(1, len(grid.rows))))]
        if is_one
        else []
    )


def has_scores(row: list[str]) -> bool:
    """Whether most of a row's cells after its label begin like a score, readable or not."""
    cells = [cell for cell in row[1:] if cell]
    scores = [cell for cell in cells if _LIKE_A_SCORE.match(cell) and not _is_a_setting(cell)]
    return 2 * len(scores) > len(cells)


def _is_a_setting(cell: str) -> bool:
    return any(words.number_in(role, cell) is not None for role in ("dim", "milestone"))


def _is_title(row: list[str]) -> bool:
    return sum(map(bool, row)) == 1


def _is_marks(row: list[str]) -> bool:
    """Whether a row has only a test's marks, or sums up others without any plain number."""
    cells = [cell for cell in row if cell]
    is_summary = words.is_summary(cells[0]) and not any(map(is_number, cells))
    return all(map(words.is_mark, cells)) or (is_summary and bool(row[0]) and not _is_title(row))


def _is_spreads(row: list[str]) -> bool:
    """Whether a row has no label, and only numbers in brackets, as deviations under their means."""
    return not row[0] and all(is_in_brackets(cell) for cell in row if cell)


def _is_data(row: list[str], table: TypedTable | None, above: list[list[str]]) -> bool:
    """Whether a row belongs to a table's body. `above` are the rows of text just before it."""
    has_names = words.role_of(row[0]) is not None
    numbers = [cell for cell in row if is_number(cell)]
    if has_scores(row) and len(numbers) < len([cell for cell in row[1:] if cell]):
        return True  # so a row of results is never taken for a header
    if not numbers:  # in an open table, only a title or a known first cell can start a header
        is_header = has_names or not row[0] or (table and row[0] == table.header[-1][0])
        return bool(table and not above and not is_header and not _is_title(row))
    if table and row == table.header[-1]:
        return False
    if not all(whole_number(cell) is not None for cell in numbers):
        return True
    headers = [text for text in above if not _is_title(text)]
    if headers:  # dimensions may stand under the algorithms that span them
        spans = any(
            title and not after
            for title, after in zip(headers[-1][1:], headers[-1][2:], strict=False)
        )
        return bool(row[0]) or not spans or len(headers) > 1 or not all(row[1:])
    return table is not None or not (has_names or not row[0] or len(numbers) < len(row) - 1)


def _table_below(grid: Grid, texts: list[int], table: TypedTable | None) -> TypedTable | None:
    """The table to which the data below these rows of text belong: a new one, or the open one."""
    rows = grid.rows
    lowest = next((i for i in reversed(texts) if not _is_title(rows[i])), None)
    subtitles = [_text_of(rows[i]) for i in texts if lowest is None or i > lowest]
    if lowest is not None:
        header_rows = [lowest]
        if lowest - 1 in texts and _stands_over(rows[lowest - 1], rows[lowest]):
            header_rows.insert(0, lowest - 1)
        header = [list(rows[i]) for i in header_rows]
        if subtitles and words.role_of(subtitles[0]):  # pandas puts the index's name below
            header[-1][0] = subtitles.pop(0)
        above = [_text_of(rows[i]) for i in texts if i < header_rows[0]]
        if table and header == table.header and not above:  # it is repeated on a new page
            table.header_rows += header_rows
        else:
            caption = above[-1] if above else grid.caption
            table = TypedTable(grid, caption, header, header_rows)
    if table and subtitles:
        table.subtitles[len(table.rows)] = " ".join(subtitles)
    return table


def _stands_over(upper: list[str], lower: list[str]) -> bool:
    """Whether two rows are one header. Then the title of its first column is in only one."""
    return any(upper[1:]) and (not upper[0] or not lower[0] or upper[0] == lower[0])


def _text_of(row: list[str]) -> str:
    return " ".join(filter(None, row))


def padded_cells(table: TypedTable) -> tuple[list[list[str]], list[tuple[str, ...]], bool]:
    """The header's rows, the body's columns, and whether there are further cells beside them."""
    header, body = table.header, [table.grid.rows[i] for i in table.rows]
    width = max(i for row in header for i, title in enumerate(row) if title) + 1
    lengths = set(map(len, body))
    if lengths == {len(header[-1]) + 1} and not any(is_number(row[0]) for row in body):
        header, width = [["", *row] for row in header], width + 1  # R leaves out the corner
    width = max(width, *map(len, header)) if len(header) > 1 else width
    has_more = max(lengths) > width and any(any(row[width:]) for row in body)
    if has_more:
        for index, row in zip(table.rows, body, strict=True):
            if len(row) > width and row[width] and not words.is_mark(row[width]):
                raise InputError(
                    f"{table.grid.place(index)} has more cells than the header. Give every column "
                    "a title, and put quotes round cells that contain the separator."
                )
    if lengths != {width}:
        body = [(row + [""] * width)[:width] for row in body]
    return [(row + [""] * width)[:width] for row in header], list(zip(*body, strict=True)), has_more
