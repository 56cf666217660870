"""What each SOCO function is made of. Nothing here needs the compiler."""

from typing import NamedTuple

from malsbench.suites.checkpoints import USUAL
from malsbench.suites.suite import Entry, Suite


class Definition(NamedTuple):
    name: str
    half_width: float  # the domain is ± this in every variable
    shift_range: tuple[float, float] | None = None  # of the function's own vector, if it has one
    parts: tuple[int, int] | None = None  # the two functions that a hybrid adds
    first_share: float = 1.0  # m, the first part's share of the variables


DEFINITIONS = {
    1: Definition("Sphere", 100, (-100, 100)),
    2: Definition("Schwefel 2.21", 100, (-100, 0)),
    3: Definition("Rosenbrock", 100, (-90, 90)),
    4: Definition("Rastrigin", 5, (-5, 5)),
    5: Definition("Griewank", 600, (-600, 600)),
    6: Definition("Ackley", 32, (-30, 30)),
    7: Definition("Schwefel 2.22", 10, (-5, 5)),
    8: Definition("Schwefel 1.2", 65.536, (-32, 32)),
    9: Definition("Extended f10", 100, (-50, 50)),
    10: Definition("Bohachevsky", 15, (-7, 7)),
    11: Definition("Schaffer", 100, (-50, 50)),
    12: Definition("25% f9 + f1", 100, None, (9, 1), 0.25),
    13: Definition("25% f9 + f3", 100, None, (9, 3), 0.25),
    14: Definition("25% f9 + f4", 5, None, (9, 4), 0.25),
    15: Definition("25% f10 + f7", 10, (-5, 5), (10, 7), 0.25),
    16: Definition("50% f9 + f1", 100, None, (9, 1), 0.5),
    17: Definition("75% f9 + f3", 100, None, (9, 3), 0.75),
    18: Definition("75% f9 + f4", 5, None, (9, 4), 0.75),
    19: Definition("75% f10 + f7", 10, (-5, 5), (10, 7), 0.75),
}
SOCO = Suite(
    name="soco",
    title="SOCO",
    functions={number: Entry(one.name, one.half_width) for number, one in DEFINITIONS.items()},
    dims=(50, 100, 200, 500, 1000),
    possible_dims=range(8, 100_001),  # from 8, each part of a hybrid has a pair of variables
    evals_per_dim=5000,
    checkpoints=USUAL,
    groups={"f1-f11": range(1, 12), "f12-f19": range(12, 20)},
    solved=1e-14,
    target_powers=(5, -8),
    module="malsbench.suites.soco.function",
)
