"""The searches of ma-de, on some of the variables."""

import math
from collections.abc import Iterator

import numpy as np

from malsbench.algorithms.groups.searches import TURN, Search, stretches
from malsbench.algorithms.jde import SelfAdaptingDE
from malsbench.algorithms.local.coordinate import coordinate_chain
from malsbench.algorithms.local.lbfgs import LbfgsChain, lbfgs_chain
from malsbench.algorithms.operators.population import Population, nearest_distance, scatter
from malsbench.algorithms.operators.subspace import Subspace
from malsbench.numerics.arrays import aligned
from malsbench.numerics.streams import Stream
from malsbench.problem.counting import evaluate_one

_RENEWAL_RATE, _FIRST_RATES = 0.1, 0.5  # of F and CR, as in jDE
_IDLE = 300  # evaluations for each variable, without a gain, after which DE starts anew


class Evolution:
    """jDE. Its best member is the best point so far, whoever found that."""

    def __init__(self, space: Subspace, stream: Stream, size: int) -> None:
        self._space, dim = space, len(space.indices)
        self._population = Population(aligned(size, dim), np.empty(size), np.zeros(size, np.int64))
        weights, crossover_rates = np.full((2, size), _FIRST_RATES)
        self._method = SelfAdaptingDE(weights, crossover_rates, _RENEWAL_RATE, np.empty(dim))
        self._population.points[0], self._population.values[0] = space.enter()
        scatter(space.problem, stream, self._population, 0)
        self._outside, self._idle = self._others(), 0

    def _others(self) -> np.ndarray:
        return np.delete(self._space.whole.best_point, self._space.indices)

    def spacing(self) -> float:
        return nearest_distance(self._population.points, int(self._population.values.argmin()))

    def advance(self, stream: Stream, evals: int) -> Iterator[None]:
        """Evolve the population for a turn, and scatter it when it has long been idle."""
        points, values, _ = self._population
        problem, best = self._space.problem, int(values.argmin())
        points[best], values[best] = self._space.enter()
        if not np.array_equal(self._outside, outside := self._others()):
            values[:], self._outside = [evaluate_one(problem, point) for point in points], outside
            yield
        before = values.copy()
        for stretch in stretches(evals, self._space.whole):
            self._method.evolve(problem, stream, self._population, stretch)
            yield
        self._idle = 0 if (values < before).any() else self._idle + evals
        if self._idle > _IDLE * max(len(values), problem.dim):
            self._idle = 0
            scatter(problem, stream, self._population, int(values.argmin()))
            yield


class Coordinates(Search):
    """Moves one variable at a time. `turn` counts its evaluations for each variable."""

    def __init__(self, space: Subspace, spacing: float, turn: int = TURN) -> None:
        self._space, self.turn_evals = space, turn * len(space.indices)
        self._chain, self._last_move = coordinate_chain(space.problem, spacing), 0.0

    def advance(self, stream: Stream) -> Iterator[None]:
        """Take a turn of the coordinate search, with new steps if it lies on a plateau."""
        problem, (point, value) = self._space.problem, self._space.enter()
        start, before = point.copy(), value
        self._chain.state["ties"] = 0
        for stretch in stretches(self.turn_evals, self._space.whole):
            value = self._chain.advance(problem, stream, point, value, stretch)
            yield
        on_plateau = self._chain.state["ties"] > self.turn_evals / 2
        if value < before:
            self._last_move = float(np.linalg.norm(point - start))
        elif on_plateau and self._last_move:
            # To leave it, all the steps have to fit at once. So all start anew, ever shorter.
            self._chain = coordinate_chain(problem, self._last_move)
            can_shrink = self._last_move > np.spacing(np.abs(point).max())
            self._last_move = self._last_move / 2 if can_shrink else 0.0


class QuasiNewton(Search):
    """L-BFGS, which leaves alone the variables that sit in a kink."""

    def __init__(self, space: Subspace) -> None:
        self._space, self.turn_evals = space, TURN * len(space.indices)
        self._chain: LbfgsChain | None = None
        self._left_at = math.inf

    def advance(self, stream: Stream) -> Iterator[None]:
        point, value = self._space.enter()
        # L-BFGS follows a path of its own. Once the others have left that behind, it starts anew.
        behind = self._left_at - value >= self.rate * self.turn_evals
        embedded = self._space.problem is not self._space.whole  # then its old values have shifted
        if self._chain is None or behind or (embedded and value < self._left_at):
            self._chain = lbfgs_chain(point, value, hold_kinks=True)
        self._left_at = self._chain.advance(
            self._space.problem, stream, point, value, self.turn_evals
        )
        yield
