"""What each CEC 2013 function is made of (Li, Tang, Omidvar, Yang and Qin, 2013)."""

from typing import NamedTuple

from malsbench.suites.blocks.recipe import ACKLEY, ELLIPTIC, RASTRIGIN, ROSENBROCK, SCHWEFEL
from malsbench.suites.checkpoints import LARGE_SCALE
from malsbench.suites.suite import Entry, Suite

DIM = 1000


class Cec2013Definition(NamedTuple):
    name: str
    half_width: float
    score: str  # of each block
    blocks: int = 0  # rotated and weighted. The variables that they leave are the tail.
    overlap: int = 0  # variables that a block shares with the next

    @property
    def dim(self) -> int:
        return DIM - self.overlap * (self.blocks - 1)


DEFINITIONS = {
    1: Cec2013Definition("Elliptic", 100, ELLIPTIC),
    2: Cec2013Definition("Rastrigin", 5, RASTRIGIN),
    3: Cec2013Definition("Ackley", 32, ACKLEY),
    4: Cec2013Definition("Elliptic, 7 blocks + a tail", 100, ELLIPTIC, 7),
    5: Cec2013Definition("Rastrigin, 7 blocks + a tail", 5, RASTRIGIN, 7),
    6: Cec2013Definition("Ackley, 7 blocks + a tail", 32, ACKLEY, 7),
    7: Cec2013Definition("Schwefel 1.2, 7 blocks + a sphere", 100, SCHWEFEL, 7),
    8: Cec2013Definition("Elliptic, 20 blocks", 100, ELLIPTIC, 20),
    9: Cec2013Definition("Rastrigin, 20 blocks", 5, RASTRIGIN, 20),
    10: Cec2013Definition("Ackley, 20 blocks", 32, ACKLEY, 20),
    11: Cec2013Definition("Schwefel 1.2, 20 blocks", 100, SCHWEFEL, 20),
    12: Cec2013Definition("Rosenbrock", 100, ROSENBROCK),
    13: Cec2013Definition("Schwefel 1.2, overlapping", 100, SCHWEFEL, 20, 5),
    14: Cec2013Definition("Schwefel 1.2, conflicting", 100, SCHWEFEL, 20, 5),
    15: Cec2013Definition("Schwefel 1.2", 100, SCHWEFEL),
}
CEC2013 = Suite(
    name="cec2013",
    title="CEC 2013",
    functions={number: Entry(one.name, one.half_width) for number, one in DEFINITIONS.items()},
    dims=(DIM,),
    possible_dims=range(DIM, DIM + 1),
    evals_per_dim=3000,
    checkpoints=LARGE_SCALE,
    groups={"f1-f3": range(1, 4), "f4-f11": range(4, 12), "f12-f15": range(12, 16)},
    solved=None,
    target_powers=(12, -8),
    module="malsbench.suites.cec2013.function",
    has_groups=True,
    milestones=(4, 20, 100),
    classes={
        "separable": range(1, 4),
        "7 groups and a tail": range(4, 8),
        "20 groups": range(8, 12),
        "overlapping": range(12, 15),
        "non-separable": range(15, 16),
    },
)
