"""What competes for the budget, and who gets the next turn."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Self

from malsbench.numerics.streams import Stream
from malsbench.problem.counting import Problem

_ROUNDING = 2.0**-52


class Search(ABC):
    """It works from the best point so far, a turn at a time."""

    turn_evals: int
    waits = True  # it gets a turn now and then, however little it promises
    memory = 0.0  # the weight of its earlier turns in its rate
    rate = math.inf  # of gain, for each evaluation
    _trust = 0.0
    turns = 0
    last_turn = 0  # the count of evaluations at its end

    @abstractmethod
    def advance(self, stream: Stream) -> None: ...

    def as_last_resort(self, trust: float) -> Self:
        """It is due once the others gain less than this share of the value in one of its turns."""
        self.waits, self.rate, self._trust = False, 0.0, trust
        return self

    def promise(self, value: float) -> float:
        """The rate that it expects, now that the best point has this value."""
        return max(self.rate, self._trust * value / self.turn_evals / (1 + self.turns) ** 2)

    def take_turn(self, problem: Problem, stream: Stream) -> None:
        before, started = float(problem.tally.best_score), int(problem.tally.evaluations)
        self.advance(stream)
        self.turns += 1
        after, self.last_turn = float(problem.tally.best_score), int(problem.tally.evaluations)
        # What rounding may have hidden counts too, so it is tried again once the value is lower.
        gain = min(before - after + _ROUNDING * abs(after), 1e300) if after < math.inf else 0.0
        rate = gain / max(1, self.last_turn - started)
        self.rate = (
            self.memory * self.rate + (1 - self.memory) * rate if self.rate < math.inf else rate
        )


def next_search(searches: Sequence[Search], problem: Problem, patience: int) -> Search:
    """The most promising, unless one has waited for `patience` turns of every search."""
    longest = min(
        (search for search in searches if search.waits), key=lambda search: search.last_turn
    )
    overdue = patience * sum(search.turn_evals for search in searches if search.waits)
    if problem.tally.evaluations - longest.last_turn > overdue:
        return longest
    value = min(abs(float(problem.tally.best_score)), 1e300)
    return max(searches, key=lambda search: (search.promise(value), -search.last_turn))
