"""The lists that flags take, given with commas or by repeating the flag."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from malsbench.errors import InputError
from malsbench.options import option

_COMMA_OUTSIDE_BRACKETS = re.compile(r",(?![^\[]*\])")


def split_list(values: Iterable[object]) -> list[str]:
    """The items, each once. A comma inside square brackets separates nothing."""
    items = (item.strip() for value in values for item in _COMMA_OUTSIDE_BRACKETS.split(str(value)))
    return list(dict.fromkeys(item for item in items if item))


def as_list(value: object) -> list[Any]:
    """One item, or several, as a list."""
    if isinstance(value, Iterable) and not isinstance(value, str | Mapping):
        return list(value)
    return [value]


def by_name(items: Iterable[object], example: str) -> dict[str, str]:
    """The text after the = of each item, by the parameter's name before it."""
    found: dict[str, str] = {}
    for item in map(str, items):
        name, equals, value = (part.strip() for part in item.partition("="))
        name = name.replace("-", "_")
        if not equals or not name:
            raise InputError(f"{item!r} names no parameter. Write NAME=VALUE, as in {example}.")
        if name in found:
            raise InputError(f"{name} is given twice. Give it once, as in {example}.")
        found[name] = value
    return found


def parse_settings(items: Iterable[str]) -> dict[str, str]:
    """The values of items such as ls_share=0.8, as texts, by their names."""
    return by_name(split_list(items), f"ls_share=0.8. To try several values, use {option('grid')}")
