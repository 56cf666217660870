"""Finds out whether descent pays, and gives the budget to searches of the whole domain if not.

Descent loses where fines or kinks join all the variables, and where many basins lie in few
dimensions. So once it has slowed down, it has to beat a short run of differential evolution.
"""

from collections.abc import Iterator

import numpy as np

from malsbench.algorithms.groups.gains import GainLog
from malsbench.algorithms.groups.opening import search_from_middle
from malsbench.algorithms.groups.room import Room
from malsbench.algorithms.groups.shrinking import ShrinkingDE, members_for
from malsbench.algorithms.groups.structure import Structure, is_most
from malsbench.algorithms.operators.cma import default_offspring
from malsbench.numerics.streams import Stream
from malsbench.problem.counting import CountedProblem

# These are shares of the budget.
_EARLIEST, _LATEST = 0.1, 0.5  # the contest begins between these
_TRIAL, _AMPLE_TRIAL = 0.06, 0.25  # for the short run of DE
_CMA = 0.25
_POLISH = 0.03  # is left to descent at the end

_STEEP = 10  # descent still pays if the second half of its time has divided the value by this
# DE's members, as a share of `members_for`. A short run must converge, to show what DE can do.
_TRIAL_MEMBERS, _MEMBERS = 0.4, 0.7
_DEVIATION = 0.3  # of CMA-ES at its start, as a share of the domain
_GENERATIONS, _GENERATIONS_PER_VARIABLE = 150, 4  # that CMA-ES needs with many offspring
_MOST_OFFSPRING = 2000  # more gain nothing, and take much memory


class Contest:
    """It is held at most once in a run."""

    def __init__(
        self,
        room: Room,
        problem: CountedProblem,
        stream: Stream,
        rng: np.random.Generator,
        progress: GainLog,
    ) -> None:
        self._problem, self._stream, self._rng, self._progress = problem, stream, rng, progress
        self._room, self._is_to_come = room, room.has_contest

    def is_due(self, structure: Structure) -> bool:
        """Whether descent has slowed down, on a problem most of whose variables are in blocks."""
        problem = self._problem
        spent = problem.tally.evaluations / problem.max_evals
        if not self._is_to_come or not _EARLIEST <= spent <= _LATEST:
            return False
        in_blocks = sum(len(block.indices) for block in structure.blocks)
        if not (is_most(in_blocks, problem.dim) or self._room.is_ample):
            return False
        gain = self._progress.recent_gain(int(problem.tally.evaluations) // 2)
        return bool(gain < (_STEEP - 1) * abs(problem.tally.best_score))

    def hold(self, do_hops_suit: bool) -> Iterator[None]:
        """Try DE and CMA-ES. DE gets the rest of the budget if its short run beats descent."""
        problem, self._is_to_come = self._problem, False
        to_beat = float(problem.tally.best_score)
        if self._room.is_ample:
            trial = self._new_de(int(_AMPLE_TRIAL * problem.max_evals), _MEMBERS)
        else:
            trial = self._new_de(int(_TRIAL * problem.max_evals), _TRIAL_MEMBERS)
        has_won = (yield from trial.search()) < to_beat
        prefers_hops = do_hops_suit and not has_won
        if self._room.has_wide_cma and not prefers_hops:
            yield from self._try_cma()
        polish = int(_POLISH * problem.max_evals)
        while has_won and problem.tally.remaining > 2 * polish:  # a run may converge early
            yield from self._new_de(int(problem.tally.remaining) - polish, _MEMBERS).search()

    def _new_de(self, evals: int, members: float) -> ShrinkingDE:
        size = int(members * members_for(self._problem.dim, evals))
        return ShrinkingDE(self._problem, self._rng, evals, size)

    def _try_cma(self) -> Iterator[None]:
        """One run with as many offspring as its share allows. They see past the small basins."""
        problem, evals = self._problem, int(_CMA * self._problem.max_evals)
        offspring = evals // (_GENERATIONS + _GENERATIONS_PER_VARIABLE * problem.dim)
        offspring = min(max(offspring, default_offspring(problem.dim)), _MOST_OFFSPRING)
        yield from search_from_middle(
            problem, self._stream, self._rng, _DEVIATION, offspring, evals
        )
