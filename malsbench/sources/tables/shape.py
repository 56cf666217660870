"""Finds the tables in a grid: their titles, their headers of one or more rows, and their bodies."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from malsbench.errors import InputError, NoTable
from malsbench.files.grid import Grid, is_comment
from malsbench.files.numbers import is_number, whole_number
from malsbench.sources.tables import words

_HEADER_WITHIN = 50  # rows
_DIGITS = frozenset("0123456789")


@dataclass
class Block:
    """One table."""

    grid: Grid
    title: str
    header: int  # its lowest row
    levels: list[list[str]]  # the header's rows, with their merged cells filled
    rows: list[int] = field(default_factory=list)
    sections: list[str] = field(default_factory=list)  # for each row, the subtitle above it
    has_stray_cells: bool = False  # beyond the header's last column

    @property
    def header_lines(self) -> list[int]:
        return self.grid.lines[max(0, self.header + 1 - len(self.levels)) : self.header + 1]

    def belongs_with(self, first: "Block") -> bool:
        """Whether this table goes on from the first, and is no other, such as one of times.

        It does if they share a title over their numbers, or if its own title gives a dimension.
        `function,CSO` also goes on from `function,DE,PSO`, unless it has a title of its own.
        """
        ours, theirs = ({x for level in b.levels for x in level[1:] if x} for b in (self, first))
        if any(not words.role_of(title) for title in ours & theirs) or self is first:
            return True
        if words.split_setting("dim", self.title)[1] is not None:
            return True
        untitled = self.title in ("", first.title) or re.search(r"(?i)\bcont", self.title)
        alike = any(map(words.like_function, ours)) == any(map(words.like_function, theirs))
        numbered = all(map(words.like_function, ours)) and alike
        return numbered or bool(untitled and alike and self.levels[-1][0] == first.levels[-1][0])

    def cells(self, column: int) -> list[str]:
        rows = self.grid.rows
        return [rows[i][column] if column < len(rows[i]) else "" for i in self.rows]

    def keep(self, kept: Sequence[bool]) -> None:
        self.rows = [row for row, keep in zip(self.rows, kept, strict=True) if keep]
        self.sections = [text for text, keep in zip(self.sections, kept, strict=True) if keep]


def find_blocks(grid: Grid) -> list[Block]:
    """The tables of a grid, whether they lie side by side or one below the other."""
    blocks = [block for side in _sides(grid) for block in _stacked(side) if block.rows]
    if not blocks:
        raise NoTable(
            f"Cannot find a result table in {grid.name}. It needs a header and rows below it: the "
            "columns algorithm, function and error; or a row per function and a column per "
            "algorithm; or a row per algorithm and columns f1, f2, …"
        )
    return blocks


def filled(labels: Sequence[str], inner: Sequence[str]) -> list[str]:
    """Each blank takes the label of its merged cell.

    That is the one before it, unless the labels stand in the middle of their groups, as `,DE,` over
    `Best,Mean,Std`. Then a group ends where the `inner` labels start again.
    """
    if labels[0] or not all(inner):
        last = ""
        return [last := label or last for label in labels]
    groups: list[dict[str, str]] = []
    for label, key in zip(labels, inner, strict=True):
        if not groups or key in groups[-1]:
            groups.append({})
        groups[-1][key] = label
    names = [set(group.values()) - {""} for group in groups]
    if len(groups) < 2 or any(len(found) > 1 for found in names):
        return filled(labels, [""])
    return [
        min(found, default="") for found, group in zip(names, groups, strict=True) for _ in group
    ]


def _sides(grid: Grid) -> list[Grid]:
    """Cut apart tables that lie side by side, as in `function,DE,PSO,,function,DE,PSO`."""
    for row in grid.rows[:5]:
        first = next(filter(None, row))
        starts = [i for i, cell in enumerate(row) if cell == first]
        apart = all(b - a > 2 for a, b in pairwise(starts))
        if len(starts) > 1 and apart and len(first) > 1 and words.role_of(first) == "function":
            ends = zip(starts, [*starts[1:], None], strict=True)
            return [_columns(grid, slice(start, end)) for start, end in ends]
    return [grid]


def _columns(grid: Grid, span: slice) -> Grid:
    kept = [i for i, row in enumerate(grid.rows) if any(row[span])]
    return replace(
        grid,
        rows=[grid.rows[i][span] for i in kept],
        lines=[grid.lines[i] for i in kept],
        starts=(),
    )


def _extent(row: Sequence[str]) -> int:
    """The row's length up to its last filled cell."""
    return max((i + 1 for i, cell in enumerate(row) if cell), default=0)


def _is_lone(row: list[str]) -> bool:
    """Whether a row holds one text alone, as the subtitle `D = 30,,` does."""
    return len(set(row) - {""}) == 1 and (row.count("") == len(row) - 1 or bool(row[0]))


def _is_key_title(cell: str) -> bool:
    return words.role_of(cell) in ("algorithm", "function", "dim", "run")


def _may_be_header(row: list[str]) -> bool:
    """Whether a row could be a header: `function,DE,PSO` and `function,30,50`, but not `F1,3,5`."""
    numbers = [cell for cell in row[1:] if is_number(cell)]
    missing = sum(map(words.is_missing, row[1:]))  # one NA among names is an algorithm
    if is_comment(row) or (missing and (numbers or missing > 1 or _extent(row) < 3)):
        return False
    if not numbers:
        return _extent(row) > 1 and any(map(words.bare, row))
    labelled = not row[0] or _is_key_title(row[0]) or words.role_of(row[0]) == "indicator"
    return labelled and all(whole_number(cell) is not None for cell in numbers)


def _continues(above: list[str], row: list[str]) -> bool:
    """Whether a row is a lower row of the header, as `,Mean,Std` is under `function,DE,`."""
    if any(map(is_number, row)):
        titles = above[1 : max(_extent(above), _extent(row))]
        merged = len(set(titles)) < len(titles) or len(above) < _extent(row) or "" in titles[1:]
        return merged and not is_number(row[0])
    under_keys = [cell for title, cell in zip(above, row, strict=False) if _is_key_title(title)]
    return all(not c or words.role_of(c) or words.kind_of(c) for c in under_keys[:1])


def _find_header(grid: Grid, start: int) -> list[int]:
    """The rows of the first header from `start` on."""
    sample = grid.rows[start : start + 2 * _HEADER_WITHIN]
    widths = Counter(_extent(row) for row in sample if any(map(is_number, row[1:])))
    usual = max(widths, key=lambda width: (widths[width], width), default=0)
    header: list[int] = []
    for i, row in enumerate(sample[:_HEADER_WITHIN], start):
        preamble = _extent(row) <= 2 < usual and not (header and any(map(is_number, row)))
        if is_comment(row) or preamble or (_is_lone(row) and row[0] and not is_number(row[0])):
            continue
        if _may_be_header(row) and (not header or _continues(grid.rows[header[-1]], row)):
            header.append(i)
        elif header:
            return header
    return []


def _levels(grid: Grid, header: list[int]) -> list[list[str]]:
    """The lowest header row, and those above that it needs, as `Mean,Std,Mean,Std` needs names."""
    width = max(_extent(grid.rows[i]) for i in header)
    rows = [(grid.rows[i] + [""] * width)[:width] for i in header]
    rows = [["" if re.match(r"Unnamed: \d+", cell) else cell for cell in row] for row in rows]
    levels = [rows.pop()]
    while rows:
        above, paths = rows.pop(), list(zip(*levels, strict=True))
        titled = [path for path in paths if any(path)]
        completes = any(title and not any(path) for title, path in zip(above, paths, strict=True))
        statistics = sum(bool(words.kind_of(path[0])) for path in titled) > 1
        if not (completes or statistics or len(set(titled)) < len(titled)):
            break
        levels.insert(0, _spread(above, levels[0]))
    return levels


def _spread(above: list[str], below: list[str]) -> list[str]:
    """Spread upper titles over their columns: `f,DE,,PSO,` becomes `f,DE,DE,PSO,PSO`."""
    keys = 0
    while keys < len(below) - 1 and (not below[keys] or words.role_of(below[keys])):
        keys += 1
    titles = filled(above[keys:], below[keys:])
    if not titles[0] and keys and not words.role_of(above[keys - 1]):
        titles = filled([above[keys - 1], *above[keys + 1 :]], [""])
    return above[:keys] + titles


def _stacked(grid: Grid) -> Iterator[Block]:
    """The tables that lie one below the other, each with the lines of title above it."""
    start, title = 0, ""
    while header := _find_header(grid, start):
        levels = _levels(grid, header)
        above = range(start, header[-len(levels)])[-3:]
        title = " ".join(cell for i in above for cell in grid.rows[i] if cell) or title
        block = Block(grid, title, header[-1], levels)
        start = _read_body(block, [grid.rows[i] for i in header])
        _check_widths(block)
        yield block


def _read_body(block: Block, header: list[list[str]]) -> int:
    """Add the rows of data, and return where the next table or its title starts."""
    rows, section, subtitles = block.grid.rows, "", list[int]()
    corners = {row[0] for row in header}
    first = next((r for r in rows[block.header + 1 :][:99] if any(map(is_number, r[1:]))), [])
    numeric = [i for i, cell in enumerate(first) if i and is_number(cell)] or [1]
    probe = numeric[-1]
    later = (i for i in block.grid.starts if i > block.header)  # a longtable may have no header
    end = next((i for i in later if any(map(_may_be_header, rows[i : i + 3]))), len(rows))
    for i in range(block.header + 1, end):
        row = rows[i]
        ordinary = len(row) > probe and row[probe][:1] in _DIGITS and row[0] not in corners
        if not ordinary or is_comment(row):
            if is_comment(row) or (_is_lone(row) and not any(map(is_number, row))):
                subtitles.append(i)
                continue
            if block.rows and (row in header or _starts_table(rows[i : i + 5], numeric)):
                return subtitles[0] if subtitles else i
            if _is_annotation(row, numeric):
                continue
        if subtitles:
            section = next(filter(None, rows[subtitles[-1]]))
            if not block.rows and not block.levels[-1][0] and words.role_of(section):
                block.levels[-1][0], section = section, ""  # pandas puts an index's name here
            subtitles.clear()
        block.rows.append(i)
        block.sections.append(section)
    return end


def _starts_table(rows: list[list[str]], numeric: list[int]) -> bool:
    """Whether the first of these rows is the header of a new table, as `Method,Seconds` is."""
    row = rows[0]
    if not _may_be_header(row) or not any(
        c[:1] in _DIGITS or is_number(c) for x in rows[1:] for c in x[1:]
    ):
        return False
    titles = {row[i] for i in numeric if i < len(row) and words.bare(row[i])}
    in_words = (
        (len(titles) > 1 or _extent(row) <= numeric[-1])
        and titles
        and not any(title[0] in _DIGITS for title in titles)
    )
    return _is_key_title(row[0]) or bool(in_words and not words.is_summary(row[0]))


def _is_annotation(row: list[str], numeric: list[int]) -> bool:
    """Whether a row has only marks or spreads for the one above, as `,+,-` or `,(0.1),(0.2)`."""
    cells = [cell for cell in row if cell]
    return not any(row[: numeric[0]]) and all(c[0] in "([±" or not words.bare(c) for c in cells)


def _check_widths(block: Block) -> None:
    """Refuse numbers beyond the header, as in `f,A,B / f1,1,5,2`: the columns have slipped."""
    width, rows = len(block.levels[0]), block.grid.rows
    beyond = [i for i in block.rows if len(rows[i]) > width and any(rows[i][width:])]
    if not beyond:
        return
    header = rows[block.header]
    one_short = len(header) == width and all(_extent(rows[i]) == width + 1 for i in block.rows)
    named_rows = not _is_key_title(header[0]) and not any(
        is_number(rows[i][0]) for i in beyond[:99]
    )
    if one_short and named_rows and len(block.levels) == 1:
        block.levels[0].insert(0, "")  # R writes no title over its row names
        return
    if any(is_number(cell) for i in beyond for cell in rows[i][width:]) or len(header) == width:
        raise InputError(
            f"{block.grid.place(beyond[0])} has more cells than the header. Give every column a "
            "title, and put quotes round cells that contain the separator."
        )
    block.has_stray_cells = True
