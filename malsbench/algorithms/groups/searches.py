"""The searches that compete for the budget, and the rule for whose turn is next."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from enum import Enum, auto
from typing import Self

from malsbench.numerics.streams import Stream
from malsbench.problem.counting import CountedProblem

TURN = 20  # evaluations for each variable in a usual turn: enough to measure a search's gain
LINE_EVALS = 3  # that a step of L-BFGS usually takes beyond its gradient
LARGEST = 1e300  # gains and values are capped here, so that their sums stay finite
_ROUNDING = 2.0**-52  # of a value, relative to it
_REAL_GAIN = 1e-13  # of the value, in a turn. Less may be rounding.
# While the others still gain, the last resorts together get at most this share of the evaluations.
# A constant added to the objective makes them promise too much, and this limits the harm.
_LAST_RESORTS_SHARE = 0.25


class Policy(Enum):
    """How a search gets its turns."""

    BY_RATE = auto()  # when it has lately gained most, and also now and then whatever it gains
    LAST_RESORT = auto()  # only when it hopes for more than the others gain
    WHEN_DUE = auto()  # only when its own `is_due` says so, and then before all others


class Search(ABC):
    """Improves the best point so far, a turn at a time, and keeps its state between turns."""

    turn_evals: int
    policy = Policy.BY_RATE
    memory = 0.0  # the weight of its earlier turns in its rate
    rate = math.inf  # its gain for each evaluation. Infinite until it has been tried.
    turns = spent = 0
    last_turn = 0  # the count of evaluations at its end
    _trust = 0.0

    @abstractmethod
    def advance(self, stream: Stream) -> Iterator[None]:
        """Make one turn. A long one yields along the way, so that a callback can be called."""

    def as_last_resort(self, trust: float) -> Self:
        """Hold it back until the others gain less than this share of the value in such a turn."""
        self.policy, self.rate, self._trust = Policy.LAST_RESORT, 0.0, trust
        return self

    def is_due(self) -> bool:
        """Under the policy WHEN_DUE, whether it comes next."""
        return False

    def promise(self, value: float) -> float:
        """The rate that it expects, now that the best point has this value."""
        return max(self.rate, self._trust * value / self.turn_evals / (1 + self.turns) ** 2)

    def take_turn(self, problem: CountedProblem, stream: Stream) -> Iterator[None]:
        """Make one turn, and note its rate."""
        before, started = float(problem.tally.best_score), int(problem.tally.evaluations)
        yield from self.advance(stream)
        after, self.last_turn = float(problem.tally.best_score), int(problem.tally.evaluations)
        self.turns, self.spent = self.turns + 1, self.spent + self.last_turn - started
        # What rounding may have hidden counts too, so it is tried again once the value is lower.
        gain = min(before - after + _ROUNDING * abs(after), LARGEST) if after < math.inf else 0.0
        rate = gain / max(1, self.last_turn - started)
        if self.rate < math.inf:
            rate = self.memory * self.rate + (1 - self.memory) * rate
        self.rate = rate


def next_search(searches: Sequence[Search], problem: CountedProblem, patience: int) -> Search:
    """The most promising search, unless one is due, or has waited for `patience` rounds."""
    for search in searches:
        if search.policy is Policy.WHEN_DUE and search.is_due():
            return search
    regular = [search for search in searches if search.policy is Policy.BY_RATE]
    longest = min(regular, key=lambda search: search.last_turn)
    overdue = patience * sum(search.turn_evals for search in regular)
    if problem.tally.evaluations - longest.last_turn > overdue:
        return longest
    value = min(abs(float(problem.tally.best_score)), LARGEST)
    still_gaining = any(one.rate * one.turn_evals > _REAL_GAIN * value for one in regular)
    on_hope = sum(search.spent for search in searches if search.policy is Policy.LAST_RESORT)
    if still_gaining and on_hope > _LAST_RESORTS_SHARE * problem.tally.evaluations:
        candidates = regular
    else:
        candidates = [search for search in searches if search.policy is not Policy.WHEN_DUE]
    return max(candidates, key=lambda search: (search.promise(value), -search.last_turn))


def stretches(evals: int, whole: CountedProblem) -> Iterator[int]:
    """Cut a number of evaluations into stretches that are no longer than a usual turn."""
    while evals > 0 and not whole.finished:
        yield min(evals, TURN * whole.dim)
        evals -= TURN * whole.dim
