"""Draws the instances of the suite `blocks`. Each depends only on its function, D and number."""

from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.random import RandomState  # NumPy keeps its stream fixed, unlike that of a Generator

from malsbench.errors import InputError
from malsbench.numerics.arrays import Floats, Integers
from malsbench.options import option
from malsbench.problem.counting import Objective
from malsbench.suites.blocks.definition import (
    BLOCKS,
    DEFINITIONS,
    HUB,
    RING,
    TREE,
    Blueprint,
)
from malsbench.suites.blocks.function import BlockFunction
from malsbench.suites.blocks.recipe import Block, Recipe
from malsbench.suites.function import SuiteFunction
from malsbench.validation import checked, whole_number

_HEAVIEST = 1e6  # the weights rise geometrically from 1 to this
_INNER_SHARE = 0.8  # of the domain, in whose middle the optimum lies


def _recipe(number: int, dim: int, instance: int) -> Recipe:
    definition, rng = DEFINITIONS[number], RandomState([number, dim, instance])
    reach = _INNER_SHARE * definition.half_width
    optimum, order = rng.uniform(-reach, reach, dim), rng.permutation(dim)
    in_blocks, rest = np.split(order, [round(definition.share * dim)])
    members = _with_overlaps(definition, _cut(in_blocks, definition.sizes, dim // 2, rng), rng)
    heaviest = 1.0 if definition.has_equal_weights else _HEAVIEST
    weights, blocks = rng.permutation(np.geomspace(1, heaviest, len(members))), []
    for place, (own, weight) in enumerate(zip(members, weights, strict=True)):
        shift = rng.uniform(-reach, reach, len(own)) if definition.conflicts else optimum[own]
        score = definition.scores[place % len(definition.scores)]
        blocks.append(Block(own, shift, _rotation(len(own), rng), weight, score))
    if len(rest):
        blocks.append(Block(rest, optimum[rest], score=definition.scores[0]))
    return Recipe(blocks, dim, distorted=True, outer=definition.outer)


def _cut(
    variables: Integers, sizes: tuple[int, ...], most: int, rng: RandomState
) -> list[Integers]:
    """The variables that each block owns. The last takes what is left."""
    ends = np.cumsum(np.minimum(rng.choice(sizes, len(variables)), most))
    return np.split(variables, ends[ends < len(variables)])


def _with_overlaps(
    definition: Blueprint, owned: list[Integers], rng: RandomState
) -> list[Integers]:
    """Each block's own variables, with those that it takes of its neighbour's."""
    members = list(owned)
    for place in range(0 if definition.links == RING else 1, len(owned)):
        if definition.links == HUB:
            taken = owned[0][: definition.overlap]
        else:
            neighbour = rng.randint(place) if definition.links == TREE else place - 1
            taken = rng.permutation(owned[neighbour])[: definition.overlap]
        members[place] = np.r_[owned[place], taken]
    return members


def _rotation(size: int, rng: RandomState) -> Floats:
    """An orthogonal matrix, uniformly drawn. The signs make it the same with any LAPACK."""
    orthogonal, triangular = np.linalg.qr(rng.standard_normal((size, size)))
    rotation: Floats = orthogonal * np.sign(np.diag(triangular))
    return rotation


@lru_cache(maxsize=1)
def _instance(number: int, dim: int, instance: int) -> BlockFunction:
    return BlockFunction(BLOCKS, number, _recipe(number, dim, instance))


class _AnyInstance(SuiteFunction):
    """A function as a study plans it. Only a run draws its own instance, which may be large."""

    def __init__(self, number: int, dim: int) -> None:
        super().__init__(BLOCKS, number, dim, None)

    def of_run(self, run: int) -> BlockFunction:
        return _instance(self.number, self.dim, run)

    def new_objective(self, remember: bool = True) -> Objective:
        return self.of_run(1).new_objective(remember)

    def __reduce__(self) -> tuple[Any, ...]:
        return _AnyInstance, (self.number, self.dim)


class BlocksInstances:
    digest: str | None = None

    def __init__(self, shifts: Path | None) -> None:
        if shifts:
            raise InputError(f"The suite blocks draws its own data. Leave out {option('shifts')}.")

    def function(self, number: int, dim: int) -> SuiteFunction:
        BLOCKS.check_dim(dim)
        return _AnyInstance(number, dim)


instances = BlocksInstances


def blocks_function(number: int | str, dim: int = 1000, instance: int = 1) -> BlockFunction:
    """One of the 16 functions of the suite `blocks`.

    >>> f = blocks_function(7, dim=200)
    >>> f(f.optimum)
    0.0

    Parameters
    ----------
    number : from 1 to 16, or a name such as "f7".
    dim : from 200 to 100,000.
    instance : from 1 up. In a study, run k has instance k.

    Returns
    -------
    A function of a point, with the attributes `dim`, `lower`, `upper`, `optimum` and `groups`. The
    optimum of f13 is None, because no point solves all its blocks.
    """
    known = BLOCKS.number_of(number)
    BLOCKS.check_dim(dim)
    instance = checked("instance", instance, whole_number(1, 2**32 - 1), from_text=True)
    return BlockFunction(BLOCKS, known, _recipe(known, int(dim), instance))
