"""How the best value has fallen so far."""

import math
from bisect import bisect_right

from malsbench.problem.counting import CountedProblem


class GainLog:
    """The best value at the end of each turn."""

    def __init__(self, problem: CountedProblem) -> None:
        self._tally = problem.tally
        self._counts: list[int] = []
        self._values: list[float] = []

    def note(self) -> None:
        self._counts.append(int(self._tally.evaluations))
        self._values.append(float(self._tally.best_score))

    def recent_gain(self, evals: int) -> float:
        """How far it has fallen in the last so many evaluations. Infinite if that is not known."""
        earlier = bisect_right(self._counts, self._tally.evaluations - evals)
        return self._values[earlier - 1] - float(self._tally.best_score) if earlier else math.inf
