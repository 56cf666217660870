"""One function of a suite, for studies and for users' own code."""

from malsbench.numerics.arrays import Floats
from malsbench.problem.compiled import CompiledFunction
from malsbench.suites.suite import Suite


class SuiteFunction(CompiledFunction):
    """Call it on a point for the error, which is 0 at `optimum`."""

    def __init__(self, suite: Suite, number: int, dim: int, optimum: Floats | None) -> None:
        super().__init__(dim, suite.functions[number].half_width)
        self.number, self.optimum = number, optimum
        self._title = f"{suite.title} f{number} ({suite.functions[number].name})"
        if optimum is not None:
            optimum.flags.writeable = False

    def __repr__(self) -> str:
        return f"<{self._title}, D = {self.dim}>"
