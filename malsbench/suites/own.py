"""A user's own suite as a study describes it. Nothing here runs the user's code."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import TypeAlias

import msgspec

from malsbench.problem.bounds import MAX_DIM
from malsbench.suites.registry import DEFAULT
from malsbench.suites.suite import Entry, Suite

NOISY_SAMPLES = 30  # evaluations behind the mean of a noisy function
_ROUNDING = 1e-9  # of a value. Another CPU may change it by so much.
_STANDARD_ERRORS = 6  # by which two noisy means differ less than once in a million
_SPREAD_RATIO = 3  # beyond which two functions have different amounts of noise


class Probe(msgspec.Struct, frozen=True, array_like=True):
    """A function's value at one fixed point. For a noisy one, its mean and its deviation."""

    value: float | None  # None if it is not finite
    spread: float = 0.0

    def agrees_with(self, other: "Probe") -> bool:
        if self.value is None or other.value is None:
            return self.value == other.value
        noise = _STANDARD_ERRORS * math.hypot(self.spread, other.spread) / NOISY_SAMPLES**0.5
        return math.isclose(self.value, other.value, rel_tol=_ROUNDING, abs_tol=noise)


class Description(msgspec.Struct, frozen=True):
    """What identifies one function at one dimension."""

    name: str
    variables: int
    minimum: float | None
    lowest_bound: float
    highest_bound: float
    bounds_digest: str
    probes: tuple[Probe, ...] = ()  # formats before 4 have none
    noisy: bool = False  # it has given two values for one point

    def difference_from(self, other: "Description") -> str | None:
        """What shows that this is another problem than `other`, in a few words, or else None."""
        if self.bounds_digest != other.bounds_digest:
            return "other bounds"
        if self.minimum != other.minimum:
            return "another minimum"
        pairs = list(zip(self.probes, other.probes, strict=False))
        if not all(ours.agrees_with(theirs) for ours, theirs in pairs):
            return "other values at the same points"
        noisy = [(a.spread, b.spread) for a, b in pairs if a.spread or b.spread]
        wider = [max(pair) > _SPREAD_RATIO * min(pair) for pair in noisy]
        return "another amount of noise" if pairs and sum(wider) == len(pairs) else None


Descriptions: TypeAlias = dict[int, list[Description]]  # by dimension, in the suite's order


def own_suite(name: str, descriptions: Descriptions) -> Suite:
    """The suite of these functions. It has SOCO's budget, and no run stops early."""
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
        solved=None,
        module="",
        numbered=False,
    )
