"""The problem as another library's algorithm gets it."""

from collections.abc import Callable
from contextlib import suppress
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from malsbench.numerics.arrays import Floats
from malsbench.user.interface import Problem
from malsbench.user.programs.protocol import draw_seed


class Attempt(NamedTuple):
    """What an adapter hands to its library for one search."""

    objective: Callable[[Any], Any]  # of a point or a batch, which may leave the bounds
    lower: Floats
    upper: Floats
    budget: int
    seed: int

    @property
    def usual_range(self) -> float:
        """The mean range of a variable, of which a first step is a share."""
        return float(np.mean(self.upper - self.lower))


class _Diverged(BaseException):
    """A library has asked for a point that is not finite. Its search is lost, and starts again."""


def search_with(
    adapter: ModuleType, method: str, problem: Problem, rng: np.random.Generator, /, **options: Any
) -> None:
    """Let a library search, again and again until the budget is spent.

    It sees the problem's own coordinates. But a narrow variable is stretched to about the range of
    the widest, so that one step size suits all. The factor is a power of two, which is exact.
    """
    lower, upper = problem.lower, problem.upper
    log_ranges = np.log2(upper - lower)
    powers = np.rint(log_ranges.max() - log_ranges).astype(np.intc)
    is_stretched = bool(powers.any())
    surely_from, surely_to = float(lower.max()), float(upper.min())

    def objective(points: Any) -> Any:
        x = np.asarray(points, float)
        x = np.ldexp(x, -powers) if is_stretched else x
        # A quick look. argmin and argmax find a NaN too, in a third of the time of min and max.
        is_inside = x.size and surely_from <= x.item(x.argmin()) and x.item(x.argmax()) <= surely_to
        if not (is_inside or np.isfinite(x).all()):
            raise _Diverged
        return problem(x if is_inside else mirrored(x, lower, upper))

    while (spent := problem.evaluations) < problem.max_evals:
        bounds = np.ldexp(lower, powers), np.ldexp(upper, powers)
        attempt = Attempt(objective, *bounds, problem.max_evals - spent, draw_seed(rng))
        with suppress(_Diverged):
            adapter.solve(method, attempt, options)
        if problem.evaluations == spent:
            return


def mirrored(x: Floats, lower: Floats, upper: Floats) -> Floats:
    """The points, with each variable that is outside its bounds folded back at them.

    Clipping would make the outside flat, and an algorithm that is not told of it gets lost there.
    """
    is_outside = (x < lower) | (x > upper)
    if not is_outside.any():
        return x
    width = upper - lower
    folded = upper - np.abs((x - lower) % (2 * width) - width)
    return np.where(is_outside, np.maximum(folded, lower), x)
