"""Coordinate search and L-BFGS as one chain, whose turns go to the one that gains more."""

import math

from malsbench.algorithms.chains import Chain
from malsbench.algorithms.local.coordinate import coordinate_chain
from malsbench.algorithms.local.lbfgs import lbfgs_chain
from malsbench.numerics.arrays import Floats
from malsbench.numerics.streams import Stream
from malsbench.problem.counting import CountedProblem

COORDINATE, LBFGS = "coordinate", "lbfgs"


class Portfolio:
    """A chain of several local searches, whose turns go to the one that gains most."""

    def __init__(
        self, searches: list[str], spacing: float, turn_evals: int, patience: int, hold_kinks: bool
    ) -> None:
        self._spacing, self._turn_evals = spacing, turn_evals
        self._patience, self._hold_kinks = patience, hold_kinks
        self._chains: dict[str, Chain] = {}
        self._gains = dict.fromkeys(searches, math.inf)  # in each one's last turn
        self._waited = dict.fromkeys(searches, 0)  # turns
        self._left_at = dict.fromkeys(searches, math.inf)  # the value after that turn
        self._current, self._evals_left, self._began_at = searches[0], 0, math.inf

    def advance(
        self, problem: CountedProblem, stream: Stream, point: Floats, value: float, evals: int
    ) -> float:
        while evals and not problem.finished:
            if not self._evals_left:
                self._begin_turn(problem, point, value)
            now = min(evals, self._evals_left)
            value = self._chains[self._current].advance(problem, stream, point, value, now)
            evals -= now
            self._evals_left -= now
            if not self._evals_left:
                self._end_turn(value)
        return value

    def _begin_turn(self, problem: CountedProblem, point: Floats, value: float) -> None:
        gains, waited = self._gains, self._waited
        turn = max(gains, key=lambda s: (waited[s] >= self._patience, gains[s], waited[s]))
        # L-BFGS follows a path of its own. Once the others have left that behind, it starts anew.
        if turn == LBFGS and (
            turn not in self._chains or self._left_at[turn] - value >= gains[turn]
        ):
            self._chains[turn] = lbfgs_chain(point, value, self._hold_kinks)
        elif turn not in self._chains:
            self._chains[turn] = coordinate_chain(problem, self._spacing)
        self._current, self._evals_left, self._began_at = turn, self._turn_evals, value

    def _end_turn(self, value: float) -> None:
        for search in self._waited:
            self._waited[search] = 0 if search == self._current else self._waited[search] + 1
        self._gains[self._current] = self._began_at - value if value < self._began_at else 0.0
        self._left_at[self._current] = value
