"""The user's code inside one worker: at most one algorithm, and at most one suite."""

import sys
from collections.abc import Callable, Collection
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
from numba.extending import is_jitted

from malsbench.errors import InputError
from malsbench.numerics.arrays import Floats
from malsbench.problem.bounds import checked_bounds
from malsbench.problem.user_objective import UserObjective
from malsbench.user.code import Code
from malsbench.user.function import Function
from malsbench.user.loading import LoadedCode, uncovered_files
from malsbench.user.suite import OwnFunction, description_of, functions_at


class Host:
    """Loads the code once, and keeps it for all the runs that this process makes."""

    def __init__(self, algorithm: Code | None, suite: Code | None, scratch: Path) -> None:
        contested: set[str] = set()
        if algorithm and suite:
            names = {*algorithm.modules, *suite.modules}
            contested = {x for x in names if algorithm.modules.get(x) != suite.modules.get(x)}
        self._algorithm = _loaded(algorithm, scratch, ())
        self._suite = _loaded(suite, scratch, contested)
        self._loaded = [one for one in (self._algorithm, self._suite) if one]
        self._functions: dict[int, dict[str, Function]] = {}
        self._modules_seen = 0
        self._for_good = ExitStack()
        for one in self._loaded:
            one.enter_working_folder()
        if self._loaded:
            self._for_good.enter_context(self._loaded[0])
        # Beside an algorithm, the suite is a guest, whose view of `import` holds only in its calls.
        self._guest = self._suite if self._algorithm else None

    def algorithm(self) -> Callable[..., Any]:
        assert self._algorithm is not None
        return self._algorithm.function()

    def objective(
        self, own: OwnFunction, dim: int, free_only: bool
    ) -> tuple[UserObjective, Floats, Floats]:
        """The function's error as an objective, with its lower and upper bounds.

        With `free_only`, the variables whose bounds are equal are hidden from the algorithm.
        """
        with ExitStack() as stack:
            if self._guest:
                stack.enter_context(self._guest)
            function = self._function(own, dim)
            lower, upper = checked_bounds(function.bounds)
            free = np.flatnonzero(lower < upper) if free_only else np.arange(len(lower))
            fun = function.fun
            if self._guest and not is_jitted(fun):
                fun = _inside(self._guest, fun)
            objective = UserObjective(fun, (), lower, free, function.minimum or 0.0)
        return objective, lower[free], upper[free]

    def _function(self, own: OwnFunction, dim: int) -> Function:
        assert self._suite is not None
        if dim not in self._functions:
            self._functions[dim] = {one.name: one for one in functions_at(self._suite, dim)}
        function = self._functions[dim].get(own.description.name)
        if function is None or description_of(function) != own.description:
            raise InputError(
                f"{own.code.label} gave this worker other functions than at the start. Make it "
                "depend on the dimension alone, and name its data files with --depends-on."
            )
        return function

    def notes(self) -> list[str]:
        """A warning for each local module that has been imported, and that no revision covers."""
        if not self._loaded or len(sys.modules) == self._modules_seen:
            return []
        self._modules_seen = len(sys.modules)
        return [
            f"Note: your code imported {path} by a computed name, so a change to that file would "
            "go unnoticed. Name it with --depends-on."
            for path in uncovered_files(self._loaded)
        ]


def _loaded(code: Code | None, scratch: Path, contested: Collection[str]) -> LoadedCode | None:
    return LoadedCode(code, code.snapshot.place(scratch), contested) if code else None


def _inside(loaded: LoadedCode, fun: Callable[[Floats], Any]) -> Callable[[Floats], Any]:
    """The objective, called with its own suite's view of `import`."""

    def call(x: Floats) -> Any:
        with loaded:
            return fun(x)

    return call
