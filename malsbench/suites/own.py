"""A user's own suite as a study describes it. Nothing here runs the user's code."""

import math
import statistics
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import TypeAlias

import msgspec

from malsbench.errors import listed
from malsbench.problem.bounds import MAX_DIM
from malsbench.suites.registry import DEFAULT
from malsbench.suites.suite import Entry, Suite

NOISY_SAMPLES = 30  # evaluations behind the mean of a noisy function
_ROUNDING = 1e-9  # of a value. Another CPU may change it by so much.
_CANCELLATION = 1e-12  # of a function's usual values. Rounding may move a value near 0 by so much.
_STANDARD_ERRORS = 6  # by which two noisy means differ less than once in a million
_SPREAD_RATIO = 3  # beyond which two functions have different amounts of noise


class Probe(msgspec.Struct, frozen=True, array_like=True):
    """A function's value at one point. For a noisy one, the mean and deviation of its values."""

    value: float | None  # None if it is never finite
    spread: float = 0.0
    is_continuous: bool = False  # it is noisy, and has never given the same value twice

    @classmethod
    def of(cls, values: Sequence[float]) -> "Probe":
        """The probe of some values of one point. Those that are not finite are left out."""
        finite = [float(value) for value in values if math.isfinite(value)]
        if len(finite) < 2:
            return cls(finite[0] if finite else None)
        is_continuous = len(set(finite)) == len(finite) > NOISY_SAMPLES / 2
        return cls(statistics.mean(finite), statistics.stdev(finite), is_continuous)

    def agrees_with(self, other: "Probe", rounding: float = 0.0) -> bool:
        """Whether one function could have given both. They may differ by `rounding`."""
        if self.value is None or other.value is None:
            return self.value == other.value
        noise = _STANDARD_ERRORS * math.hypot(self.spread, other.spread)
        if self.spread and other.spread:
            noise /= math.sqrt(NOISY_SAMPLES)
        elif self.is_continuous or other.is_continuous:
            noise = 0.0  # only discrete noise can go unseen in one of them
        return math.isclose(self.value, other.value, rel_tol=_ROUNDING, abs_tol=noise + rounding)

    def has_spread_of(self, other: "Probe") -> bool:
        """Whether both have about as much noise, as far as that can be told."""
        low, high = sorted([self.spread, other.spread])
        if low == 0:
            return not (self.is_continuous or other.is_continuous)
        return high <= _SPREAD_RATIO * low


class BestPoint(msgspec.Struct, frozen=True):
    """The best point that a study has found of a function. It is the likeliest to touch a limit."""

    x: list[float]
    probe: Probe


class Description(msgspec.Struct, frozen=True):
    """What identifies one function at one dimension, and what its runs have shown of it."""

    name: str
    variables: int
    minimum: float | None
    lowest_bound: float
    highest_bound: float
    bounds_digest: str
    probes: tuple[Probe, ...] = ()  # at the fixed points of user/probing.py
    noisy: bool = False  # it has given two values for one point
    best: BestPoint | None = None
    failed_samples: int = 0  # fresh evaluations of its runs' best points that were not finite
    has_groups: bool = False  # its true ones are known

    @property
    def rounding(self) -> float:
        """How far another CPU may move a value that is tiny beside those at the fixed points."""
        sizes = [abs(probe.value) for probe in self.probes if probe.value is not None]
        return _CANCELLATION * min(sizes, default=0.0)

    def difference_from(self, other: "Description") -> str | None:
        """What shows that this is another problem than `other`, in a few words, or else None."""
        if self.bounds_digest != other.bounds_digest:
            return "other bounds"
        if self.minimum != other.minimum:
            return "another minimum"
        pairs = list(zip(self.probes, other.probes, strict=False))
        if pairs and not any(ours.has_spread_of(theirs) for ours, theirs in pairs):
            return "another amount of noise"
        if not all(ours.agrees_with(theirs) for ours, theirs in pairs):
            return "other values at the same points"
        return None


Descriptions: TypeAlias = dict[int, list[Description]]  # by dimension, in the suite's order


def notes_on_noise(descriptions: Descriptions) -> Iterator[str]:
    """Sentences on how the runs on noisy functions were scored."""
    every = [one for described in descriptions.values() for one in described]
    if noisy := dict.fromkeys(one.name for one in every if one.noisy):
        yield (
            f"On {listed(noisy)}, one point has given two values. So a run's error there is the "
            f"mean of {NOISY_SAMPLES} fresh evaluations of its best point, outside the budget. Its "
            "curve is the best draw so far, but never below that mean."
        )
    if failing := [one for one in every if one.failed_samples]:
        yield (
            f"{sum(one.failed_samples for one in failing)} of the fresh evaluations on "
            f"{listed(dict.fromkeys(one.name for one in failing))} failed to give a finite value. "
            "A run has the mean of its others, and is infeasible only if most of its own failed."
        )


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
