"""SciPy's L-BFGS-B with its default settings, on forward differences that a kernel takes."""

import math
from contextlib import suppress

import numpy as np
from scipy.optimize import Bounds, minimize

from malsbench.numerics.arrays import Floats, clip
from malsbench.numerics.compiler import kernel
from malsbench.problem.counting import Problem, evaluate

_DIFFERENCE = 1e-8  # SciPy's step, whatever the variable's size
_STEEPEST = 1e150  # a larger slope comes from an infinite value, and would overflow when squared


class _Stop(Exception):
    """The budget is spent, or the search has left the finite numbers."""


def lbfgsb(problem: Problem, point: Floats, value: float, evals: int) -> float:
    """Search from the point, until the first iteration that passes `evals`.

    The result replaces the point unless it is worse. Returns the point's value.
    """

    def value_and_slopes(x: Floats) -> tuple[float, Floats]:
        if problem.finished or np.isnan(x).any():
            raise _Stop
        slopes = np.empty(problem.dim)
        return _differences(problem, x.clip(problem.lower, problem.upper), slopes), slopes

    options = {"maxfun": evals // (problem.dim + 1)}
    bounds = Bounds(problem.lower, problem.upper)
    with suppress(_Stop), np.errstate(all="ignore"):
        found = minimize(
            value_and_slopes, point, jac=True, method="L-BFGS-B", bounds=bounds, options=options
        )
        if found.fun <= value:
            point[:], value = found.x.clip(problem.lower, problem.upper), float(found.fun)
    return value


@kernel
def _differences(problem: Problem, point: Floats, slopes: Floats) -> float:
    """Fill in the slopes, and return the point's value. At the upper bound it steps backwards."""
    value = evaluate(problem, point)
    for i in range(len(point)):
        original = point[i]
        step = _DIFFERENCE if original + _DIFFERENCE <= problem.upper[i] else -_DIFFERENCE
        point[i] = clip(original + step, problem.lower[i], problem.upper[i])
        slope = (evaluate(problem, point) - value) / (point[i] - original)
        slopes[i] = 0.0 if math.isnan(slope) else clip(slope, -_STEEPEST, _STEEPEST)
        point[i] = original
    return value
