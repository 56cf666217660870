"""Decides when to look at the structure, and with which of the two tests."""

import math
from collections.abc import Generator

import numpy as np

from malsbench.algorithms.groups.interactions import plant
from malsbench.algorithms.groups.levels import Levels
from malsbench.algorithms.groups.room import Room
from malsbench.algorithms.groups.structure import Structure, learn_structure, one_block
from malsbench.numerics.streams import Stream
from malsbench.problem.counting import CountedProblem

_MOST_LOOKS = 4  # with each test
_LOOK_AGAIN = 1e-6  # the test of sums looks again once the value has fallen to this share
# It also waits until the evaluations have grown by this factor. Otherwise a value that falls
# steeply, as a product does, would use up all the looks at once.
_SUMS_WAIT_FACTOR = 2
_NOISY = 1e-12  # with less precision than this, the test of sums takes noise for interaction
# The test of levels needs most variables to lie in valleys. So it waits for this share of the
# budget, and each later look waits until the evaluations have grown by the factor.
_FIRST_WAIT, _WAIT_FACTOR = 0.02, 3


class Lookout:
    """The exact test of sums goes first. Where it finds no parts, the test of levels follows."""

    def __init__(
        self,
        room: Room,
        problem: CountedProblem,
        stream: Stream,
        rng: np.random.Generator,
        precision: float,
        relearn: bool,
    ) -> None:
        """Under noise, the first look waits."""
        self._problem, self._stream, self._rng, self._precision = problem, stream, rng, precision
        self._evals = room.look_evals
        self._looks_each = _MOST_LOOKS if relearn else 1
        self._looks_left = self._looks_each if room.look_evals else 0
        self._known = Structure()
        self._by_levels = precision > _NOISY
        # A look is due after so many evaluations, if the value has fallen below this one.
        self._due_after = _FIRST_WAIT * problem.max_evals if self._by_levels else 0.0
        self._due_below = math.inf

    def is_due(self) -> bool:
        """Whether it is time for the next look."""
        tally = self._problem.tally
        has_fallen = self._by_levels or abs(tally.best_score) < self._due_below
        return bool(self._looks_left > 0 and tally.evaluations > self._due_after and has_fallen)

    def look(self) -> Generator[None, None, Structure]:
        """Find the structure, and decide whether another look should follow."""
        problem = self._problem
        until = int(problem.tally.evaluations) + self._evals
        if self._by_levels:
            structure = yield from self._look_by_levels(until)
        else:
            structure = yield from self._look_by_sums(until)
            if structure.is_dense(problem.dim):
                structure.is_sum, self._by_levels, self._looks_left = False, True, self._looks_each
                self._due_after = _FIRST_WAIT * problem.max_evals
                return structure
        structure.complete_from(self._known)
        self._known = structure
        self._looks_left = self._looks_left - 1 if structure.doubtful else 0
        return structure

    def _look_by_sums(self, until: int) -> Generator[None, None, Structure]:
        problem = self._problem
        self._due_below = _LOOK_AGAIN * abs(problem.tally.best_score)
        tree = plant(problem, self._stream)
        structure = yield from learn_structure(problem, tree, self._rng, until)
        self._due_after = _SUMS_WAIT_FACTOR * int(problem.tally.evaluations)
        return structure

    def _look_by_levels(self, until: int) -> Generator[None, None, Structure]:
        problem = self._problem
        levels = Levels(problem, self._precision, self._rng)
        yield from levels.prepare()
        structure = yield from learn_structure(problem, levels, self._rng, until)
        structure.is_sum = False
        if not structure.groups() and levels.mostly_untested():
            structure.blocks = one_block(problem.dim).blocks
        self._due_after = _WAIT_FACTOR * int(problem.tally.evaluations)
        return structure
