"""Gives each part of a structure the searches that suit it."""

from typing import NamedTuple

import numpy as np

from malsbench.algorithms.groups.blocks import WIDE, Refinement, Restarts
from malsbench.algorithms.groups.remainder import TURN, Coordinates, Evolution, QuasiNewton
from malsbench.algorithms.groups.scan import Scan
from malsbench.algorithms.groups.searches import Search, next_search
from malsbench.algorithms.groups.structure import FEW, Block, Structure
from malsbench.algorithms.groups.windows import Windows
from malsbench.algorithms.operators.subspace import Subspace
from malsbench.numerics.arrays import Integers
from malsbench.numerics.streams import Stream
from malsbench.problem.counting import Problem

_EVALS_PER_PAIR = 10  # of a block's variables, below which CMA-ES cannot learn its shape
_NARROW = 1e-3  # the first deviation of a CMA-ES that joins the other searches


class Rules(NamedTuple):
    """The parameters of `MaGroups` that concern the team."""

    population: int
    de_ratio: float
    largest_block: int
    restarts: bool
    polish: bool
    windows: bool
    scan: bool
    patience: int


class Team:
    """The searches whose variables stay the same outlive a new structure."""

    def __init__(
        self, rules: Rules, problem: Problem, stream: Stream, rng: np.random.Generator
    ) -> None:
        self._rules, self._problem, self._stream, self._rng = rules, problem, stream, rng
        self._of_blocks: dict[bytes, list[Search]] = {}
        self._rest: Integers = np.empty(0, int)
        self._of_rest: list[Search] = []
        self._searches: list[Search] = []

    def arrange(self, structure: Structure) -> None:
        rules, problem = self._rules, self._problem
        largest = min(rules.largest_block, (problem.max_evals / _EVALS_PER_PAIR) ** 0.5)
        blocks = [block for block in structure.blocks if len(block.indices) <= largest]
        self._arrange_blocks(blocks)
        in_rest = np.ones(problem.dim, bool)
        for block in blocks:  # one of very few variables, or of most, is left to the others too
            in_rest[block.indices] = not FEW < len(block.indices) <= problem.dim / 2
        if not np.array_equal(rest := np.flatnonzero(in_rest), self._rest):
            self._rest, self._of_rest = rest, self._for_the_rest(rest) if len(rest) else []
        windows = [Windows(problem, structure.links)] if structure.links and rules.windows else []
        self._beside_de = [*self._of_rest, *windows]
        of_blocks = [search for searches in self._of_blocks.values() for search in searches]
        self._searches = [*self._beside_de, *of_blocks, *self._across_overlaps(blocks)]
        # DE changes few variables at a time, which gains less where they all interact.
        dense = any(len(block.indices) > problem.dim / 2 for block in structure.blocks)
        self._de_ratio = rules.de_ratio / (2 if dense else 1)

    def _arrange_blocks(self, blocks: list[Block]) -> None:
        earlier, self._of_blocks = self._of_blocks, {}
        heaviest = max((block.weight for block in blocks), default=0.0) or 1.0
        for indices, weight, _ in blocks:
            key = indices.tobytes()
            self._of_blocks[key] = earlier.get(key) or self._for_block(indices, weight / heaviest)

    def _for_block(self, indices: Integers, share: float) -> list[Search]:
        space = Subspace(self._problem, indices)
        refinement = Refinement(space, _NARROW if len(indices) > self._problem.dim / 2 else WIDE)
        kinds = (True, False) if self._rules.restarts else ()
        searches = [refinement, *(Restarts(refinement, share, wide, self._rng) for wide in kinds)]
        # CMA-ES stalls among kinks. A long turn takes each variable down to its last digit.
        return (
            searches + [_polish(space, 5 * TURN).as_last_resort(0.02 * share)] * self._rules.polish
        )

    def _across_overlaps(self, blocks: list[Block]) -> list[Search]:
        """Blocks that were cut apart can hold each other still."""
        joined = [block.indices for block in blocks if block.overlaps]
        if not (joined and self._rules.polish):
            return []
        space = Subspace(self._problem, np.sort(np.concatenate(joined)))
        return [
            search.as_last_resort(0.02) for search in (QuasiNewton(space), _polish(space, TURN))
        ]

    def _for_the_rest(self, rest: Integers) -> list[Search]:
        space = Subspace(self._problem, rest)
        self._evolution = Evolution(space, self._stream, self._rules.population)
        scan = [Scan(space, self._rng.random(len(rest))).as_last_resort(1e-3)] * self._rules.scan
        return [Coordinates(space, self._evolution.spacing()), QuasiNewton(space), *scan]

    def take_turn(self) -> None:
        if not self._searches:
            self.arrange(Structure())
        search = next_search(self._searches, self._problem, self._rules.patience)
        if search in self._beside_de:
            self._evolution.advance(self._stream, round(self._de_ratio * search.turn_evals))
        search.take_turn(self._problem, self._stream)


def _polish(space: Subspace, turn: int) -> Coordinates:
    diagonal = float(np.linalg.norm(space.problem.upper - space.problem.lower))
    return Coordinates(space, 1e-6 * diagonal, turn)
