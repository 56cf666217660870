"""BFGS with a full matrix, on central differences whose steps follow the objective's precision.

It learns how all the variables are coupled, so it serves where no small groups exist, or where the
groups are coupled weakly. An update costs D² operations, but only once in 2·D evaluations.
"""

import math
from collections.abc import Iterator
from itertools import cycle

import numpy as np
from scipy.linalg import blas

from malsbench.algorithms.groups.searches import TURN, Search
from malsbench.numerics.arrays import Floats, aligned_copy, clip
from malsbench.numerics.compiler import kernel
from malsbench.numerics.streams import Stream
from malsbench.problem.counting import CountedProblem, evaluate, evaluate_one

_FIRST_STEP, _LONGEST_STEP = 1e-5, 1e-3  # of a difference, as shares of the domain
# A step is kept so long that the bend over it is this many times the noise. After a failure the
# next figure is tried, since the noise may be other than we think.
_BENDS = (1e5, 1e3, 1e7)
_LINE_TRIES = 12
_SHORTER, _LONGER = 0.1, 4.0  # the most that a try's length changes from the last
_SETTLED = 0.02  # a line search ends when the length would change by less than this share


class FullQuasiNewton(Search):
    """It keeps its matrix when other searches move the best point."""

    memory = 0.5  # its gains come in bursts, between stretches in which it learns

    def __init__(self, problem: CountedProblem, precision: float) -> None:
        self._problem, self._precision, self.turn_evals = problem, precision, TURN * problem.dim
        self._widths = problem.upper - problem.lower
        self._steps, self._bends = _FIRST_STEP * self._widths, cycle(_BENDS)
        self._bend = next(self._bends)
        self._inverse: Floats | None = None  # of the Hessian, in its upper triangle
        self._point, self._value = aligned_copy(problem.best_point), math.inf
        self._slopes: Floats | None = None  # at the point
        self._best_seen = math.inf

    def advance(self, stream: Stream) -> Iterator[None]:
        problem, end = self._problem, self._problem.tally.evaluations + self.turn_evals
        if self._slopes is None or problem.tally.best_score < self._best_seen:
            self._point[:], self._value = problem.best_point, float(problem.tally.best_score)
            self._slopes = None
        while problem.tally.evaluations < end and not problem.finished:
            with np.errstate(all="ignore"):
                moved = self._iterate()
            yield
            if not moved:
                break
        self._best_seen = float(problem.tally.best_score)

    def _iterate(self) -> bool:
        """Take one step, and say whether it gained."""
        if self._slopes is None:
            self._slopes, curvatures = self._differences()
            if self._inverse is None:
                self._inverse = np.asfortranarray(np.diag(1 / curvatures))
        problem, point, slopes = self._problem, self._point, self._slopes
        free = point != np.where(slopes > 0, problem.lower, problem.upper)
        direction = -free.astype(float) * blas.dsymv(1.0, self._inverse, free * slopes)
        self._point, self._value = _line_search(problem, point, self._value, slopes, direction)
        if self._point is point:
            self._slopes, self._bend = None, next(self._bends)
            if self._bend == _BENDS[0]:  # no step length has helped, so the matrix must be wrong
                self._inverse = None
            return False
        self._slopes, _ = self._differences()
        self._update(self._point - point, free * (self._slopes - slopes))
        return True

    def _differences(self) -> tuple[Floats, Floats]:
        """The slope and a positive curvature along each variable. It also adapts the steps."""
        slopes, curvatures = np.empty((2, self._problem.dim))
        _probe(self._problem, self._point, self._value, self._steps, slopes, curvatures)
        slopes = np.nan_to_num(slopes, posinf=0.0, neginf=0.0)
        curvatures = np.abs(np.nan_to_num(curvatures, posinf=0.0, neginf=0.0))
        wanted = np.sqrt(self._bend * self._precision * abs(self._value) / curvatures)
        steps = np.nan_to_num(wanted, nan=math.inf).clip(self._steps / 10, self._steps * 10)
        shortest = 4 * np.spacing(np.abs(self._point)) + 1e-100 * self._widths
        self._steps = np.maximum(np.minimum(steps, _LONGEST_STEP * self._widths), shortest)
        # Where a variable hardly bends, its first move should still stay inside the domain.
        return slopes, np.maximum(curvatures, np.abs(slopes) / self._widths + 1e-100)

    def _update(self, step: Floats, change: Floats) -> None:
        """The BFGS formula for the inverse, from a step and the change of the slopes over it."""
        along, predicted = step @ change, blas.dsymv(1.0, self._inverse, change)
        term = ((1 + change @ predicted / along) / 2 * step - predicted) / along
        if along > 0 and np.isfinite(term).all():
            blas.dsyr2(1.0, step, term, a=self._inverse, overwrite_a=True)


@kernel
def _probe(
    problem: CountedProblem,
    point: Floats,
    value: float,
    steps: Floats,
    slopes: Floats,
    curvatures: Floats,
) -> None:
    """Fit a parabola along each variable. At a bound, both its probes lie on the inner side."""
    for i in range(len(point)):
        original, lower, upper, step = point[i], problem.lower[i], problem.upper[i], steps[i]
        first = original + step if original + step <= upper else original - 2 * step
        second = original - step if original - step >= lower else original + 2 * step
        point[i] = first = clip(first, lower, upper)
        first_slope = (evaluate(problem, point) - value) / (first - original)
        point[i] = second = clip(second, lower, upper)
        second_slope = (evaluate(problem, point) - value) / (second - original)
        point[i] = original
        curvatures[i] = 2 * (first_slope - second_slope) / (first - second)
        slopes[i] = first_slope - curvatures[i] * (first - original) / 2


def _line_search(
    problem: CountedProblem, point: Floats, value: float, slopes: Floats, direction: Floats
) -> tuple[Floats, float]:
    """The best point found along the direction, and its value. Without a gain, the same point."""
    best, best_value, length, descent = point, value, 1.0, float(-slopes @ direction)
    for _ in range(_LINE_TRIES if 0 < descent < math.inf else 0):
        trial = (point + length * direction).clip(problem.lower, problem.upper)
        trial_value = evaluate_one(problem, trial)
        improved = trial_value < best_value
        if improved:
            best, best_value = trial, trial_value
        # The lowest point of the parabola that has the start's value and slope, and this value
        bend = trial_value - value + length * descent
        ratio = min(max(length * descent / (2 * bend), _SHORTER), _LONGER) if bend > 0 else _LONGER
        if best is not point and (not improved or abs(ratio - 1) < _SETTLED):
            break
        length *= ratio
    return best, best_value
