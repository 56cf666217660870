"""A CEC 2010 function, built as the organisers' code builds it."""

from pathlib import Path

import numpy as np

from malsbench.errors import InputError
from malsbench.options import option
from malsbench.suites.blocks.function import BlockFunction
from malsbench.suites.blocks.recipe import ROSENBROCK, SCHWEFEL, SPHERE, Block, Recipe
from malsbench.suites.cec2010.data import data_of
from malsbench.suites.cec2010.definition import BLOCK_SIZE, CEC2010, DEFINITIONS, DIM

_LONE_BLOCKS_WEIGHT = 1e6  # in f4 to f8


def _recipe(number: int) -> Recipe:
    """The blocks of a function, with their shifts, rotations and weights."""
    (score, count), (shift, order, rotation) = DEFINITIONS[number], data_of(number)
    if not count:
        return Recipe([Block(np.arange(DIM), shift, score=score)], DIM)
    # These two scores are non-separable as they are. So they get no rotation, and a plain tail.
    chained = score in (SCHWEFEL, ROSENBROCK)
    *members, rest = np.split(order, BLOCK_SIZE * np.arange(1, count + 1))
    weight = _LONE_BLOCKS_WEIGHT if count == 1 else 1.0
    matrix = None if chained else rotation.T
    blocks = [Block(own, shift[own], matrix, weight, score) for own in members]
    if not len(rest):
        return Recipe(blocks, DIM)
    tail = Block(rest, shift[rest], score=SPHERE if chained else score)
    return Recipe(blocks, DIM, tail) if chained else Recipe([*blocks, tail], DIM)


class Cec2010Instances:
    digest: str | None = None

    def __init__(self, shifts: Path | None) -> None:
        if shifts:
            raise InputError(
                f"CEC 2010 always has the organisers' data. Leave out {option('shifts')}."
            )

    def function(self, number: int, dim: int) -> BlockFunction:
        CEC2010.check_dim(dim)
        return BlockFunction(CEC2010, number, _recipe(number))


instances = Cec2010Instances


def cec2010_function(number: int | str, dim: int = DIM) -> BlockFunction:
    """One of the 20 CEC 2010 large-scale functions. Nothing is downloaded.

    >>> f = cec2010_function(7)
    >>> f(f.optimum), f.dim, float(f.upper[0])
    (0.0, 1000, 100.0)

    Parameters
    ----------
    number : from 1 to 20, or a name such as "f7".
    dim : always 1000.

    Returns
    -------
    A function of a point, with the attributes `dim`, `lower`, `upper`, `optimum` and `groups`.
    """
    return instances(None).function(CEC2010.number_of(number), dim)
