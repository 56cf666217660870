"""`malsbench.sum_of_blocks`: a function of blocks from a user's own data, on our kernel."""

import math
import numbers
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from malsbench.errors import InputError, unknown_name
from malsbench.numerics.arrays import Floats
from malsbench.problem.bounds import Limits, checked_bounds
from malsbench.problem.compiled import CompiledFunction
from malsbench.problem.counting import Objective
from malsbench.suites.blocks.objectives import block_objective
from malsbench.suites.blocks.recipe import OUTERS, SCORES, Block, Recipe
from malsbench.user.function import Function


class _SumOfBlocks(CompiledFunction):
    def __init__(self, recipe: Recipe, lower: Floats, upper: Floats) -> None:
        super().__init__(lower, upper)
        self._recipe = recipe

    def new_objective(self, remember: bool = True) -> Objective:
        return block_objective(self._recipe, remember)

    def __reduce__(self) -> tuple[Any, ...]:
        return _SumOfBlocks, (self._recipe, self.lower, self.upper)


def sum_of_blocks(
    name: str, blocks: Iterable[Block], bounds: Limits, distorted: bool = False, outer: str = "sum"
) -> Function:
    """A `Function` that adds up the weighted scores of blocks of variables, at compiled speed.

    >>> blocks = [Block([0, 1], [1, 1], score="schwefel"), Block([2], [0], weight=10)]
    >>> f = sum_of_blocks("two", blocks, [(-5, 5)] * 3)
    >>> f.fun([2, 2, 1]), f.minimum, f.groups
    (15.0, 0.0, [[0, 1]])

    Parameters
    ----------
    name : the name in the results.
    blocks : some `Block`s. Each has its own size, score and matrix, and they may overlap.
    bounds : a (lower, upper) pair for each variable.
    distorted : apply the maps of CEC 2013, which make a score irregular and asymmetric.
    outer : "sum" for the sum itself, or its "root", its "square", or "log" for ln(1 + sum).

    Returns
    -------
    A Function with its true `groups`. Its `minimum` is 0 if one point within the bounds solves all
    the blocks, and otherwise None.
    """
    if outer not in OUTERS:
        raise unknown_name("outer", str(outer), OUTERS)
    bounds = list(bounds) if isinstance(bounds, Iterator) else bounds
    lower, upper = checked_bounds(bounds)
    checked = []
    for place, block in enumerate([blocks] if isinstance(blocks, Block) else blocks):
        try:
            checked.append(_checked(block, len(lower)))
        except InputError as error:
            raise InputError(f"Block {place} of {name}, counted from 0: {error}") from None
    if not checked:
        raise InputError(f"{name} has no blocks. Give at least one.")
    recipe = Recipe(checked, len(lower), distorted=bool(distorted), outer=outer)
    optimum = recipe.optimum()
    used = np.concatenate([block.indices for block in checked])
    is_reached = optimum is not None and ((lower <= optimum) & (optimum <= upper))[used].all()
    fun = _SumOfBlocks(recipe, lower, upper)
    return Function(name, fun, bounds, 0.0 if is_reached else None, groups=recipe.groups())


def _checked(block: object, dim: int) -> Block:
    """The block with arrays of its own."""
    if not isinstance(block, Block):
        raise InputError(f"It must be a malsbench.Block, not a {type(block).__name__}.")
    if block.score not in SCORES:
        raise unknown_name("score", str(block.score), SCORES)
    if not (isinstance(block.weight, numbers.Real) and 0 <= float(block.weight) < math.inf):
        raise InputError(f"Its weight must be a finite number from 0 up, not {block.weight!r:.40}.")
    indices = _array("indices", block.indices, None)
    size = len(indices)
    if not size or (indices % 1).any() or not 0 <= indices.min() <= indices.max() < dim:
        raise InputError(f"Its indices must be some whole numbers from 0 to {dim - 1}.")
    if len(set(indices)) < size:
        raise InputError("Its indices have a variable twice. Give each once.")
    rotation = None if block.rotation is None else _array("rotation", block.rotation, (size, size))
    shift = _array("shift", block.shift, (size,))
    return Block(indices.astype(np.int64), shift, rotation, float(block.weight), block.score)


def _array(name: str, given: Any, shape: tuple[int, ...] | None) -> Floats:
    """Finite numbers of this shape. None stands for a vector of any length."""
    try:
        array = np.array(given, float)
    except (TypeError, ValueError):
        raise InputError(f"Its {name} must be an array of numbers, not {given!r:.40}.") from None
    if array.shape != (shape or (array.size,)):
        raise InputError(f"Its {name} must have the shape {shape or '(n,)'}, not {array.shape}.")
    if not np.isfinite(array).all():
        raise InputError(f"Its {name} must be finite, but has {array[~np.isfinite(array)][0]}.")
    return array
