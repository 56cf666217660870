"""A function of blocks from one of our suites."""

from functools import cached_property
from typing import Any

from malsbench.problem.counting import Objective
from malsbench.problem.groups import Groups
from malsbench.suites.blocks.objectives import block_objective
from malsbench.suites.blocks.recipe import Recipe
from malsbench.suites.function import SuiteFunction
from malsbench.suites.suite import Suite


class BlockFunction(SuiteFunction):
    """Its `optimum` is None if two blocks want different values for a variable that they share."""

    def __init__(self, suite: Suite, number: int, recipe: Recipe) -> None:
        super().__init__(suite, number, recipe.dim, recipe.optimum())
        self.recipe, self._suite = recipe, suite

    @cached_property
    def groups(self) -> Groups:
        return self.recipe.groups()

    def new_objective(self, remember: bool = True) -> Objective:
        return block_objective(self.recipe, remember)

    def __reduce__(self) -> tuple[Any, ...]:
        return BlockFunction, (self._suite, self.number, self.recipe)
