"""Evaluates a user's function at a few points. That can show that it is not the one described."""

import hashlib
import math
from typing import Any

import numpy as np
from msgspec.structs import replace

from malsbench.files.contents import DIGEST_LENGTH
from malsbench.numerics.arrays import Floats
from malsbench.problem.bounds import checked_bounds
from malsbench.problem.user_objective import as_number
from malsbench.suites.own import NOISY_SAMPLES, Description, Probe
from malsbench.user.failures import describe
from malsbench.user.function import Function

# Variable i of a probe is at frac(i·√root) of its range, drawn towards the middle by the factor.
# The last lies near the middle, where a function with constraints is most likely to be finite.
_PROBES = ((2, 1.0), (3, 1.0), (5, 0.5), (7, 0.05))
_FIRST_DRAWS = 3  # at each probe. Noise like a coin's then goes unseen once in 256 times.
_ROUNDING = 1e-12  # of a value. A sum that threads add in another order may differ by so much.


class ProbeFails(Exception):
    """A function raises an exception where it has given a value before."""


def outline_of(function: Function) -> Description:
    """What can be said of a function without calling it."""
    lower, upper = checked_bounds(function.bounds)
    digest = hashlib.sha256(np.r_[lower, upper].astype("<f8").tobytes()).hexdigest()
    return Description(
        name=function.name[:],
        variables=len(lower),
        minimum=None if function.minimum is None else float(function.minimum),
        lowest_bound=float(lower.min()),
        highest_bound=float(upper.max()),
        bounds_digest=digest[:DIGEST_LENGTH],
        has_groups=function.groups is not None,
    )


class Prober:
    """Evaluates one function, and counts its calls."""

    def __init__(self, function: Function) -> None:
        self._function = function
        self.calls = 0

    def describe(self) -> Description:
        """The function's outline, with its values at the fixed points and any noise in them."""
        points = self._fixed_points()
        values = [self._values_or_nan(point, _FIRST_DRAWS) for point in points]
        is_noisy = not all(are_equal(draws[0], x) for draws in values for x in draws)
        if is_noisy:
            values = [self._values_or_nan(point, NOISY_SAMPLES) for point in points]
        probes = tuple(Probe.of(draws if is_noisy else draws[:1]) for draws in values)
        return replace(outline_of(self._function), probes=probes, noisy=is_noisy)

    def difference_from(self, stored: Description) -> str | None:
        """What shows that this is another problem than the stored one, in a few words, or None."""
        today = outline_of(self._function)
        if difference := today.difference_from(stored):
            return difference
        pairs = zip(self._fixed_points(), stored.probes, strict=False)
        probes = tuple(self._probe_again(point, probe) for point, probe in pairs)
        if difference := replace(today, probes=probes).difference_from(stored):
            return difference
        if stored.best:
            again = self._probe_again(np.array(stored.best.x), stored.best.probe, stored.rounding)
            if not again.agrees_with(stored.best.probe, stored.rounding):
                return "another value at the best point so far"
        return None

    def _probe_again(self, point: Floats, stored: Probe, rounding: float = 0.0) -> Probe:
        """Today's probe at a point. A mismatch is repeated, since rare noise may have caused it."""
        # Where it had no value, it may have raised an exception.
        evaluate = self._values_or_nan if stored.value is None else self._values_or_failure
        first = Probe.of(evaluate(point, NOISY_SAMPLES if stored.spread else 1))
        if first.agrees_with(stored, rounding) and first.has_spread_of(stored):
            return first
        values = evaluate(point, NOISY_SAMPLES)
        if not stored.spread and any(Probe.of([x]).agrees_with(stored, rounding) for x in values):
            return stored
        return Probe.of(values)

    def _fixed_points(self) -> list[Floats]:
        lower, upper = checked_bounds(self._function.bounds)
        points = []
        for root, factor in _PROBES:
            shares = np.arange(1, len(lower) + 1) * math.sqrt(root) % 1
            point = lower + (upper - lower) * (0.5 + factor * (shares - 0.5))
            points.append(point.clip(lower, upper))
        return points

    def values(self, point: Floats, count: int) -> list[float]:
        """So many fresh values of a point."""
        return [self._value(point) for _ in range(count)]

    def _value(self, point: Floats) -> float:
        self.calls += 1
        returned: Any = self._function.value_at(point.copy())
        return as_number(returned)

    def _values_or_nan(self, point: Floats, count: int) -> list[float]:
        try:
            return self.values(point, count)
        except (Exception, SystemExit):  # a run that comes here fails, and says why
            return [math.nan]

    def _values_or_failure(self, point: Floats, count: int) -> list[float]:
        try:
            return self.values(point, count)
        except (Exception, SystemExit) as error:
            raise ProbeFails(describe(error)) from None


def are_equal(first: float, second: float) -> bool:
    """Whether two values of one point show no noise."""
    both_nan = math.isnan(first) and math.isnan(second)
    return both_nan or math.isclose(first, second, rel_tol=_ROUNDING)
