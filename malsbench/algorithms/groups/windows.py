"""L-BFGS on a window of neighbours, which follows the variables that move.

Along a chain such as Rosenbrock's, only a few variables have anything to gain at a time. A gradient
on those costs a few dozen evaluations, not D.
"""

from collections.abc import Generator, Iterator
from itertools import cycle

import numpy as np

from malsbench.algorithms.groups.searches import LARGEST, LINE_EVALS, TURN, Search
from malsbench.algorithms.groups.structure import reachable
from malsbench.algorithms.local.lbfgs import lbfgs_chain
from malsbench.algorithms.operators.subspace import Subspace
from malsbench.numerics.streams import Stream
from malsbench.problem.counting import CountedProblem

_SIZE = 20  # variables in a window
_STEPS = 12  # of L-BFGS, between two looks at its gain
_MOST_LOOKS = 4
_WORTH_FOLLOWING = 0.1  # of the best gain lately
_FADING = 0.9  # of that best gain, with each window
_STALLED = 0.02  # a window is left when a look gains less than this share of its whole gain


class Windows(Search):
    """L-BFGS on short runs of neighbouring variables."""

    def __init__(self, problem: CountedProblem, links: dict[int, list[int]]) -> None:
        self._problem, self._links, self.turn_evals = problem, links, TURN * len(links)
        self._starts = cycle(_spread_out(links))
        self._centre, self._best_gain = next(self._starts), 0.0

    def advance(self, stream: Stream) -> Iterator[None]:
        end = self._problem.tally.evaluations + self.turn_evals
        while self._problem.tally.evaluations < end and not self._problem.finished:
            gain, moving = yield from self._descend(stream)
            self._best_gain = max(gain, _FADING * self._best_gain)
            follow = gain > _WORTH_FOLLOWING * self._best_gain
            self._centre = moving if follow else next(self._starts)

    def _descend(self, stream: Stream) -> Generator[None, None, tuple[float, int]]:
        """Search one window. Returns the gain, and the variable that moved most towards the end."""
        space = Subspace(self._problem, np.array(reachable(self._links, self._centre, _SIZE)))
        point, value = space.enter()
        chain, first, moving = lbfgs_chain(point, value, hold_kinks=True), value, self._centre
        for _ in range(_MOST_LOOKS):
            before, start = value, point.copy()
            value = chain.advance(
                space.problem, stream, point, value, _STEPS * (len(point) + LINE_EVALS)
            )
            yield
            if not before - value > _STALLED * max(
                first - value, _WORTH_FOLLOWING * self._best_gain
            ):
                break
            moves = np.abs(point - start) / (space.problem.upper - space.problem.lower)
            moving = int(space.indices[moves.argmax()])
        return min(first - value, LARGEST) if value < first else 0.0, moving


def _spread_out(links: dict[int, list[int]]) -> list[int]:
    """Centres of windows that overlap, and cover all the links."""
    centres, covered = [], set()
    for variable in sorted(links):
        if variable not in covered:
            centres.append(variable)
            covered.update(reachable(links, variable, _SIZE))
    return centres
