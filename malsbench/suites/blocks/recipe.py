"""What a function of blocks is made of. Nothing here needs the compiler."""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from malsbench.problem.groups import Groups

SCORES = ELLIPTIC, RASTRIGIN, ACKLEY, SCHWEFEL, ROSENBROCK, SPHERE = (
    *("elliptic", "rastrigin", "ackley", "schwefel", "rosenbrock", "sphere"),
)
OUTERS = ("sum", "root", "square", "log")


class Block(NamedTuple):
    """Some variables, which are shifted, perhaps rotated, and then scored together.

    Parameters
    ----------
    indices : its variables, counted from 0. Other blocks may have them too.
    shift : a number for each, which is subtracted.
    rotation : a square matrix, by which the result is multiplied. It need not be orthogonal.
    weight : the factor of its score, from 0 up.
    score : "elliptic", "rastrigin", "ackley", "schwefel", "rosenbrock" or "sphere".
    """

    indices: Any
    shift: Any
    rotation: Any = None
    weight: float = 1.0
    score: str = ELLIPTIC


class Recipe(NamedTuple):
    """A function: `outer` of the weighted scores of its blocks, which hold arrays."""

    blocks: list[Block]
    dim: int
    tail: Block | None = None  # a plain sphere, which the CEC suites add in one long sum
    distorted: bool = False  # by CEC 2013's maps O, A and L
    outer: str = "sum"

    def groups(self) -> Groups:
        """The true groups, as the organisers of the CEC suites count them."""
        groups = []
        for block in (block for block in self.blocks if block.weight and len(block.indices) > 1):
            if block.rotation is not None or block.score == SCHWEFEL:
                groups.append(sorted(block.indices.tolist()))
            elif block.score == ROSENBROCK:
                groups += map(sorted, pairwise(block.indices.tolist()))
        return groups

    def optimum(self) -> Any:
        """A point where every block is 0. None if two want different values for a variable."""
        blocks = [block for block in (*self.blocks, self.tail) if block and block.weight]
        wanted = [_zero_of(block) for block in blocks]
        optimum = np.zeros(self.dim)
        for block, values in zip(blocks, wanted, strict=True):
            optimum[block.indices] = values
        pairs = zip(blocks, wanted, strict=True)
        return optimum if all((optimum[x.indices] == values).all() for x, values in pairs) else None


def _zero_of(block: Block) -> Any:
    """Where a block's score is 0. Rosenbrock's is so at all ones, which a matrix may never give."""
    if block.score != ROSENBROCK:
        return block.shift
    ones = np.ones(len(block.indices))
    if block.rotation is None:
        return block.shift + ones
    is_regular = np.linalg.matrix_rank(block.rotation) == len(ones)
    return block.shift + (np.linalg.solve(block.rotation, ones) if is_regular else np.nan)
