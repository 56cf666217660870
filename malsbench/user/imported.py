"""The user's algorithm and suite, as one run imports them into its own process."""

import gc
import random
from collections.abc import Callable, Collection
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numba
import numpy as np
from numba.extending import is_jitted

from malsbench.numerics.arrays import Floats
from malsbench.numerics.compiler import kernel
from malsbench.problem.compiled import CompiledFunction
from malsbench.user import state
from malsbench.user.code import Code
from malsbench.user.function import Function
from malsbench.user.loading import LoadedCode
from malsbench.user.suite import OwnFunction


class Imported(NamedTuple):
    """What a run needs of the user's code. Each is None if the run takes ours instead."""

    search: Callable[..., Any] | None
    function: Function | None


def import_for_run(
    algorithm: Code | None, own: OwnFunction | None, run: int, seed: int, scratch: Path
) -> Imported:
    """Import an algorithm and a suite, and then seed all that they may draw from.

    Beside an algorithm, the suite has its own view of `import` only during its calls.
    """
    gc.freeze()  # so that only the generators of the user's code are found later
    numba.config.THREADING_LAYER = "forksafe"
    search, function = None, None
    generators_of_suite: dict[Any, str] = {}
    seeded: frozenset[str] = frozenset()
    if own:
        suite = _loaded(own.code, scratch, _contested_modules(algorithm, own.code))
        suite.enter_working_folder()
        with suite:
            function = own.build(suite, run)
        generators_of_suite, seeded = state.find_generators(), own.seeded
        if algorithm:
            function = _called_inside(suite, function)
        else:
            suite.enter()
    if algorithm:
        loaded = _loaded(algorithm, scratch, ())
        loaded.enter()
        if not (own and own.code.snapshot.others):
            loaded.enter_working_folder()
        search, seeded = loaded.function(), seeded | algorithm.seeded
    state.seed_global_generators(seed)
    seed_numba(seed)
    state.seed_generators(seed, seeded, generators_of_suite)
    return Imported(search, function)


@kernel
def seed_numba(seed: int) -> None:
    """Seed the generators that compiled code has in place of `random` and `numpy.random`."""
    random.seed(seed)
    np.random.seed(seed)


def _contested_modules(algorithm: Code | None, suite: Code) -> set[str]:
    """The names that mean one module to the algorithm, and another or none to the suite."""
    if algorithm is None:
        return set()
    names = {*algorithm.modules, *suite.modules}
    return {name for name in names if algorithm.modules.get(name) != suite.modules.get(name)}


def _loaded(code: Code, scratch: Path, contested: Collection[str]) -> LoadedCode:
    return LoadedCode(code, code.snapshot.place(scratch), contested)


def _called_inside(loaded: LoadedCode, function: Function) -> Function:
    """The function, called with its own suite's view of `import`."""
    fun: Callable[[Floats], Any] = function.fun

    def call(x: Floats) -> Any:
        with loaded:
            return fun(x)

    is_compiled = is_jitted(fun) or isinstance(fun, CompiledFunction)
    return function if is_compiled else replace(function, fun=call)
