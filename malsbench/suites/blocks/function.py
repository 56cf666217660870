"""A function of either CEC suite."""

from typing import Any

import numpy as np

from malsbench.numerics.arrays import Floats
from malsbench.problem.counting import Objective
from malsbench.suites.blocks.kinds import ROSENBROCK
from malsbench.suites.blocks.layout import Recipe
from malsbench.suites.blocks.objectives import block_objective
from malsbench.suites.function import SuiteFunction
from malsbench.suites.suite import Suite


class BlockFunction(SuiteFunction):
    """Its `optimum` is None if two blocks want different values for a variable that they share."""

    def __init__(self, suite: Suite, number: int, recipe: Recipe) -> None:
        super().__init__(suite, number, recipe.dim, _optimum_of(recipe))
        self._arguments = suite, number, recipe

    def new_objective(self, remember: bool = True) -> Objective:
        return block_objective(self._arguments[2], remember)

    def __reduce__(self) -> tuple[Any, ...]:
        return BlockFunction, self._arguments


def _optimum_of(recipe: Recipe) -> Floats | None:
    offset = 1.0 if recipe.score == ROSENBROCK else 0.0
    optimum = np.empty(recipe.dim)
    for block in recipe.blocks:
        optimum[block.indices] = block.shift + offset
    if recipe.sphere:
        optimum[recipe.sphere.indices] = recipe.sphere.shift
    agree = all((optimum[block.indices] == block.shift + offset).all() for block in recipe.blocks)
    return optimum if agree else None
