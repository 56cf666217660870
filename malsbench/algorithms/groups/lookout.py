"""Decides when to look at the structure, and with which of the two tests."""

import math
from collections.abc import Generator

import numpy as np

from malsbench.algorithms.groups.interactions import plant
from malsbench.algorithms.groups.levels import Levels
from malsbench.algorithms.groups.structure import Structure, learn_structure, one_block
from malsbench.numerics.streams import Stream
from malsbench.problem.counting import Problem

_SHARE = 0.05  # of the budget, for each look
_LEAST_LOOK = 4  # evaluations for each variable. With fewer, a look would find too little.
_MOST_LOOKS = 4  # with each test
_LOOK_AGAIN = 1e-6  # the test of sums looks again once the value has fallen to this share
_NOISY = 1e-12  # with less precision than this, the test of sums takes noise for interaction
# The test of levels needs most variables to lie in valleys. So it waits for this share of the
# budget, and each later look waits until the evaluations have grown by the factor.
_FIRST_WAIT, _WAIT_FACTOR = 0.02, 3


class Lookout:
    """The exact test of sums goes first. Where it finds no parts, the test of levels follows."""

    def __init__(
        self,
        problem: Problem,
        stream: Stream,
        rng: np.random.Generator,
        precision: float,
        relearn: bool,
    ) -> None:
        self._problem, self._stream, self._rng, self._precision = problem, stream, rng, precision
        self._evals = int(_SHARE * problem.max_evals)
        self._looks_each = _MOST_LOOKS if relearn else 1
        self._looks_left = self._looks_each if self._evals >= _LEAST_LOOK * problem.dim else 0
        self._known = Structure()
        self._by_levels = precision > _NOISY
        self._due_below, self._due_after = math.inf, _FIRST_WAIT * problem.max_evals

    def is_due(self) -> bool:
        tally = self._problem.tally
        if self._by_levels:
            return self._looks_left > 0 and bool(tally.evaluations > self._due_after)
        return self._looks_left > 0 and bool(abs(tally.best_score) < self._due_below)

    def look(self) -> Generator[None, None, Structure]:
        problem = self._problem
        until = int(problem.tally.evaluations) + self._evals
        if self._by_levels:
            levels = Levels(problem, self._precision, self._rng)
            yield from levels.prepare()
            structure = yield from learn_structure(problem, levels, self._rng, until)
            structure.is_sum = False
            if not structure.groups() and levels.mostly_untested():
                structure.blocks = one_block(problem.dim).blocks
            self._due_after = _WAIT_FACTOR * int(problem.tally.evaluations)
        else:
            self._due_below = _LOOK_AGAIN * abs(problem.tally.best_score)
            tree = plant(problem, self._stream)
            structure = yield from learn_structure(problem, tree, self._rng, until)
            if structure.is_dense(problem.dim):
                structure.is_sum, self._by_levels, self._looks_left = False, True, self._looks_each
                return structure
        structure.complete_from(self._known)
        self._known = structure
        self._looks_left = self._looks_left - 1 if structure.doubtful else 0
        return structure
