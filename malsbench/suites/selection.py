"""The lists that --dim and --func take."""

import re
from collections.abc import Iterable, Sequence

from malsbench.errors import InputError, unknown_name
from malsbench.lists import split_list
from malsbench.suites.suite import Suite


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


def parse_functions(
    values: Iterable[object], suite: Suite, orders: Iterable[Sequence[str]] = ()
) -> list[int]:
    """The numbers of the functions that are named, or given by number or in ranges.

    An own suite may differ from one dimension to the next. `orders` has its names at each, and a
    number is then a position in each of them.
    """
    names = {entry.name.lower(): number for number, entry in suite.functions.items()}
    positions = [[names[name.lower()] for name in order] for order in orders]
    positions = positions or [list(range(1, max(suite.functions) + 1))]
    count, numbers = max(map(len, positions)), set[int]()
    for value in map(str, values):
        for item in [value] if value.lower() in names else split_list([value]):
            if item.lower() in names:
                numbers.add(names[item.lower()])
            elif item.lower() == "all":
                numbers.update(suite.runnable)
            elif (chosen := function_range(item)) is None:
                simple = (name for name in names if "+" not in name)  # a hybrid's is no help
                raise unknown_name("function", item, [*simple, *suite.function_names])
            elif chosen[0] < 1 or chosen[-1] > count:
                raise InputError(f"Unknown function in {item!r}. The suite has f1 to f{count}.")
            elif len(chosen) == 1 and not orders and chosen[0] not in suite.functions:
                raise InputError(f"{suite.title} has no f{chosen[0]}, which was withdrawn.")
            elif len(chosen) == 1 and not orders:
                numbers.add(chosen[0])
            else:
                in_range = {n for order in positions for n in order[chosen[0] - 1 : chosen[-1]]}
                numbers.update(in_range.intersection(suite.runnable))
    return sorted(numbers)
