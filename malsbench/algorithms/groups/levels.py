"""A test of interaction that holds behind any increasing transformation of the objective.

For a variable, it finds two values, one on each side of its best, that give the same objective.
If they still score the same after other variables have moved, those do not interact with it. The
test never subtracts values from before and after that move, so a root or a logarithm of the
objective changes nothing. It also overlooks rounding, slight noise and weak coupling.
"""

import math
from collections.abc import Generator
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar

from malsbench.numerics.arrays import Floats, Integers, aligned_copy
from malsbench.problem.counting import CountedProblem, evaluate_one

_SAME = 0.03  # two values score the same within this share of their rise above the middle
_ROOT_TOLERANCE, _ROOT_STEPS = _SAME / 6, 8
_FIRST_REACH = 0.05  # of the probes that measure a variable's parabola, as a share of its domain
_CLEAR_OF_NOISE = 3000  # a rise must be so many times the noise, for _SAME of it to be seen
_LOPSIDED = 0.25  # a valley is, if one side rises by less than this share of the other
_MOST_LINE_STEPS = 20  # of the search for a valley's bottom
_LONGEST_REACH = 0.25  # as a share of the domain
_LEVEL_QUANTILE = 0.25  # of the variables' rises. All variables aim at that one.


class _Valley(NamedTuple):
    """Along one variable: two places with the same value, and a lower one between them."""

    left: float
    middle: float
    right: float
    top: float  # the higher of the two values, which are the same only within a tolerance


class Levels:
    """Asks which variables interact, around the best point. Exhaust `prepare` first."""

    exact = False  # the tilts that several variables cause can cancel

    def __init__(self, problem: CountedProblem, precision: float, rng: np.random.Generator) -> None:
        self._problem, self._precision, self._rng = problem, precision, rng
        self._base, self._value = aligned_copy(problem.best_point), float(problem.tally.best_score)
        self._lowest, self._moved = self._base.copy(), self._base.copy()
        self._reaches = np.zeros(problem.dim)  # from the lowest place, for a rise to the level
        self._valleys: dict[int, _Valley | None] = {}
        self.effects = np.zeros(problem.dim)  # the rise at _FIRST_REACH from the lowest place
        self.order: Integers = np.arange(problem.dim)

    def prepare(self) -> Generator[None, None, None]:
        """Scale every variable's move so that all have about one effect. It costs 2·D."""
        problem = self._problem
        widths = problem.upper - problem.lower
        for i in range(problem.dim):
            self._fit_parabola(i, _FIRST_REACH * widths[i])
            yield
        visible = self.effects > 0
        if visible.any():
            noise = self._precision * abs(self._value)
            level = max(
                np.quantile(self.effects[visible], _LEVEL_QUANTILE), _CLEAR_OF_NOISE * noise
            )
            shares = _FIRST_REACH * np.sqrt(level / np.where(visible, self.effects, level))
            self._reaches = shares.clip(max=_LONGEST_REACH) * widths
        moves = self._reaches * self._rng.uniform(0.7, 1, problem.dim)
        moves *= self._rng.choice([-1, 1], problem.dim)
        inside = (problem.lower <= self._base + moves) & (self._base + moves <= problem.upper)
        self._moved = (self._base + np.where(inside, moves, -moves)).clip(
            problem.lower, problem.upper
        )
        self.order = np.argsort(-self.effects, kind="stable")

    def hidden(self) -> bool:
        """Whether some variable could not be tested, so that a later look may show more."""
        return None in self._valleys.values()

    def mostly_untested(self) -> bool:
        """Whether most variables had no valley, as on a staircase."""
        return sum(valley is None for valley in self._valleys.values()) > len(self._valleys) / 2

    def neighbours(self, problem: CountedProblem, variable: int, among: Integers) -> Integers:
        """Those of `among` that interact with the variable, found by halving."""
        if variable not in self._valleys:
            self._valleys[variable] = self._find_valley(variable)
        valley, found = self._valleys[variable], []
        waiting = [self.order[np.isin(self.order, among) & (self.order != variable)]]
        while valley and waiting and not problem.finished:
            others = waiting.pop()
            if len(others) and self._tilts(variable, valley, others):
                if len(others) == 1:
                    found.append(others[0])
                else:
                    waiting += np.array_split(others, 2)
        return np.array(found, int)

    def _at(self, point: Floats, variable: int, place: float) -> float:
        """The value of the point, with one variable at another place."""
        lower, upper = self._problem.lower[variable], self._problem.upper[variable]
        original, point[variable] = point[variable], min(place, upper) if place > lower else lower
        value = evaluate_one(self._problem, point)
        point[variable] = original
        return value

    def _fit_parabola(self, i: int, reach: float) -> None:
        """Measure a variable's effect, and where it is lowest, from a point on either side."""
        lower, upper, centre = self._problem.lower[i], self._problem.upper[i], self._base[i]
        if lower <= centre - reach and centre + reach <= upper:
            left, right = (self._at(self._base, i, centre + side * reach) for side in (-1, 1))
            rise = (left - self._value) / 2 + (right - self._value) / 2
            if 0 < rise < math.inf:
                self.effects[i] = rise
                self._lowest[i] = min(
                    max(centre + reach * (left - right) / (4 * rise), lower), upper
                )
        else:  # near a bound, only the size of its effect is measured
            inner = centre + math.copysign(reach, (lower + upper) / 2 - centre)
            self.effects[i] = np.nan_to_num(
                abs(self._at(self._base, i, inner) - self._value), posinf=0
            )

    def _slopes(self, i: int, middle: float) -> tuple[float, list[tuple[float, float]]]:
        """The value at `middle`, and the value and place at each side of it, the lower first."""
        room = min(middle - self._problem.lower[i], self._problem.upper[i] - middle)
        reach = min(self._reaches[i], room)
        sides = [(self._at(self._base, i, end), end) for end in (middle - reach, middle + reach)]
        return self._at(self._base, i, middle), sorted(sides)

    def _find_valley(self, i: int) -> _Valley | None:
        """None if the variable has no valley that stands clear of the noise."""
        if not self._reaches[i] > 0:
            return None
        middle = float(self._lowest[i])
        floor, ((level, kept), (higher, far)) = self._slopes(i, middle)
        if not level - floor > _LOPSIDED * (higher - floor):  # the parabola has missed the bottom
            bounds = self._problem.lower[i], self._problem.upper[i]
            options = {"xatol": self._reaches[i] / 4, "maxiter": _MOST_LINE_STEPS}
            with np.errstate(all="ignore"):
                along = partial(self._at, self._base, i)
                middle = minimize_scalar(along, bounds=bounds, method="bounded", options=options).x
            floor, ((level, kept), (higher, far)) = self._slopes(i, middle)
        rise = level - floor
        if not _CLEAR_OF_NOISE / 10 * self._precision * abs(level) < rise or higher == math.inf:
            return None
        return self._levelled(i, _Valley(kept, middle, far, higher), floor, level)

    def _levelled(self, i: int, valley: _Valley, floor: float, level: float) -> _Valley | None:
        """The valley, with its higher side moved inwards until it has the level of the other."""
        kept, middle, far, value = valley
        rise = level - floor
        # The root of the rise is nearly straight, so a few steps of false position are enough.
        near, near_gap, far_gap = middle, -1.0, math.sqrt((value - floor) / rise) - 1
        place, gap = far, far_gap
        for _ in range(_ROOT_STEPS):
            if abs(gap) < _ROOT_TOLERANCE / 2:
                return _Valley(kept, middle, place, max(level, value))
            place = near + (far - near) * near_gap / (near_gap - far_gap)
            value = self._at(self._base, i, place)
            gap = math.sqrt(max(value - floor, 0) / rise) - 1
            if not gap < math.inf:
                return None
            if gap < 0:
                near, near_gap = place, gap
            else:
                far, far_gap = place, gap
        return None

    def _tilts(self, variable: int, valley: _Valley, others: Integers) -> bool:
        """Whether moving the others makes the valley's two sides differ."""
        point = self._base.copy()
        point[others] = self._moved[others]
        places = valley.left, valley.middle, valley.right
        left, middle, right = (self._at(point, variable, place) for place in places)
        # In a maximum, the others can fill the valley without tilting it.
        if max(left, right) == valley.top:
            return False
        noise = 10 * self._precision * abs(middle)
        return abs(left - right) > _SAME * abs(left / 2 + right / 2 - middle) + noise
