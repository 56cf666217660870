"""Hops from one local minimum to the next: it disturbs the best point, and descends with L-BFGS.

This is monotonic basin hopping (Leary, 2000). It pays on smooth landscapes with many minima of
similar depth, such as the energies of clusters. Its first hops measure whether this is one.
"""

import math
from collections.abc import Generator, Iterator
from statistics import median
from typing import NamedTuple

import numpy as np

from malsbench.algorithms.groups.gains import GainLog
from malsbench.algorithms.groups.searches import LARGEST, LINE_EVALS, Policy, Search
from malsbench.algorithms.local.lbfgs import lbfgs_chain
from malsbench.numerics.arrays import Floats, aligned_copy
from malsbench.numerics.streams import Stream
from malsbench.problem.counting import CountedProblem, evaluate_one

# The deviation of a shake lies between these shares of the domain. A near one leads to a
# neighbouring basin, and a far one keeps only the rough layout of the point.
_NEAR, _FAR = (0.03, 0.1), (0.15, 0.3)
_FAR_EVERY = 6  # hops, and after every shake that has led back to the same basin
_MOST_REDRAWN = 6  # neighbouring variables, which often describe one part, such as an atom
_REDRAWS = 50  # of which the best starts the descent. Together they cost less than one gradient.
_STRETCH = 4  # steps of L-BFGS between two looks at its gain
_FADING = 0.3  # of an earlier stretch's gain, so that one poor stretch does not end a descent
_OUT_OF_REACH = 15  # stretches. A descent that would need more to reach the best value ends.
_CONVERGED = 1e-6  # of a descent's lead over the old best value, gained in one stretch
_USUAL_STEPS, _MOST_STEPS = 60, 400  # of L-BFGS in a descent. On trial it gets only the usual.
# The best point is taken to the bottom of its basin before the hops go on. If that needs more steps
# than this, the basin is a long valley, and the hops wait for the other searches to reach its end.
_STEPS_TO_BOTTOM = 120
_VALLEYS_END = 1e-6  # of the gain of those steps. The end is where the others gain less.
# Hopping suits a landscape on which a descent into another basin wins back all but this share of
# what the shake has lost. On a rugged or kinked one it sticks far higher.
_LEFT_OVER = 0.05
_MOST_TRIALS = 2  # hops that find no other basin, after which it takes the landscape to have one
# It hops while the best value falls by less than this share in the time of a usual descent: of the
# value itself, and of the usual gap between two basins.
_SLOW = 0.2
_TRIAL_SHARE, _SUITED_SHARE = 0.15, 0.8  # the most of all evaluations that it may take


class Descent(NamedTuple):
    """Where L-BFGS has stopped."""

    value: float
    has_ended: bool  # by itself, before its steps ran out


class Hopping(Search):
    """Each turn is one hop. It shakes all the variables, or draws a few of them anew."""

    policy = Policy.WHEN_DUE  # since most hops gain nothing

    def __init__(
        self, problem: CountedProblem, rng: np.random.Generator, progress: GainLog
    ) -> None:
        self._problem, self._rng, self._progress = problem, rng, progress
        self._fell_back = self._is_at_bottom = False
        self._gain_to_wait_for = math.inf  # in a long valley, the one that marks its end
        self.turn_evals = _USUAL_STEPS * problem.dim
        self._left_over: list[float] = []  # of each shake that led to another basin
        self._gaps: list[float] = []  # between that basin's value and the best

    @property
    def suits(self) -> bool:
        """Whether the hops so far have found other basins that are about as deep as the best."""
        return bool(self._left_over) and median(self._left_over) < _LEFT_OVER

    def retry(self) -> None:
        """Forget a trial that has failed."""
        if not self.suits:
            self._left_over, self._gaps, self.turns, self.spent = [], [], 0, 0

    def is_due(self) -> bool:
        """Whether the others have become slow, and the hops have not had their share yet."""
        tally = self._problem.tally
        gain, scale = self._progress.recent_gain(self.turn_evals), abs(float(tally.best_score))
        if self.suits:
            share, scale = _SUITED_SHARE, min(scale, median(self._gaps))
        else:
            is_on_trial = not self._left_over and self.turns < _MOST_TRIALS
            share = _TRIAL_SHARE if is_on_trial else 0.0
        is_slow = gain < min(_SLOW * scale, self._gain_to_wait_for)
        return bool(is_slow and self.spent < share * tally.evaluations)

    def advance(self, stream: Stream) -> Iterator[None]:
        """Make one hop from the best point, and descend from where it lands."""
        problem = self._problem
        home, best = aligned_copy(problem.best_point), float(problem.tally.best_score)
        is_far = not self.suits or self._fell_back or self.turns % _FAR_EVERY == 0
        if self.suits and not self._is_at_bottom:  # the others may have left it half way down
            last, self._is_at_bottom = yield from self._descend(
                stream, home, best, best, _STEPS_TO_BOTTOM
            )
            self._gain_to_wait_for = (
                math.inf if self._is_at_bottom else _VALLEYS_END * (best - last)
            )
        elif self.suits and self.turns % 2 and not is_far:
            yield from self._descend(stream, *self._redrawn(home), best, _MOST_STEPS)
        else:
            point, first = self._shaken(home, self._rng.uniform(*(_FAR if is_far else _NEAR)))
            steps = _MOST_STEPS if self.suits else _USUAL_STEPS
            last, _ = yield from self._descend(stream, point, first, best, steps)
            has_crossed_a_ridge = evaluate_one(problem, (home + point) / 2) > max(best, last)
            self._fell_back = not has_crossed_a_ridge
            if has_crossed_a_ridge and best < first < LARGEST:
                self._gaps.append(abs(last - best))
                self._left_over.append(self._gaps[-1] / (first - best))

    def _shaken(self, home: Floats, deviation: float) -> tuple[Floats, float]:
        """The point with every variable moved, and its value. A bound reflects a move."""
        lower, upper = self._problem.lower, self._problem.upper
        moved = home + deviation * (upper - lower) * self._rng.normal(size=len(home))
        point = aligned_copy((2 * moved.clip(lower, upper) - moved).clip(lower, upper))
        return point, evaluate_one(self._problem, point)

    def _redrawn(self, home: Floats) -> tuple[Floats, float]:
        """The best of some points with a few neighbouring variables drawn anew, and its value."""
        problem, rng, best, best_value = self._problem, self._rng, home, math.inf
        for _ in range(min(_REDRAWS, problem.dim)):
            count = rng.integers(2, _MOST_REDRAWN + 1)
            chosen = (rng.integers(problem.dim) + np.arange(count)) % problem.dim
            point = home.copy()
            point[chosen] = rng.uniform(problem.lower[chosen], problem.upper[chosen])
            if (value := evaluate_one(problem, point)) < best_value:
                best, best_value = point, value
        return aligned_copy(best), best_value

    def _descend(
        self, stream: Stream, point: Floats, value: float, best: float, steps: int
    ) -> Generator[None, None, Descent]:
        """Move the point downhill while it can still pass `best`, for at most so many steps."""
        problem, chain, gain = self._problem, lbfgs_chain(point, value, hold_kinks=False), 0.0
        for _ in range(steps // _STRETCH):
            before = value
            evals = _STRETCH * (problem.dim + LINE_EVALS)
            value = chain.advance(problem, stream, point, value, evals)
            yield
            gain = max(before - value, _FADING * gain)
            needed = max((value - best) / _OUT_OF_REACH, _CONVERGED * (best - value))
            if problem.finished or not gain > needed + _CONVERGED**2 * abs(value):
                return Descent(value, has_ended=True)
        return Descent(value, has_ended=False)
