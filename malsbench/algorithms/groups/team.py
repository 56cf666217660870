"""Gives each part of a structure the searches that suit it."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from malsbench.algorithms.groups.bfgs import MAX_BFGS_DIM, FullQuasiNewton
from malsbench.algorithms.groups.blocks import Refinement, Restarts
from malsbench.algorithms.groups.contest import has_room_for_cma
from malsbench.algorithms.groups.hopping import Hopping
from malsbench.algorithms.groups.progress import Progress
from malsbench.algorithms.groups.remainder import Coordinates, Evolution, QuasiNewton
from malsbench.algorithms.groups.scan import Scan
from malsbench.algorithms.groups.searches import TURN, Policy, Search, next_search
from malsbench.algorithms.groups.structure import FEW, Structure, VariableBlock
from malsbench.algorithms.groups.windows import Windows
from malsbench.algorithms.operators.subspace import Subspace
from malsbench.numerics.arrays import Integers
from malsbench.numerics.streams import Stream
from malsbench.problem.counting import Problem

_EVALS_PER_PAIR = 10  # of a block's variables, below which CMA-ES cannot learn its shape
_FIRST_DEVIATION = 0.1  # of CMA-ES, as a share of the domain: the opening has left it near a valley
_NARROW = 1e-3  # the first deviation of a CMA-ES that joins other searches on the same variables
# A last resort is tried once the others gain less than this share of the value in one of its turns.
_STALLED, _WHOLLY_STALLED = 0.02, 1e-3
_POLISH_TURN = 5 * TURN  # long enough to take each variable of a block down to its last digit
_POLISH_STEP = 1e-6  # as a share of the domain's diagonal: it starts where CMA-ES has stopped

# With more variables, blocks that overlap form long valleys, in which hops only waste evaluations.
_MOST_OVERLAPPING = 500


class Rules(NamedTuple):
    """The parameters of `MaGroups` that concern the team."""

    population: int
    de_ratio: float
    largest_block: int
    restarts: bool
    polish: bool
    windows: bool
    scan: bool
    hops: bool
    patience: int


class Team:
    """Assigns searches to the groups of variables, and picks whose turn is next.

    When the groups change, a search whose variables did not change keeps its state.
    """

    def __init__(
        self,
        rules: Rules,
        problem: Problem,
        stream: Stream,
        rng: np.random.Generator,
        precision: float,
        progress: Progress,
    ) -> None:
        """Start with no searches. They are made once the structure is known."""
        self._rules, self._problem, self._stream, self._rng = rules, problem, stream, rng
        self._precision = precision
        self._of_blocks: dict[bytes, list[Search]] = {}  # by the block's indices
        self._rest: Integers = np.empty(0, int)  # the variables that no block has to itself
        self._of_rest: list[Search] = []
        self._of_all: list[Search] = []
        self._hopping = Hopping(problem, rng, progress)
        self._searches: list[Search] = []

    def arrange(self, structure: Structure) -> Iterator[None]:
        """Set up the searches for a structure."""
        rules, problem = self._rules, self._problem
        largest = min(rules.largest_block, math.sqrt(problem.max_evals / _EVALS_PER_PAIR))
        blocks = [block for block in structure.blocks if len(block.indices) <= largest]
        self._arrange_blocks(blocks)
        self._arrange_rest(blocks)
        self._arrange_all(structure)
        self._beside_de = list(self._of_rest)
        if structure.links and rules.windows:
            self._beside_de.append(Windows(problem, structure.links))
        of_blocks = [search for searches in self._of_blocks.values() for search in searches]
        self._searches = [*self._beside_de, *of_blocks, *self._of_all]
        if rules.hops and _may_have_basins(structure, problem.dim):
            self._searches.insert(0, self._hopping)
        # DE changes few variables at a time, which gains less where they all interact.
        self._de_ratio = rules.de_ratio / 2 if structure.is_dense(problem.dim) else rules.de_ratio
        yield

    @property
    def do_hops_suit(self) -> bool:
        return self._hopping.suits

    def retry_hops(self) -> None:
        """Another search may have reached a part of the domain where hopping suits."""
        self._hopping.retry()

    def take_turn(self) -> Iterator[None]:
        """Let the next search make a turn. DE follows each that works on its variables."""
        if not self._searches:
            yield from self.arrange(Structure(is_sum=False))
        search = next_search(self._searches, self._problem, self._rules.patience)
        yield from search.take_turn(self._problem, self._stream)
        if search in self._beside_de:
            evals = round(self._de_ratio * search.turn_evals)
            yield from self._evolution.advance(self._stream, evals)

    def _arrange_blocks(self, blocks: list[VariableBlock]) -> None:
        earlier, self._of_blocks = self._of_blocks, {}
        heaviest = max((block.weight for block in blocks), default=0.0) or 1.0
        for indices, weight, _ in blocks:
            key = indices.tobytes()
            self._of_blocks[key] = earlier.get(key) or self._for_block(indices, weight / heaviest)

    def _for_block(self, indices: Integers, share: float) -> list[Search]:
        """CMA-ES, its restarts, and a coordinate search for the kinks in which CMA-ES stalls.

        `share` is the block's weight beside the heaviest's.
        """
        space, holds_most = Subspace(self._problem, indices), len(indices) > self._problem.dim / 2
        refinement = Refinement(space, _NARROW if holds_most else _FIRST_DEVIATION, share)
        searches: list[Search] = [refinement]
        if self._rules.restarts:
            wide, narrow = (Restarts(refinement, share, x, self._rng) for x in (True, False))
            is_needed = holds_most and not has_room_for_cma(self._problem)  # nothing else looks far
            searches += [wide.with_a_share() if is_needed else wide, narrow]
        if self._rules.polish:
            diagonal = float(np.linalg.norm(space.problem.upper - space.problem.lower))
            polish = Coordinates(space, _POLISH_STEP * diagonal, _POLISH_TURN)
            searches.append(polish.as_last_resort(_STALLED * share))
        return searches

    def _arrange_rest(self, blocks: list[VariableBlock]) -> None:
        """DE, coordinate search, L-BFGS and the scan get what no block has to itself."""
        in_rest = np.ones(self._problem.dim, bool)
        for block in blocks:
            is_tiny = len(block.indices) <= FEW
            holds_most = len(block.indices) > self._problem.dim / 2
            in_rest[block.indices] = is_tiny or holds_most
        rest = np.flatnonzero(in_rest)
        if np.array_equal(rest, self._rest):
            return
        self._rest, self._of_rest = rest, []
        if len(rest):
            space = Subspace(self._problem, rest)
            self._evolution = Evolution(space, self._stream, self._rules.population)
            # L-BFGS goes first. From afar it follows the overall slope past small dips.
            self._of_rest = [QuasiNewton(space), Coordinates(space, self._evolution.spacing())]
            if self._rules.scan:
                scan = Scan(space, self._rng.random(len(rest)))
                self._of_rest.append(scan.as_last_resort(_WHOLLY_STALLED))

    def _arrange_all(self, structure: Structure) -> None:
        """BFGS works on all the variables. Beside blocks that are apart, it is a last resort."""
        dim = self._problem.dim
        wanted = not structure.is_sum or (structure.blocks and self._rules.polish)
        if wanted and not self._of_all and dim <= MAX_BFGS_DIM:
            self._of_all = [FullQuasiNewton(self._problem, self._precision)]
        for bfgs in self._of_all:
            if structure.is_joined(dim) or not structure.blocks:
                bfgs.policy = Policy.BY_RATE
            elif bfgs.policy is Policy.BY_RATE:
                bfgs.as_last_resort(_STALLED)


def _may_have_basins(structure: Structure, dim: int) -> bool:
    """Whether hops are worth a trial."""
    return structure.is_dense(dim) or (structure.is_joined(dim) and dim <= _MOST_OVERLAPPING)
