"""SciPy's L-BFGS-B with its default settings, on forward differences that a kernel takes."""

import math
from contextlib import suppress
from typing import Any

import numpy as np
from scipy.optimize import Bounds, minimize

from malsbench.numerics.arrays import Floats, clip
from malsbench.numerics.compiler import kernel
from malsbench.problem.counting import CountedProblem, evaluate

_DIFFERENCE = 1e-8  # SciPy's step, whatever the variable's size
_RELATIVE_DIFFERENCE = 2.0**-26  # SciPy's step where that one is lost in rounding
_STEEPEST = 1e150  # a larger slope comes from an infinite value, and would overflow when squared


class Stop(Exception):
    """The budget is spent, or the search has left the finite numbers."""


def value_and_slopes(x: Floats, problem: CountedProblem) -> tuple[float, Floats]:
    """The objective as SciPy takes it with `jac=True`. It costs D + 1 evaluations."""
    if problem.finished or np.isnan(x).any():
        raise Stop
    slopes = np.empty(problem.dim)
    return _differences(problem, x.clip(problem.lower, problem.upper), slopes), slopes


def scipy_arguments(problem: CountedProblem) -> dict[str, Any]:
    """The keywords with which SciPy's `minimize` runs L-BFGS-B on `value_and_slopes`."""
    bounds = Bounds(problem.lower, problem.upper)
    return {"args": (problem,), "jac": True, "method": "L-BFGS-B", "bounds": bounds}


def lbfgsb(problem: CountedProblem, point: Floats, value: float, evals: int) -> float:
    """Search from the point, until the first iteration that passes `evals`.

    The result replaces the point unless it is worse. Returns the point's value.
    """
    options = {"maxfun": evals // (problem.dim + 1)}
    with suppress(Stop), np.errstate(all="ignore"):
        found = minimize(value_and_slopes, point, options=options, **scipy_arguments(problem))
        if found.fun <= value:
            point[:], value = found.x.clip(problem.lower, problem.upper), float(found.fun)
    return value


@kernel
def _differences(problem: CountedProblem, point: Floats, slopes: Floats) -> float:
    """Fill in the slopes, and return the point's value. At a bound it steps the other way."""
    value = evaluate(problem, point)
    for i in range(len(point)):
        original = point[i]
        step = _DIFFERENCE
        if original + step == original:
            step = _RELATIVE_DIFFERENCE * original
        if not problem.lower[i] <= original + step <= problem.upper[i]:
            step = -step
        point[i] = clip(original + step, problem.lower[i], problem.upper[i])
        slope = (evaluate(problem, point) - value) / (point[i] - original)
        slopes[i] = 0.0 if math.isnan(slope) else clip(slope, -_STEEPEST, _STEEPEST)
        point[i] = original
    return value
