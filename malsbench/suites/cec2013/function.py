"""A CEC 2013 function, built from the organisers' data as their code builds it."""

import os
from functools import cache
from pathlib import Path

import numpy as np

from malsbench.suites.blocks.function import BlockFunction
from malsbench.suites.blocks.recipe import Block, Recipe
from malsbench.suites.cec2013.data_files import DataFiles, official_data, read_data
from malsbench.suites.cec2013.definition import CEC2013, DEFINITIONS, DIM

_CONFLICTING = 14  # its blocks have a shift each, so they disagree on the variables they share
_WITH_SPHERE = 7  # the organisers' code scores its tail as a plain sphere


def _recipe(number: int, files: DataFiles) -> Recipe:
    definition, blocks = DEFINITIONS[number], _blocks(number, files)
    sphere = blocks.pop() if number == _WITH_SPHERE and blocks[-1].rotation is None else None
    blocks = [block._replace(score=definition.score) for block in blocks]
    return Recipe(blocks, definition.dim, sphere, distorted=True)


def _blocks(number: int, files: DataFiles) -> list[Block]:
    """The rotated blocks, and then the tail if there is one."""
    definition, name = DEFINITIONS[number], f"F{number}"
    dim, overlap = definition.dim, definition.overlap
    shift = files.vector(f"{name}-xopt", DIM if number == _CONFLICTING else dim)
    if not definition.blocks:
        return [Block(np.arange(dim), shift)]
    order = files.vector(f"{name}-p", dim) - 1
    if sorted(order) != list(range(dim)):
        raise files.fault(f"{name}-p", f"is no permutation of 1 to {dim}")
    sizes, weights = (files.vector(f"{name}-{kind}", definition.blocks) for kind in "sw")
    least_total = DIM if overlap else 0  # blocks that overlap leave no separable variables
    usable = not (sizes % 1).any() and sizes.min() > overlap + 1
    if not (usable and least_total <= sizes.sum() <= DIM):
        raise files.fault(f"{name}-s", f"holds no sizes of blocks that fit {dim} variables")
    blocks, start, indices = [], 0, order.astype(int)
    rotations = {n: files.vector(f"{name}-R{n}", n * n).reshape(n, n) for n in map(int, sizes)}
    for j, (size, weight) in enumerate(zip(map(int, sizes), weights, strict=True)):
        own = indices[start - overlap * j :][:size]
        own_shift = shift[start : start + size] if number == _CONFLICTING else shift[own]
        blocks.append(Block(own, own_shift, rotations[size], weight))
        start += size
    return [*blocks, Block(indices[start:], shift[indices[start:]])] if start < DIM else blocks


class Cec2013Instances:
    def __init__(self, shifts: Path | None) -> None:
        self._files = read_data(shifts) if shifts else _official_once()
        self.digest = None if self._files.official else self._files.digest

    def function(self, number: int, dim: int) -> BlockFunction:
        CEC2013.check_dim(dim)
        return BlockFunction(CEC2013, number, _recipe(number, self._files))


instances = Cec2013Instances
_official_once = cache(official_data)


def cec2013_function(
    number: int | str, dim: int = DIM, shifts: str | os.PathLike[str] | None = None
) -> BlockFunction:
    """One of the 15 CEC 2013 large-scale functions.

    Parameters
    ----------
    number : from 1 to 15, or a name such as "f7".
    dim : always 1000, although f13 and f14 have 905 variables.
    shifts : the organisers' archive, or a folder of their files. Without it, their data are
        downloaded on first use.

    Returns
    -------
    A function of a point, with the attributes `dim`, `lower`, `upper`, `optimum` and `groups`. The
    optimum of f14 is None, because no point solves all its blocks.
    """
    known = CEC2013.number_of(number)
    dim = DIM if dim == DEFINITIONS[known].dim else dim
    CEC2013.check_dim(dim)
    return instances(None if shifts is None else Path(shifts)).function(known, dim)
