"""Differential evolution with a population that shrinks as its budget is spent.

It follows jSO (Brest, Maučec and Bošković, 2017), a descendant of L-SHADE, and the constants are
theirs unless a comment says otherwise. It works on the unit cube.
"""

import math
from collections.abc import Generator, Iterator

import numpy as np

from malsbench.algorithms.groups.searches import LARGEST, TURN
from malsbench.numerics.arrays import Floats
from malsbench.numerics.compiler import kernel
from malsbench.problem.counting import CountedProblem, evaluate

_LEAST_MEMBERS = 8
_MOST_MEMBERS = 5000  # so that a vast budget takes little memory
_SHRINKING = 0.6  # a power of the budget that is left. jSO's 1 shrinks sooner, and does worse.
_CONVERGED = 1e-10  # the spread of the values, relative to them, at which a run ends early
_ARCHIVE = 2  # beaten members that are kept for each living one. jSO keeps 1, which does worse.
_FIRST_MEMORY = [(0.3, 0.8)] * 4 + [(0.9, 0.9)]  # of F and CR. The last cell never changes.
_SPREAD = 0.1  # of F and CR, around a cell
_ELITE = 0.25  # the share of the members that may lead a trial. It falls to half of that.
# These three hold until the given shares of the budget are spent, so that it explores at first.
_LEAST_CR = (0.25, 0.7), (0.5, 0.6), (math.inf, 0.0)
_MOST_F = (0.6, 0.7), (math.inf, 1.0)
_PULL_TO_ELITE = (0.2, 0.7), (0.4, 0.8), (math.inf, 1.2)  # times F


def members_for(dim: int, evals: int) -> int:
    """The first size of the population, by ARRDE's rule, from the library Minion.

    jSO's own rule ignores the budget, and so fails on a small one.
    """
    return int(dim * (2 + 5.756 * max(0.0, math.log10(evals / dim) - 2) ** 1.609))


class ShrinkingDE:
    """One run of it, from uniform points."""

    def __init__(
        self, problem: CountedProblem, rng: np.random.Generator, evals: int, size: int
    ) -> None:
        """It will spend about `evals` evaluations, and starts with `size` members."""
        self._problem, self._rng, self._evals = problem, rng, evals
        self._last_size = max(_LEAST_MEMBERS, problem.dim // 4)
        self._first_size = max(self._last_size, min(size, _MOST_MEMBERS))
        self._points = rng.random((self._first_size, problem.dim))
        self._values, self._archive = np.empty(self._first_size), self._points[:0]
        self._memory, self._updates = np.array(_FIRST_MEMORY), 0

    def search(self) -> Generator[None, None, float]:
        """Spend the evaluations, and return the best value that they have found."""
        problem, started = self._problem, int(self._problem.tally.evaluations)
        self._values = yield from self._evaluate(self._points)
        while not problem.finished and (spent := problem.tally.evaluations - started) < self._evals:
            self._shrink(spent / self._evals)
            yield from self._make_generation(spent / self._evals)
            if self._has_converged():
                break
        return float(self._values.min())

    def _has_converged(self) -> bool:
        best, worst = float(self._values.min()), float(self._values.max())
        is_level = worst - best <= _CONVERGED * abs(best)
        return is_level or bool(np.ptp(self._points, axis=0).max() < _CONVERGED)

    def _evaluate(self, points: Floats) -> Generator[None, None, Floats]:
        """The values of points of the unit cube. It yields at least once in a usual turn."""
        lower, upper, values = self._problem.lower, self._problem.upper, np.empty(len(points))
        points, rows = np.minimum(lower + (upper - lower) * points, upper), TURN * len(lower)
        for i in range(0, len(points), rows):
            evaluate_rows(self._problem, points[i : i + rows], values[i : i + rows])
            yield
        return values

    def _shrink(self, progress: float) -> None:
        """Sort the members, and drop the worst. The archive loses members at random."""
        left = (1 - progress) ** _SHRINKING
        size = round(self._last_size + left * (self._first_size - self._last_size))
        kept = np.argsort(self._values, kind="stable")[:size]
        self._points, self._values = self._points[kept], self._values[kept]
        self._archive = self._archive[self._rng.permutation(len(self._archive))[: _ARCHIVE * size]]

    def _make_generation(self, progress: float) -> Iterator[None]:
        weights, rates = self._draw_parameters(progress)
        trials = self._make_trials(weights, rates, progress)
        values = yield from self._evaluate(trials)
        won, is_no_worse = values < self._values, values <= self._values
        if won.any():
            before, after = np.clip([self._values[won], values[won]], -LARGEST, LARGEST)
            self._remember(weights[won], rates[won], before - after)
        self._archive = np.vstack([self._archive, self._points[won]])
        self._points[is_no_worse] = trials[is_no_worse]
        self._values[is_no_worse] = values[is_no_worse]

    def _draw_parameters(self, progress: float) -> tuple[Floats, Floats]:
        """Each trial's F, from the part of a Cauchy distribution above 0, and its normal CR."""
        cells = self._rng.integers(len(self._memory), size=len(self._values))
        usual_weights, usual_rates = self._memory[cells].T
        angles = self._rng.uniform(np.arctan(-usual_weights / _SPREAD), np.pi / 2)
        weights = np.minimum(usual_weights + _SPREAD * np.tan(angles), _at(progress, _MOST_F))
        rates = np.clip(self._rng.normal(usual_rates, _SPREAD), _at(progress, _LEAST_CR), 1)
        return weights, rates

    def _make_trials(self, weights: Floats, rates: Floats, progress: float) -> Floats:
        """Current-to-pbest/1 with binomial crossover. A step beyond a bound goes half way to it."""
        rng, points, (size, dim) = self._rng, self._points, self._points.shape
        own, pool = np.arange(size), np.vstack([points, self._archive])
        elite = points[rng.integers(max(2, int(size * _ELITE * (1 - progress / 2))), size=size)]
        plus = points[(own + rng.integers(1, size, size)) % size]
        minus = pool[(own + rng.integers(1, len(pool), size)) % len(pool)]
        steps = weights[:, None] * (_at(progress, _PULL_TO_ELITE) * (elite - points) + plus - minus)
        is_crossed = rng.random((size, dim)) < rates[:, None]
        is_crossed[own, rng.integers(dim, size=size)] = True
        trials: Floats = points + steps * is_crossed
        inside = trials.clip(0, 1)
        return np.where(trials == inside, trials, (points + inside) / 2)

    def _remember(self, weights: Floats, rates: Floats, gains: Floats) -> None:
        """Move the next cell half way to the Lehmer means of the F and CR that have won."""
        cell = self._memory[self._updates % (len(self._memory) - 1)]
        shares = gains / gains.max() if gains.any() else np.ones(len(gains))
        for i, drawn in enumerate((weights, rates)):
            total = shares @ drawn
            cell[i] = (cell[i] + (shares @ drawn**2 / total if total else 0.0)) / 2
        self._updates += 1


def _at(progress: float, schedule: tuple[tuple[float, float], ...]) -> float:
    """The value of a schedule, once this share of the budget is spent."""
    return next(value for until, value in schedule if progress < until)


@kernel
def evaluate_rows(problem: CountedProblem, points: Floats, values: Floats) -> None:
    for row in range(len(points)):
        values[row] = evaluate(problem, points[row])
