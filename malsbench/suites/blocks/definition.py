"""The suite `blocks`. It is ours, and docs/blocks.md describes it."""

from typing import NamedTuple

from malsbench.suites.blocks.recipe import ELLIPTIC, RASTRIGIN, SCHWEFEL
from malsbench.suites.checkpoints import LARGE_SCALE
from malsbench.suites.suite import Entry, Suite

CHAIN, RING, TREE, HUB = "chain", "ring", "tree", "hub"  # who is a block's neighbour


class Blueprint(NamedTuple):
    """How the instances of one function are drawn."""

    name: str
    scores: tuple[str, ...]  # of the blocks, in turn
    sizes: tuple[int, ...] = (25, 50, 100)  # of what a block owns, but at most half of all
    share: float = 1.0  # of the variables that are in rotated blocks. The rest are one plain block.
    links: str = CHAIN
    overlap: int = 0  # variables that a block takes of those that its neighbour owns
    has_equal_weights: bool = False
    conflicts: bool = False  # each block has a shift of its own
    outer: str = "sum"

    @property
    def half_width(self) -> int:
        return 5 if RASTRIGIN in self.scores else 100


_PARTLY = Blueprint("Elliptic, blocks on 40%", (ELLIPTIC,), share=0.4)
_WHOLLY = Blueprint("Schwefel 1.2, blocks", (SCHWEFEL,))
_THIN_CHAIN = Blueprint("Schwefel 1.2, a chain that overlaps by 1", (SCHWEFEL,), overlap=1)
_IN_ORDER = [
    _PARTLY,
    Blueprint("Rastrigin, blocks on 40%", (RASTRIGIN,), share=0.4),
    _WHOLLY,
    Blueprint("Elliptic, blocks of 2 to 8", (ELLIPTIC,), sizes=tuple(range(2, 9))),
    Blueprint("Elliptic, blocks of 250", (ELLIPTIC,), sizes=(250,)),
    Blueprint("Three scores in turn", (ELLIPTIC, RASTRIGIN, SCHWEFEL)),
    _THIN_CHAIN,
    Blueprint(
        "Elliptic, a chain with equal weights", (ELLIPTIC,), overlap=5, has_equal_weights=True
    ),
    Blueprint("Elliptic, a chain that overlaps by 10", (ELLIPTIC,), overlap=10),
    Blueprint("Rastrigin, a ring", (RASTRIGIN,), links=RING, overlap=5),
    Blueprint("Schwefel 1.2, a tree", (SCHWEFEL,), links=TREE, overlap=5),
    Blueprint("Schwefel 1.2, a hub", (SCHWEFEL,), links=HUB, overlap=5),
    Blueprint("Schwefel 1.2, a conflicting chain", (SCHWEFEL,), overlap=5, conflicts=True),
    _PARTLY._replace(name="The root of one like f1", outer="root"),
    _WHOLLY._replace(name="The square of one like f3", outer="square"),
    _THIN_CHAIN._replace(name="The logarithm of one like f7", outer="log"),
]
DEFINITIONS = dict(enumerate(_IN_ORDER, 1))
BLOCKS = Suite(
    name="blocks",
    title="Blocks",
    functions={number: Entry(one.name, one.half_width) for number, one in DEFINITIONS.items()},
    dims=(1000,),
    possible_dims=range(200, 100_001),
    evals_per_dim=3000,
    checkpoints=LARGE_SCALE,
    groups={},
    solved=None,
    target_powers=(12, -8),
    module="malsbench.suites.blocks.instances",
    has_instances=True,
    has_groups=True,
    milestones=(4, 20, 100),
    classes={"apart": range(1, 7), "overlapping": range(7, 14), "no sum": range(14, 17)},
)
