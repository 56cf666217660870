"""The lists that --alg, --dim and --func take."""

import re
from collections.abc import Iterable

from malsbench.errors import InputError, unknown_name
from malsbench.suites.suite import Suite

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


def _is_plain(name: str) -> bool:
    return "+" not in name


def parse_functions(values: Iterable[object], suite: Suite) -> list[int]:
    names = {definition.name.lower(): number for number, definition in suite.functions.items()}
    numbers: set[int] = set()
    for item in split_list(values):
        if item.lower() == "all":
            numbers.update(suite.functions)
        elif item.lower() in names:
            numbers.add(names[item.lower()])
        elif (chosen := function_range(item)) is None:
            raise unknown_name("function", item, [*suite.function_names, *filter(_is_plain, names)])
        elif not set(chosen) <= set(suite.functions):
            raise InputError(
                f"Unknown function in {item!r}. The suite has f1 to f{max(suite.functions)}."
            )
        else:
            numbers.update(chosen)
    return sorted(numbers)
