"""Finds out whether descent pays, and gives the budget to searches of the whole domain if not.

Descent loses where fines or kinks join all the variables, and where many basins lie in few
dimensions. So once it has slowed down, it has to beat a short run of differential evolution.
"""

from collections.abc import Iterator

import numpy as np

from malsbench.algorithms.groups.opening import search_from_middle
from malsbench.algorithms.groups.progress import Progress
from malsbench.algorithms.groups.shrinking import ShrinkingDE, members_for
from malsbench.algorithms.groups.structure import Structure
from malsbench.algorithms.operators.cma import default_offspring
from malsbench.numerics.streams import Stream
from malsbench.problem.counting import Problem

# These are shares of the budget.
_EARLIEST, _LATEST = 0.1, 0.5  # the contest begins between these
_TRIAL, _AMPLE_TRIAL = 0.06, 0.25  # for the short run of DE
_CMA = 0.25
_POLISH = 0.03  # is left to descent at the end

# With so many evaluations for each variable, there is room for a full run of every search.
_AMPLE = 10_000
_STEEP = 10  # descent still pays if the second half of its time has divided the value by this
# DE's members, as a share of `members_for`. A short run must converge, to show what DE can do.
_TRIAL_MEMBERS, _MEMBERS = 0.4, 0.7
_DEVIATION = 0.3  # of CMA-ES at its start, as a share of the domain
_GENERATIONS, _GENERATIONS_PER_VARIABLE = 150, 4  # that CMA-ES needs with many offspring
# With fewer evaluations for each pair of variables, descent needs all to learn a valley's shape.
_EVALS_PER_PAIR = 50
_MOST_OFFSPRING = 2000  # more gain nothing, and take much memory


def has_room_for_cma(problem: Problem) -> bool:
    """Whether the budget allows for the contest's run of CMA-ES."""
    return problem.max_evals >= _EVALS_PER_PAIR * problem.dim**2


class Contest:
    """It is held at most once in a run."""

    def __init__(
        self, problem: Problem, stream: Stream, rng: np.random.Generator, progress: Progress
    ) -> None:
        self._problem, self._stream, self._rng, self._progress = problem, stream, rng, progress
        self._is_ample = problem.max_evals >= _AMPLE * problem.dim
        self._was_held = False

    def is_due(self, structure: Structure) -> bool:
        """Whether descent has slowed down, on a problem most of whose variables are in blocks."""
        problem = self._problem
        spent = problem.tally.evaluations / problem.max_evals
        if self._was_held or not _EARLIEST <= spent <= _LATEST:
            return False
        in_blocks = sum(len(block.indices) for block in structure.blocks)
        if in_blocks <= problem.dim / 2 and not self._is_ample:
            return False
        gain = self._progress.recent_gain(int(problem.tally.evaluations) // 2)
        return bool(gain < (_STEEP - 1) * abs(problem.tally.best_score))

    def hold(self, do_hops_suit: bool) -> Iterator[None]:
        """Try DE and CMA-ES. DE gets the rest of the budget if its short run beats descent."""
        problem, self._was_held = self._problem, True
        to_beat = float(problem.tally.best_score)
        if self._is_ample:
            trial = self._new_de(int(_AMPLE_TRIAL * problem.max_evals), _MEMBERS)
        else:
            trial = self._new_de(int(_TRIAL * problem.max_evals), _TRIAL_MEMBERS)
        has_won = (yield from trial.search()) < to_beat
        prefers_hops = do_hops_suit and not has_won
        if has_room_for_cma(problem) and not prefers_hops:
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
