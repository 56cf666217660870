"""Groups of variables that interact. Nothing here needs the compiler."""

import numbers
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from malsbench.errors import InputError

Groups: TypeAlias = list[list[int]]  # each has variables, counted from 0. They may overlap.

MAX_GROUP_MEMBERS = 10**6  # in all the groups together


class NotedGroups(NamedTuple):
    """The groups that an algorithm has found, with the evaluations spent by then."""

    evaluations: int
    groups: Groups


def checked_groups(given: Any, dim: int) -> Groups:
    """Any sequences of variables as lists. A variable that does not exist is refused."""
    groups, members = [], 0
    for place, group in enumerate(_items(given)):
        variables = _items(group)
        for variable in variables:
            is_number = isinstance(variable, numbers.Real) and not isinstance(variable, bool)
            if not (is_number and 0 <= variable < dim and variable % 1 == 0):
                raise InputError(
                    f"Group {place} has the variable {variable!r:.40}, but the variables are the "
                    f"whole numbers from 0 to {dim - 1}. Groups and variables count from 0."
                )
        groups.append(list(dict.fromkeys(map(int, variables))))
        if (members := members + len(variables)) > MAX_GROUP_MEMBERS:
            raise InputError(f"The groups have over {MAX_GROUP_MEMBERS:,} members. Join some.")
    return [group for group in groups if group]


def _items(given: Any) -> list[Any]:
    items = given.tolist() if isinstance(given, np.ndarray) else given
    if not isinstance(items, Iterable) or isinstance(items, str | dict):
        raise InputError(
            f"Groups are lists of variables, as in [[0, 1], [2, 3, 4]], but there is {given!r:.40} "
            "in place of a list."
        )
    return list(items)


def flattened(groups: Groups) -> list[int]:
    """The form in which machine code and programs have groups: each size, and then the members."""
    return [number for group in groups for number in (len(group), *group)]


def unflattened(numbers: Sequence[float]) -> list[Any]:
    """The groups of a `flattened` list. Their variables are yet to be checked."""
    groups, start = [], 0
    while start < len(numbers):
        size = numbers[start]
        if not (0 <= size < len(numbers) - start and size % 1 == 0):
            raise InputError(f"A group was announced with {size:g} variables, which do not follow.")
        groups.append(
            [int(x) if x % 1 == 0 else x for x in numbers[start + 1 : start + 1 + int(size)]]
        )
        start += 1 + int(size)
    return groups
