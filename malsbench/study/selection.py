"""The lists that --alg, --dim and --func take, and the labels of variants."""

import re
from collections.abc import Iterable, Mapping

from malsbench.algorithms.registry import REGISTRY
from malsbench.errors import InputError, unknown_name
from malsbench.suite.table import FUNCTION_NAMES, SUITE

_COMMA_OUTSIDE_BRACKETS = re.compile(r",(?![^\[]*\])")


def split_list(values: Iterable[object]) -> list[str]:
    """Items given repeatedly or with commas, each once."""
    items = (item.strip() for value in values for item in _COMMA_OUTSIDE_BRACKETS.split(str(value)))
    return list(dict.fromkeys(item for item in items if item))


def parse_dims(values: Iterable[object]) -> list[int]:
    items = [word for item in split_list(values) for word in item.split()]
    for item in items:
        if not re.fullmatch(r"\d{1,9}", item):
            raise InputError(f"{item!r} is not a dimension. Give whole numbers, such as 50,100.")
    return sorted(set(map(int, items)))


def function_range(item: str) -> range | None:
    """The numbers that 4, f4, 12-19 or f12-f19 stand for. None if it is not of that form."""
    match = re.fullmatch(r"f?(\d{1,4})(?:\s*[-–]\s*f?(\d{1,4}))?", item, re.IGNORECASE)
    if not match:
        return None
    first, last = int(match[1]), int(match[2] or match[1])
    if first > last:
        raise InputError(f"The range {item} runs backwards. Write it as {last}-{first}.")
    return range(first, last + 1)


def parse_functions(values: Iterable[object]) -> list[int]:
    names = {definition.name.lower(): number for number, definition in SUITE.items()}
    numbers: set[int] = set()
    for item in split_list(values):
        if item.lower() == "all":
            numbers.update(SUITE)
        elif item.lower() in names:
            numbers.add(names[item.lower()])
        elif (chosen := function_range(item)) is None:
            raise unknown_name("function", item, [*FUNCTION_NAMES, *list(names)[:11]])
        elif not set(chosen) <= set(SUITE):
            raise InputError(f"Unknown function in {item!r}. The suite has f1 to f19.")
        else:
            numbers.update(chosen)
    return sorted(numbers)


def parse_settings(items: Iterable[str]) -> dict[str, str]:
    settings = {}
    for item in split_list(items):
        name, equals, value = item.partition("=")
        if not equals or not name.strip():
            raise InputError(f"{item!r} is not a setting. Write NAME=VALUE, as in ls_share=0.8.")
        settings[name.strip().lower().replace("-", "_")] = value.strip()
    return settings


def split_label(label: str) -> tuple[str, str]:
    """ma-ssw[ls_share=0.8] as ("ma-ssw", "ls_share=0.8"). A default has no second part."""
    match = re.fullmatch(r"([^\[\]]+)\[([^\[\]=]+=[^\[\]]*)\]", label)
    return (match[1].strip(), match[2]) if match else (label, "")


def family(label: str) -> str:
    """The algorithm of which a label is the default, a variant or an old revision."""
    name = split_label(re.sub(r"@[0-9a-f+]+$", "", label))[0]
    return name if name in REGISTRY or ":" in name else split_label(label)[0]


def revision_label(label: str, revision: str) -> str:
    return f"{label}@{revision}"


def variant_label(name: str, changes: Mapping[str, object]) -> str:
    listed = ",".join(f"{key}={str(value).lower()}" for key, value in sorted(changes.items()))
    return f"{name}[{listed}]" if changes else name
