"""CMA-ES on a block: one run that refines it, and restarts that seek a better basin."""

import numpy as np

from malsbench.algorithms.base import MAX_MEMBERS
from malsbench.algorithms.groups.searches import Search
from malsbench.algorithms.operators.cma import Cma, default_offspring
from malsbench.algorithms.operators.subspace import Subspace
from malsbench.numerics.streams import Stream

WIDE = 0.3  # a first deviation, as a share of the domain
_GENERATIONS = 50  # in a turn


class Run:
    def __init__(self, space: Subspace, deviation: float, offspring: int) -> None:
        self._space, self.offspring = space, offspring
        widths = space.problem.upper - space.problem.lower
        self.cma = Cma(space.enter()[0], deviation * widths, offspring)
        self.evaluations = 0

    def advance(self, stream: Stream, generations: int) -> tuple[float, float]:
        """Returns the best and the median value of the last generation."""
        point, value = self._space.enter()
        evals = generations * self.offspring
        self.cma.advance(self._space.problem, stream, point, value, evals)
        self.evaluations += evals
        last = np.sort(
            self.cma.batch.values[int(self.cma.distribution.state["sampled"]) // self.offspring - 1]
        )
        return float(last[0]), float(last[len(last) // 2])


class Refinement(Search):
    memory = 0.7

    def __init__(self, space: Subspace, deviation: float) -> None:
        self.space, self._deviation = space, deviation
        self.run: Run | None = None
        self.turn_evals = _GENERATIONS * default_offspring(len(space.indices))
        self._left_at = space.enter()[0]

    def adopt(self, run: Run, rate: float) -> None:
        self.run, self.rate, self._left_at = run, rate, self.space.enter()[0]

    def advance(self, stream: Stream) -> None:
        point = self.space.enter()[0]
        if self.run is None:
            self.run = Run(self.space, self._deviation, default_offspring(len(point)))
        elif not np.array_equal(point, self._left_at):  # another search has moved our variables
            self.run.cma.distribution.mean[:] = point
        self.run.advance(stream, max(5, self.turn_evals // self.run.offspring))
        self._left_at = self.space.enter()[0]


class Restarts(Search):
    """As in BIPOP-CMA-ES (Hansen, 2009): wide with ever more offspring, or narrow with few.

    A run that beats the best point is handed to the refinement.
    """

    waits = False

    def __init__(
        self, refinement: Refinement, share: float, wide: bool, rng: np.random.Generator
    ) -> None:
        """`share` is the block's weight beside the heaviest's."""
        self._refinement, self._trust, self._wide = refinement, 0.1 * share, wide
        self._dim, self._rng = len(refinement.space.indices), rng
        self._offspring = default_offspring(self._dim) * (8 if wide else 1)
        self._run: Run | None = None

    @property
    def _cost(self) -> int:
        return self._offspring * (300 + 10 * self._dim)

    def promise(self, value: float) -> float:
        return self._trust * value / self._cost

    def advance(self, stream: Stream) -> None:
        space = self._refinement.space
        if self._run is None:
            narrow = 10 ** (-1.5 - 4 * self._rng.random())
            self._run = Run(space, WIDE if self._wide else narrow, self._offspring)
        run, incumbent = self._run, space.enter()[1]
        best, median = run.advance(stream, _GENERATIONS // 2)
        if median < incumbent:
            self._refinement.adopt(
                run, max(self.promise(abs(incumbent)), (incumbent - best) / run.evaluations)
            )
            self._end()
        elif not median - best > 0.01 * (best - incumbent) or run.evaluations > 4 * self._cost:
            self._end()

    def _end(self) -> None:
        self._run, self._trust = None, self._trust / 2
        if self._wide:
            self._offspring = min(2 * self._offspring, MAX_MEMBERS)
