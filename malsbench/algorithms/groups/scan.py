"""Tries each variable along its whole range. That finds the few that sit in a wrong basin."""

from collections.abc import Iterator

from malsbench.algorithms.groups.searches import TURN, Search
from malsbench.algorithms.operators.subspace import Subspace
from malsbench.numerics.arrays import Floats, clip
from malsbench.numerics.compiler import kernel
from malsbench.numerics.streams import Stream
from malsbench.problem.counting import CountedProblem, evaluate

_GOLDEN = (5**0.5 - 1) / 2  # steps of this share leave the smallest gaps, however many they are


class Scan(Search):
    """Tries each variable along its whole range, to find those in a wrong basin."""

    def __init__(self, space: Subspace, places: Floats) -> None:
        """`places` are where each variable's scan starts, from 0 to 1."""
        self._space, self._places, self.turn_evals = space, places, TURN * len(space.indices)

    def advance(self, stream: Stream) -> Iterator[None]:
        _sweep(self._space.problem, self._places, *self._space.enter())
        yield


@kernel
def _sweep(problem: CountedProblem, places: Floats, point: Floats, value: float) -> None:
    for i in range(len(point)):
        lower, upper, kept = problem.lower[i], problem.upper[i], point[i]
        start = (kept - lower) / (upper - lower)
        for _ in range(TURN):
            places[i] = (places[i] + _GOLDEN) % 1.0
            # Near places are tried more densely. Far ones wrap round the bounds.
            share = (start + 0.5 * (2.0 * places[i] - 1.0) ** 3) % 1.0
            point[i] = clip(lower + share * (upper - lower), lower, upper)
            trial_value = evaluate(problem, point)
            if trial_value < value:
                value, kept = trial_value, point[i]
        point[i] = kept
