"""The names, sizes and protocols of the borrowed suites. Nothing here needs their libraries."""

from dataclasses import replace
from fractions import Fraction

from malsbench.suites.checkpoints import USUAL, Checkpoint, at_percents
from malsbench.suites.suite import Entry, Suite

_SOLVED = 1e-8  # the competitions' floor, and COCO's last target
_CEC_HALF_WIDTH, _BBOB_HALF_WIDTH = 100, 5


def _entries(names: list[str], half_width: float) -> dict[int, Entry]:
    return {number: Entry(name, half_width) for number, name in enumerate(names, 1) if name}


def _numbered(kind: str, count: int) -> list[str]:
    return [f"{kind} {number}" for number in range(1, count + 1)]


_BBOB_NAMES = [
    *("Sphere", "Separable ellipsoid", "Separable Rastrigin", "Bueche-Rastrigin", "Linear slope"),
    *("Attractive sector", "Step ellipsoid", "Rosenbrock", "Rotated Rosenbrock"),
    *("Ellipsoid", "Discus", "Bent cigar", "Sharp ridge", "Different powers"),
    *("Rastrigin", "Weierstrass", "Schaffer F7", "Ill-conditioned Schaffer F7"),
    *("Griewank-Rosenbrock", "Schwefel", "Gallagher 101", "Gallagher 21", "Katsuura", "Lunacek"),
]
BBOB = Suite(
    name="bbob",
    title="BBOB",
    functions=_entries(_BBOB_NAMES, _BBOB_HALF_WIDTH),
    dims=(2, 3, 5, 10, 20, 40),
    possible_dims=(2, 3, 5, 10, 20, 40),
    evals_per_dim=10_000,  # COCO sets no budget. This is CEC 2017's.
    runs=15,
    checkpoints=USUAL,
    groups={},
    solved=_SOLVED,
    target_powers=(2, -8),
    module="malsbench.suites.borrowed.coco",
    library="coco-experiment",
    has_instances=True,
    classes={
        "separable": range(1, 6),
        "moderate": range(6, 10),
        "ill-conditioned": range(10, 15),
        "multimodal": range(15, 20),
        "weakly structured": range(20, 25),
    },
)
BBOB_LARGESCALE = replace(
    BBOB,
    name="bbob-largescale",
    title="BBOB large-scale",
    dims=(20, 40, 80, 160, 320, 640),
    possible_dims=(20, 40, 80, 160, 320, 640),
)

_CEC2017_NAMES = [
    *("Bent cigar", "", "Zakharov"),  # f2 was withdrawn
    *("Rosenbrock", "Rastrigin", "Schaffer", "Lunacek", "Non-continuous Rastrigin", "Levy"),
    *("Schwefel", *_numbered("Hybrid", 10), *_numbered("Composition", 10)),
]
CEC2017 = Suite(
    name="cec2017",
    title="CEC 2017",
    functions=_entries(_CEC2017_NAMES, _CEC_HALF_WIDTH),
    dims=(10, 30, 50, 100),
    possible_dims=(10, 30, 50, 100),
    evals_per_dim=10_000,
    runs=51,
    checkpoints=at_percents(1, 2, 3, 5, *range(10, 100, 10)),
    groups={},
    solved=_SOLVED,
    target_powers=(4, -8),
    module="malsbench.suites.borrowed.minion",
    library="minionpy",
    classes={
        "unimodal": range(1, 4),
        "multimodal": range(4, 11),
        "hybrid": range(11, 21),
        "composition": range(21, 31),
    },
)

_CEC2022_NAMES = [
    *("Zakharov", "Rosenbrock", "Schaffer", "Non-continuous Rastrigin", "Levy"),
    *(*_numbered("Hybrid", 3), *_numbered("Composition", 4)),
]
# Its report asks for the errors after D^(k/5 − 3) times the budget. With k = 15, that is the end.
_CEC2022_CHECKPOINTS = [Checkpoint(f"k{k}", power_of_dim=Fraction(k, 5) - 3) for k in range(15)]
CEC2022 = replace(
    CEC2017,
    name="cec2022",
    title="CEC 2022",
    functions=_entries(_CEC2022_NAMES, _CEC_HALF_WIDTH),
    dims=(10, 20),
    possible_dims=(10, 20),
    evals_per_dim=None,
    budgets={10: 200_000, 20: 1_000_000},
    runs=30,
    checkpoints=(*USUAL, *_CEC2022_CHECKPOINTS),
    classes={
        "unimodal": range(1, 2),
        "multimodal": range(2, 6),
        "hybrid": range(6, 9),
        "composition": range(9, 13),
    },
)

_CEC2011_SIZES = {
    **{"FM sound": 6, "Lennard-Jones": 30, "Catalyst blend": 1, "Stirred tank": 1},
    **{"Tersoff Si(B)": 30, "Tersoff Si(C)": 30, "Radar code": 20, "Network expansion": 7},
    **{"Transmission pricing": 126, "Antenna array": 12},
    **{"Dynamic dispatch 1": 120, "Dynamic dispatch 2": 240},
    **dict(zip(_numbered("Static dispatch", 5), (6, 13, 15, 40, 140), strict=True)),
    **dict.fromkeys(_numbered("Hydrothermal", 3), 96),
    **{"Messenger": 26, "Cassini 2": 22},
}
_CEC2011_FUNCTIONS = {
    number: Entry(name, dim=dim) for number, (name, dim) in enumerate(_CEC2011_SIZES.items(), 1)
}
_CEC2011_FUNCTIONS[4] = _CEC2011_FUNCTIONS[4]._replace(
    why_left_out="minionpy has only a table of its values, and the original needs MATLAB's solver"
)
_THIRDS = Checkpoint("one_third", Fraction(1, 3)), Checkpoint("two_thirds", Fraction(2, 3))
CEC2011 = replace(
    CEC2017,
    name="cec2011",
    title="CEC 2011",
    functions=_CEC2011_FUNCTIONS,
    module="malsbench.suites.borrowed.cec2011",
    dims=(),
    possible_dims=(),
    evals_per_dim=None,
    budgets=dict.fromkeys(_CEC2011_SIZES.values(), 150_000),
    runs=25,
    checkpoints=(*USUAL, *_THIRDS),
    solved=None,
    classes={},
)

BORROWED = BBOB, BBOB_LARGESCALE, CEC2011, CEC2017, CEC2022
