"""Numbers as people write them: 1,5 or 1.2E−03 or 0.00E + 00 or **1.2e-3** ± 4e-4 (+)."""

import math
import re
import unicodedata
from collections.abc import Callable, Sequence
from contextlib import suppress
from decimal import Decimal

from malsbench.errors import InputError
from malsbench.files.grid import TypedNumber
from malsbench.files.markdown import plain_cell

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_PLAIN_SIGNS = re.compile(r"[-+.eE0-9]*")  # `float` alone would also take nan, inf and 1_000
_INFINITE = re.compile(r"(?i)\+?(inf|infinity|∞)\s*((±|\().*)?")
# A deviation after its mean. A whole number in brackets is more often a rank.
_SPREAD = re.compile(r"(?:±|\+/-|\+-)\s*([^()\[\]†‡*]*\d)|\d\s*\(([^()a-z]*[.,eE][^()a-df-z]*|0)\)")
_DASHES = dict.fromkeys(map(ord, "−–—‐‑"), "-")
_MARKUP = re.compile(r"[\\<{]|^[*_`]")
_FOOTNOTE = re.compile(r"(?<=[\d)])(?<![x×*· ]10)(?<!^10)[⁺⁻⁰¹²³⁴-⁹ᵃᵇᶜᵈᵉ]+$")
_SUPERSCRIPT_POWER = re.compile(r"10(?=[⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹])")
_WRITTEN = re.compile(
    r"""['*†‡]*(?P<sign>[+-]?)\s*(?P<digits>[\d.,](?:[\d.,]|[ '’](?=\d{3}(?!\d)))*)
    (?:\s*(?:[eEdD]|[x×*·]\s*10\s*\^)\s*(?P<power>[+-]?\s*\d+))?
    \s*(?P<percent>%)?
    (?:[\s^_]*(?:  # what we do not use:
        (?:±|\+/-|\+-).*  # a spread,
        |[(\[][-+\d\s.,;eE%×^±=≈~<>*†‡]*[)\]]  # a spread, a rank or a mark in brackets,
        |\(\s*[\d.,]+\s*(?:m?s|secs?|seconds|min|h)\s*\)  # a time,
        |[-+=≈~<>*†‡§•◦○●↑↓↔▲▼△▽⊕⊖⊙]  # a test's mark,
        |(?<=\^)[a-z]  # or a footnote
    ))*+""",
    re.VERBOSE | re.ASCII,
)
# A whole part, perhaps in groups of three, and a fraction: one pattern for each decimal mark
_WITH_MARK = {
    ".": re.compile(r"(\d*|[1-9]\d{0,2}([, '’]\d{3})+)(\.\d*)?"),
    ",": re.compile(r"(\d*|[1-9]\d{0,2}([. '’]\d{3})+)(,\d*)?"),
}


def parse_numbers(
    cells: Sequence[str], place: Callable[[int], str], separator: str = ""
) -> list[float]:
    """Every cell as a number, or NaN if it is none. All the cells share one decimal mark."""
    if separator != ";" and _PLAIN_SIGNS.fullmatch("".join(cells)):
        with suppress(ValueError):
            return list(map(float, cells))
    readings = [_readings(cell) for cell in cells]
    mark = _decimal_mark(cells, readings, place, separator)
    return [reading.get(mark, math.nan) for reading in readings]


def parse_spreads(cells: Sequence[str]) -> list[float]:
    """The deviation that each cell has after its mean, as in 1.5 ± 0.2 or 1.5 (0.2), or NaN."""
    if _PLAIN_SIGNS.fullmatch("".join(cells)):
        return [math.nan] * len(cells)
    found = (_SPREAD.search(re.sub(r"[*$]", "", cell)) for cell in cells)
    readings = (_readings(match[1] or match[2]) if match else {} for match in found)
    mark = "." if any("." in cell for cell in cells) else ","
    return [abs(reading.get(mark, math.nan)) for reading in readings]


def parse_roundings(cells: Sequence[str]) -> list[float]:
    """How far each cell's number may lie from the true one: half a unit of its last digit.

    A spreadsheet drops trailing zeros, so its numbers have as many digits as the longest of them.
    """
    typed = [Decimal(cell).normalize() for cell in cells if isinstance(cell, TypedNumber)]
    digits = max((len(number.as_tuple().digits) for number in typed), default=0)
    return [_rounding(cell, digits) for cell in cells]


def _rounding(cell: str, typed_digits: int) -> float:
    if isinstance(cell, TypedNumber):
        number = Decimal(cell)
        last = number.adjusted() - typed_digits + 1
        return float(f"5e{last - 1}") if number.is_finite() and number else 0.0
    match = _written(cell)
    if match is None:
        return 0.0
    _, *fractions = re.split("[.,]", match["digits"])
    is_zero = not re.search("[1-9]", match["digits"])
    if is_zero and (match["power"] or not fractions):  # 0 and 0.00e+00 are exact, unlike 0.00
        return 0.0
    decimals = len(fractions[-1]) if fractions else 0
    return float(f"5e{_power_of(match) - decimals - 1}")


def is_in_brackets(cell: str) -> bool:
    """Whether a number stands wholly in round brackets, as a spreadsheet writes a negative one."""
    return bool(re.fullmatch(r"\([^()]*\)", cell)) and is_number(cell)


def is_number(cell: str) -> bool:
    return bool(_PLAIN.fullmatch(cell) or _readings(cell))


def whole_number(cell: str) -> int | None:
    """A count, such as 30, 30.0, 1,000 or 1.2E+05."""
    if re.fullmatch(r"[1-9]\d{0,2}([, '’]\d{3})+|[1-9]\d{0,2}(\.000)+", cell):
        return int(re.sub(r"\D", "", cell))
    value = float(text) if _PLAIN.fullmatch(text := cell.replace(",", ".")) else math.nan
    return int(value) if 0 <= value < 1e15 and value % 1 == 0 else None


def _readings(cell: str) -> dict[str, float]:
    """The cell's value under each decimal mark with which it is a number."""
    if isinstance(cell, TypedNumber):
        return dict.fromkeys(_WITH_MARK, float(cell))
    if _INFINITE.fullmatch(cell):
        return dict.fromkeys(_WITH_MARK, math.inf)
    if (match := _written(cell)) is None:
        return {}
    digits, readings = match["digits"], {}
    for mark, pattern in _WITH_MARK.items():
        grouped = re.search(rf"[^\d{mark}]", digits)
        if pattern.fullmatch(digits) and not (grouped and match["power"]):
            bare = re.sub(rf"[^\d{mark}]", "", digits).replace(",", ".")
            readings[mark] = float(f"{match['sign']}{bare}e{_power_of(match)}")
    return readings


def _written(cell: str) -> re.Match[str] | None:
    """The parts of the number in a cell, without any markup."""
    if not cell.isascii():
        cell = _SUPERSCRIPT_POWER.sub("10^", _FOOTNOTE.sub("", cell))
        cell = unicodedata.normalize("NFKC", cell).translate(_DASHES)
    if _MARKUP.search(cell):
        cell = plain_cell(cell)
    cell = cell.removeprefix('="').strip('$ "')
    match = _WRITTEN.fullmatch(re.sub(r"^[(\[]([^()\[\]]*)[)\]]$", r"\1", cell))
    return match if match and re.search(r"\d", match["digits"]) else None


def _power_of(match: re.Match[str]) -> int:
    """The power of ten that a written number's digits are to be multiplied by."""
    return int((match["power"] or "0").replace(" ", "")[:9]) - (2 if match["percent"] else 0)


def _decimal_mark(
    cells: Sequence[str],
    readings: list[dict[str, float]],
    place: Callable[[int], str],
    separator: str,
) -> str:
    """The mark that some cell proves. If none does, a cell that depends on it is refused."""
    proof: dict[str, int] = {}
    for i, reading in enumerate(readings):
        if len(reading) == 1:
            proof.setdefault(next(iter(reading)), i)
    if len(proof) == 2:
        point, comma = proof["."], proof[","]
        raise InputError(
            f"{place(point)} has a decimal point ({cells[point]}), but {place(comma)} has a "
            f"decimal comma ({cells[comma]}). Use one of them throughout."
        )
    if proof:
        return next(iter(proof))
    for i, reading in enumerate(readings):
        if len(set(reading.values())) > 1 and ("," in cells[i] or separator == ";"):
            raise InputError(
                f"{place(i)}: {cells[i]} could be {reading['.']:g} or {reading[',']:g}. "
                "Save the numbers without thousands separators, or in exponent notation."
            )
    return "."
