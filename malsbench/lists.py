"""The lists that flags take, given with commas or by repeating the flag."""

import re
from collections.abc import Iterable

_COMMA_OUTSIDE_BRACKETS = re.compile(r",(?![^\[]*\])")


def split_list(values: Iterable[object]) -> list[str]:
    """The items, each once. A comma inside square brackets separates nothing."""
    items = (item.strip() for value in values for item in _COMMA_OUTSIDE_BRACKETS.split(str(value)))
    return list(dict.fromkeys(item for item in items if item))
