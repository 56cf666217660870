"""What a report is made of, whatever it is written as."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from matplotlib.figure import Figure

CONTROL = "{control}"  # in a table's caption, this stands for the name of its control
_PLAIN_POWERS = range(-4, 9)  # of ten, for which a number is easier to read without an exponent


class Cell(NamedTuple):
    """A cell of a table, with its emphasis and its additions."""

    text: str
    marked: bool = False  # bold: the best of its row, or a significant difference of a pair
    aside: str = ""  # small, after the text
    sign: str = ""  # a test's mark, after the text
    tone: str = ""  # a colour that repeats what the text says: good, fair, poor, bad or none
    spread: str = ""  # follows the text after a ±


@dataclass
class Table:
    """A table that can be shown in HTML, in LaTeX and in the terminal."""

    name: str  # of its file
    wording: str  # of its caption
    header: list[str]
    rows: list[list[Cell | str]]
    text_columns: int = 1  # these are set to the left, and the numbers after them to the right
    prose: bool = False  # its cells may wrap
    footer: int = 0  # so many of the last rows sum up the others
    control: str = ""

    @property
    def caption(self) -> str:
        return self.wording.replace(CONTROL, self.control) if self.control else self.wording

    def cells(self) -> list[list[Cell]]:
        return [[Cell(c) if isinstance(c, str) else c for c in row] for row in self.rows]


class Picture(NamedTuple):
    """A figure that is yet to be drawn, with its caption."""

    name: str
    caption: str
    draw: Callable[[float], "Figure"]  # at a width in inches. It must pickle, for other processes.
    fits_column: bool = False  # it can be read at the width of one column too


class Hyperlink(NamedTuple):
    text: str
    target: str


@dataclass
class Section:
    """A titled list of paragraphs, lists, tables, pictures and further sections."""

    title: str
    blocks: list["str | list[str] | Hyperlink | Table | Picture | Section"] = field(
        default_factory=list
    )
    folded: bool = False  # for a section inside another


def scientific(value: float) -> str:
    return "-" if math.isnan(value) else "0" if value == 0 else f"{value:.2e}"


def number(value: float, digits: int = 2) -> str:
    return "-" if math.isnan(value) else f"{value:.{digits}f}"


def significant(value: float, digits: int) -> str:
    """A number with at least so many digits, as in 7.0 and 5.9. Only a tiny one has an exponent."""
    if math.isnan(value):
        return "-"
    if math.isinf(value) or value == 0:
        return f"{value:g}"
    power = int(f"{value:.{digits - 1}e}".partition("e")[2])
    if not _PLAIN_POWERS[0] <= power <= _PLAIN_POWERS[-1]:
        return f"{value:.{digits - 1}e}"
    return f"{value:.{max(0, digits - 1 - power)}f}"


def p_value(p: float, limit: float, digits: int = 3) -> str:
    """Write p with `digits`, or with as many more as it takes to stay on its side of the limit."""
    texts = (significant(p, count) for count in range(digits, 18))
    return next(text for text in texts if (float(text) <= limit) == (p <= limit))


def verdict(significant: bool | None) -> Cell:
    """It is empty where no data could have given a significant result."""
    return Cell("") if significant is None else Cell("yes" if significant else "no", significant)


def assets_in(blocks: Iterable[object]) -> Iterator[Table | Picture]:
    """The tables and the pictures in these blocks and their sections."""
    for block in blocks:
        if isinstance(block, Section):
            yield from assets_in(block.blocks)
        elif isinstance(block, Table | Picture):
            yield block


def pictures_in(blocks: Iterable[object]) -> dict[str, Picture]:
    """The pictures in these blocks and their sections, by name."""
    return {asset.name: asset for asset in assets_in(blocks) if isinstance(asset, Picture)}
