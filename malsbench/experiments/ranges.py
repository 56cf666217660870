"""The values that `tune` may give a parameter: a range of numbers, or a list."""

import math
from dataclasses import dataclass
from typing import Any, TypeAlias

from malsbench.errors import InputError
from malsbench.lists import split_list
from malsbench.study.variants import Variant, check_settings
from malsbench.validation import value_of

_DIGITS = 4  # of a real value. More would only make the labels harder to read.
_LARGEST = 1e15  # of an end, so that whole numbers are exact as floats
_FORMS = "Write LOW:HIGH, LOW:HIGH:log, or a list such as a,b,c."


@dataclass(frozen=True)
class Interval:
    """The real or the whole numbers from `low` to `high`, both included."""

    low: float
    high: float
    is_whole: bool
    is_log: bool

    def __str__(self) -> str:
        kind = "whole" if self.is_whole else "real"
        scale = ", on a log scale" if self.is_log else ""
        return f"{kind} numbers from {self.low:g} to {self.high:g}{scale}"

    def rounded(self, value: float) -> float:
        """The value with few digits, but still with thousands of steps between the ends."""
        if self.is_whole:
            return value
        size = min(value, self.high - self.low) if self.is_log else self.high - self.low
        decimals = _DIGITS - 1 - math.floor(math.log10(size))
        return min(max(round(value, decimals), self.low), self.high)

    def examples(self) -> list[Any]:
        """Values that the algorithm must accept: the ends, and one inside."""
        inner = self.low + (self.high - self.low) / math.pi
        return [self.low, self.high, int(inner) if self.is_whole else self.rounded(inner)]


@dataclass(frozen=True)
class Listing:
    """Values as the user has written them."""

    values: tuple[str, ...]

    def __str__(self) -> str:
        return f"one of {', '.join(self.values)}"

    def examples(self) -> list[Any]:
        return list(self.values)


Range: TypeAlias = Interval | Listing


def parse_ranges(texts: dict[str, str], start: Variant) -> dict[str, Range]:
    """The range of each parameter, under its own spelling. The algorithm must accept them."""
    check_settings(texts, [start])
    ranges: dict[str, Range] = {}
    for given, text in texts.items():
        name = start.parameter_named(given) or given
        if name in ranges:
            raise InputError(f"{name} has two ranges. Give it one.")
        ranges[name] = _parsed(name, text, start.algorithm.settings().get(name))
        for value in ranges[name].examples():
            start.with_settings({name: value})
    return ranges


def _parsed(name: str, text: str, start: object) -> Range:
    """A range is of whole numbers if its ends are, unless the parameter starts as a real one."""
    if ":" not in text or "," in text:
        if len(values := split_list([text])) < 2:
            raise InputError(f"The range of {name}, {text!r}, leaves nothing to choose. {_FORMS}")
        return Listing(tuple(values))
    low, high, *scale = (value_of(part.strip().lower()) for part in text.split(":"))
    are_numbers = all(type(end) in (int, float) and abs(end) <= _LARGEST for end in (low, high))
    if not are_numbers or scale not in ([], ["log"]):
        raise InputError(f"Cannot read the range of {name}, {text!r}. {_FORMS}")
    if low >= high:
        raise InputError(f"The range of {name}, {text}, is empty. Put the lower end first.")
    if scale and low <= 0:
        raise InputError(f"The range of {name} is on a log scale, so it must start above 0.")
    is_whole = isinstance(low, int) and isinstance(high, int) and not isinstance(start, float)
    if not is_whole:
        low, high = float(low), float(high)
    return Interval(low, high, is_whole, is_log=bool(scale))


def place_of(start: Variant, ranges: dict[str, Range]) -> dict[str, Any] | None:
    """The start's value in each range. None if any of them lies outside its range."""
    values = {}
    for name, allowed in ranges.items():
        if isinstance(allowed, Listing):
            same = (
                x for x in allowed.values if start.with_settings({name: x}).label == start.label
            )
            values[name] = next(same, None)
        else:
            value: Any = start.algorithm.settings().get(name)
            is_inside = type(value) in (int, float) and allowed.low <= value <= allowed.high
            values[name] = value if is_inside else None
    return None if None in values.values() else values
