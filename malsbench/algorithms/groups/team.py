"""Makes the searches of a lineup, and lets them take turns."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from malsbench.algorithms.groups.bfgs import FullQuasiNewton
from malsbench.algorithms.groups.blocks import Refinement, Restarts
from malsbench.algorithms.groups.gains import GainLog
from malsbench.algorithms.groups.hopping import Hopping
from malsbench.algorithms.groups.lineup import Lineup, OnBlock
from malsbench.algorithms.groups.remainder import Coordinates, Evolution, QuasiNewton
from malsbench.algorithms.groups.scan import Scan
from malsbench.algorithms.groups.searches import TURN, Policy, Search, next_search
from malsbench.algorithms.groups.windows import Windows
from malsbench.algorithms.operators.subspace import Subspace
from malsbench.numerics.arrays import Integers
from malsbench.numerics.streams import Stream
from malsbench.problem.counting import CountedProblem

_FIRST_DEVIATION = 0.1  # of CMA-ES, as a share of the domain: the opening has left it near a valley
_NARROW = 1e-3  # the first deviation of a CMA-ES that joins other searches on the same variables
# A last resort is tried once the others gain less than this share of the value in one of its turns.
_STALLED, _WHOLLY_STALLED = 0.02, 1e-3
_POLISH_TURN = 5 * TURN  # long enough to take each variable of a block down to its last digit
_POLISH_STEP = 1e-6  # as a share of the domain's diagonal: it starts where CMA-ES has stopped


class Rules(NamedTuple):
    """The parameters of `MaGroups` that concern the turns."""

    population: int
    de_ratio: float
    patience: int


class Team:
    """The searches of a run. When the groups change, one whose variables stay keeps its state."""

    def __init__(
        self,
        rules: Rules,
        problem: CountedProblem,
        stream: Stream,
        rng: np.random.Generator,
        precision: float,
        progress: GainLog,
    ) -> None:
        """Start with no searches. They are made once the structure is known."""
        self._rules, self._problem, self._stream, self._rng = rules, problem, stream, rng
        self._precision = precision
        self._of_blocks: dict[bytes, list[Search]] = {}  # by the block's indices
        self._rest: Integers = np.empty(0, int)
        self._of_rest: list[Search] = []
        self._of_all: list[Search] = []
        self.hopping = Hopping(problem, rng, progress)
        self.searches: list[Search] = []

    def arrange(self, lineup: Lineup, links: dict[int, list[int]]) -> None:
        """Set up the searches of a lineup. `links` are those of its structure."""
        earlier, self._of_blocks = self._of_blocks, {}
        for block in lineup.blocks:
            key = block.indices.tobytes()
            self._of_blocks[key] = earlier.get(key) or self._for_block(block)
        if not np.array_equal(lineup.rest, self._rest):
            self._rest, self._of_rest = lineup.rest, self._for_rest(lineup)
        self._arrange_bfgs(lineup)
        windows = [Windows(self._problem, links)] if lineup.windows else []
        self._beside_de = [*self._of_rest, *windows]
        of_blocks = [search for searches in self._of_blocks.values() for search in searches]
        hops = [self.hopping] if lineup.hops else []
        self.searches = [*hops, *self._beside_de, *of_blocks, *self._of_all]
        self._de_ratio = lineup.de_factor * self._rules.de_ratio

    def take_turn(self) -> Iterator[None]:
        """Let the next search make a turn. DE follows each that works on its variables."""
        search = next_search(self.searches, self._problem, self._rules.patience)
        yield from search.take_turn(self._problem, self._stream)
        if search in self._beside_de:
            evals = round(self._de_ratio * search.turn_evals)
            yield from self._evolution.advance(self._stream, evals)

    def _for_block(self, block: OnBlock) -> list[Search]:
        """CMA-ES, its restarts, and a coordinate search for the kinks in which CMA-ES stalls."""
        space, share = Subspace(self._problem, block.indices), block.share
        refinement = Refinement(space, _NARROW if block.starts_narrow else _FIRST_DEVIATION, share)
        searches: list[Search] = [refinement]
        if block.restarts:
            wide, narrow = (Restarts(refinement, share, x, self._rng) for x in (True, False))
            searches += [wide.with_a_share() if block.restart_is_assured else wide, narrow]
        if block.polish:
            diagonal = float(np.linalg.norm(space.problem.upper - space.problem.lower))
            polish = Coordinates(space, _POLISH_STEP * diagonal, _POLISH_TURN)
            searches.append(polish.as_last_resort(_STALLED * share))
        return searches

    def _for_rest(self, lineup: Lineup) -> list[Search]:
        if not len(lineup.rest):
            return []
        space = Subspace(self._problem, lineup.rest)
        self._evolution = Evolution(space, self._stream, self._rules.population)
        # L-BFGS goes first. From afar it follows the overall slope past small dips.
        searches = [QuasiNewton(space), Coordinates(space, self._evolution.spacing())]
        if lineup.scan:
            scan = Scan(space, self._rng.random(len(lineup.rest)))
            searches.append(scan.as_last_resort(_WHOLLY_STALLED))
        return searches

    def _arrange_bfgs(self, lineup: Lineup) -> None:
        """Once it has joined, it stays, since its matrix has cost much."""
        if lineup.bfgs and not self._of_all:
            self._of_all = [FullQuasiNewton(self._problem, self._precision)]
        for bfgs in self._of_all:
            if not lineup.bfgs_is_last_resort:
                bfgs.policy = Policy.BY_RATE
            elif bfgs.policy is Policy.BY_RATE:
                bfgs.as_last_resort(_STALLED)
