"""One function of a suite, for studies and for users' own code."""

from importlib import import_module
from pathlib import Path
from typing import Protocol

import numpy as np

from malsbench.numerics.arrays import Floats
from malsbench.problem.compiled import CompiledFunction
from malsbench.problem.groups import Groups
from malsbench.suites.suite import Suite


class SuiteFunction(CompiledFunction):
    """Call it on a point for the error, which is 0 at `optimum`."""

    def __init__(
        self,
        suite: Suite,
        number: int,
        dim: int,
        optimum: Floats | None,
        bounds: tuple[Floats, Floats] | None = None,
    ) -> None:
        """Without `bounds`, the domain is the cube that the suite's entry gives."""
        half_widths = np.full(dim, float(suite.functions[number].half_width))
        super().__init__(*(bounds or (-half_widths, half_widths)))
        self.number, self.optimum = number, optimum
        self._title = f"{suite.title} f{number} ({suite.functions[number].name})"
        if optimum is not None:
            optimum.flags.writeable = False

    @property
    def groups(self) -> Groups | None:
        """The sets of variables that truly interact, where its suite states them."""
        return None

    def of_run(self, run: int) -> "SuiteFunction":
        """The function that a run gets. In some suites, each has an instance of its own."""
        return self

    def __repr__(self) -> str:
        return f"<{self._title}, D = {self.dim}>"


class Instances(Protocol):
    """A suite's functions, under one set of shifts."""

    digest: str | None  # of the shifts, unless they are the suite's usual ones

    def function(self, number: int, dim: int) -> SuiteFunction: ...


def instances_of(suite: Suite, shifts: Path | None = None) -> Instances:
    """The functions of one of our suites, with its usual data or with that in `shifts`."""
    made: Instances = import_module(suite.module).instances(shifts)
    return made
