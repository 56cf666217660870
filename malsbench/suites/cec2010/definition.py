"""What each CEC 2010 function is made of (Tang, Li, Suganthan, Yang and Weise, 2009)."""

from typing import NamedTuple

from malsbench.suites.blocks.recipe import ACKLEY, ELLIPTIC, RASTRIGIN, ROSENBROCK, SCHWEFEL
from malsbench.suites.checkpoints import LARGE_SCALE
from malsbench.suites.suite import Entry, Suite

DIM, BLOCK_SIZE = 1000, 50
_SCORES = {  # the name of each, and the half width of its domain
    ELLIPTIC: ("Elliptic", 100),
    RASTRIGIN: ("Rastrigin", 5),
    ACKLEY: ("Ackley", 32),
    SCHWEFEL: ("Schwefel 1.2", 100),
    ROSENBROCK: ("Rosenbrock", 100),
}


class Cec2010Definition(NamedTuple):
    score: str
    blocks: int = 0  # of BLOCK_SIZE shuffled variables. The variables that they leave are the tail.

    @property
    def entry(self) -> Entry:
        name, half_width = _SCORES[self.score]
        if self.blocks:
            name += f", {self.blocks} block{'s' if self.blocks > 1 else ''}"
        if 0 < self.blocks * BLOCK_SIZE < DIM:
            name += " + a tail"
        return Entry(name, half_width)


_IN_ORDER = [
    *map(Cec2010Definition, (ELLIPTIC, RASTRIGIN, ACKLEY)),
    *(Cec2010Definition(score, blocks) for blocks in (1, 10, 20) for score in _SCORES),
    *map(Cec2010Definition, (SCHWEFEL, ROSENBROCK)),
]
DEFINITIONS = dict(enumerate(_IN_ORDER, 1))
CEC2010 = Suite(
    name="cec2010",
    title="CEC 2010",
    functions={number: one.entry for number, one in DEFINITIONS.items()},
    dims=(DIM,),
    possible_dims=range(DIM, DIM + 1),
    evals_per_dim=3000,
    checkpoints=LARGE_SCALE,
    groups={
        "f1-f3": range(1, 4),
        "f4-f8": range(4, 9),
        "f9-f13": range(9, 14),
        "f14-f18": range(14, 19),
        "f19-f20": range(19, 21),
    },
    solved=None,
    target_powers=(12, -8),
    module="malsbench.suites.cec2010.function",
    has_groups=True,
    milestones=(4, 20, 100),
    classes={
        "separable": range(1, 4),
        "one group": range(4, 9),
        "10 groups": range(9, 14),
        "20 groups": range(14, 19),
        "non-separable": range(19, 21),
    },
)
