"""A user's own suite as a study describes it. Nothing here runs the user's code."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple, TypeAlias

from malsbench.problem.bounds import MAX_DIM
from malsbench.suites.registry import DEFAULT
from malsbench.suites.suite import Entry, Suite


class Description(NamedTuple):
    """One function at one dimension."""

    name: str
    variables: int
    minimum: float | None
    lowest_bound: float
    highest_bound: float
    bounds_digest: str


Descriptions: TypeAlias = dict[int, list[Description]]  # by dimension, in the suite's order


def own_suite(name: str, descriptions: Descriptions) -> Suite:
    """The suite of these functions. It has SOCO's protocol."""
    names = (one.name for dim in sorted(descriptions) for one in descriptions[dim])
    return replace(suite_of_names(name, names), dims=tuple(sorted(descriptions)))


def suite_of_names(name: str, function_names: Iterable[str]) -> Suite:
    """An own suite of which only the functions' names are known."""
    entries = {i: Entry(one) for i, one in enumerate(dict.fromkeys(function_names), 1)}
    return replace(
        DEFAULT,
        name=name,
        title=name.removeprefix("python:"),
        functions=entries,
        possible_dims=range(1, MAX_DIM + 1),
        groups={},
        module="",
    )
