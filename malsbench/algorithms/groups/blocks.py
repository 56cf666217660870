"""CMA-ES on a block: one run that refines it, and restarts that seek a better basin."""

from collections.abc import Generator, Iterator
from typing import Self

import numpy as np

from malsbench.algorithms.base import MAX_MEMBERS
from malsbench.algorithms.groups.searches import Policy, Search, stretches
from malsbench.algorithms.operators.cma import Cma, default_offspring
from malsbench.algorithms.operators.subspace import Subspace
from malsbench.numerics.streams import Stream

_WIDE = 0.3  # the first deviation of a wide restart, as a share of the domain
_GENERATIONS, _LEAST_GENERATIONS = 50, 5  # in a turn
_WIDE_OFFSPRING = 8  # times the usual number, in the first wide restart. Each later one doubles it.
_WIDE_SHARE = 1 / 3  # of the budget, within which that first one should end
_NARROW_POWERS = -5.5, -1.5  # of ten, between which a narrow restart draws its deviation
_FIRST_TRUST = 0.1  # the share of the value that a restart should gain. A failure halves it.
_RUN_GENERATIONS, _RUN_GENERATIONS_PER_VARIABLE = 300, 10  # that a run is expected to need
_MOST_OVERRUN = 4  # times that, after which it is given up
_CONVERGED = 0.01  # its values lie this close together, beside their distance from the best point's


class BlockRun:
    """One run of CMA-ES on a block, from the best point."""

    def __init__(self, space: Subspace, deviation: float, offspring: int) -> None:
        self._space, self.offspring = space, offspring
        widths = space.problem.upper - space.problem.lower
        self.cma = Cma(space.enter()[0], deviation * widths, offspring)
        self.evaluations = 0

    def advance(
        self, stream: Stream, generations: int
    ) -> Generator[None, None, tuple[float, float]]:
        """Run so many generations, and return the best and the median value of the last."""
        point, value = self._space.enter()
        evals = generations * self.offspring
        for stretch in stretches(evals, self._space.whole):
            value = self.cma.advance(self._space.problem, stream, point, value, stretch)
            yield
        self.evaluations += evals
        last = np.sort(
            self.cma.batch.values[int(self.cma.distribution.state["sampled"]) // self.offspring - 1]
        )
        return float(last[0]), float(last[len(last) // 2])


def _generations_needed(dim: int) -> int:
    """How many generations a run on a block of this size is expected to need."""
    return _RUN_GENERATIONS + _RUN_GENERATIONS_PER_VARIABLE * dim


class Refinement(Search):
    """The run of CMA-ES that refines a block."""

    memory = 0.7  # a good turn of CMA-ES often follows a few without a gain

    def __init__(self, space: Subspace, deviation: float, share: float) -> None:
        """`share` is the block's weight beside the heaviest's."""
        self.space, self._deviation, self._share = space, deviation, share
        self.run: BlockRun | None = None
        dim = len(space.indices)
        self.turn_evals = _GENERATIONS * default_offspring(dim)
        self._cost = _generations_needed(dim) * default_offspring(dim)
        self._left_at = space.enter()[0]

    def adopt(self, run: BlockRun, rate: float) -> None:
        """Go on with a restart that has found a better basin."""
        self.run, self.rate, self._left_at = run, rate, self.space.enter()[0]

    def advance(self, stream: Stream) -> Iterator[None]:
        point, _ = self.space.enter()
        if self.run is None:
            self.run = BlockRun(self.space, self._deviation, default_offspring(len(point)))
        elif not np.array_equal(point, self._left_at):  # another search has moved our variables
            self.run.cma.distribution.mean[:] = point
        generations = max(_LEAST_GENERATIONS, self.turn_evals // self.run.offspring)
        yield from self.run.advance(stream, generations)
        self._left_at = self.space.enter()[0]

    def promise(self, value: float) -> float:
        """The rate that it expects. At first that is its block's whole share of the value.

        CMA-ES gains nothing until it has learnt the block's shape, so its first rates say little.
        """
        hope = self._share * value / self._cost if self.spent < self._cost else 0.0
        return max(super().promise(value), hope)


class Restarts(Search):
    """As in BIPOP-CMA-ES (Hansen, 2009): wide with ever more offspring, or narrow with few.

    A run that beats the best point is handed to the refinement.
    """

    policy = Policy.LAST_RESORT

    def __init__(
        self, refinement: Refinement, share: float, wide: bool, rng: np.random.Generator
    ) -> None:
        """`share` is the block's weight beside the heaviest's."""
        self._refinement, self._trust, self._wide = refinement, _FIRST_TRUST * share, wide
        self._dim, self._rng = len(refinement.space.indices), rng
        self._generations = _generations_needed(self._dim)
        self._offspring, whole = default_offspring(self._dim), refinement.space.whole
        if wide:
            affordable = int(_WIDE_SHARE * whole.max_evals / self._generations)
            self._offspring = max(
                self._offspring, min(_WIDE_OFFSPRING * self._offspring, affordable)
            )
        self._run: BlockRun | None = None

    def with_a_share(self) -> Self:
        """Give its first run a share of all evaluations, whatever the others gain."""
        self.policy = Policy.WHEN_DUE
        return self

    def is_due(self) -> bool:
        return bool(self.spent < _WIDE_SHARE * self._refinement.space.whole.tally.evaluations)

    @property
    def _cost(self) -> int:
        return self._offspring * self._generations

    def promise(self, value: float) -> float:
        return self._trust * value / self._cost

    def advance(self, stream: Stream) -> Iterator[None]:
        """Go on with a fresh run. Hand it over once it leads, and end it once it cannot."""
        space = self._refinement.space
        if self._run is None:
            narrow = 10 ** self._rng.uniform(*_NARROW_POWERS)
            self._run = BlockRun(space, _WIDE if self._wide else narrow, self._offspring)
            if not self._wide and self._refinement.run:  # or taking over would lose what it learnt
                self._run.cma.inherit_shape(self._refinement.run.cma)
        run, incumbent = self._run, space.enter()[1]
        best, median = yield from run.advance(stream, _GENERATIONS // 2)
        if median < incumbent:
            self._refinement.adopt(
                run, max(self.promise(abs(incumbent)), (incumbent - best) / run.evaluations)
            )
            self._end()
        elif (
            not median - best > _CONVERGED * (best - incumbent)
            or run.evaluations > _MOST_OVERRUN * self._cost
        ):
            self._end()

    def _end(self) -> None:
        self._run, self._trust, self.policy = None, self._trust / 2, Policy.LAST_RESORT
        if self._wide:
            self._offspring = min(2 * self._offspring, MAX_MEMBERS)
