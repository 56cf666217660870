"""The user's code inside one worker, just after its import. Each run starts from a copy of it."""

import gc
import io
import multiprocessing
import random
import threading
from collections.abc import Callable, Collection, Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.extending import is_jitted

from malsbench.numerics.arrays import Floats
from malsbench.numerics.compiler import kernel
from malsbench.system.processes import CAN_FORK
from malsbench.user import state
from malsbench.user.code import Code
from malsbench.user.function import Function
from malsbench.user.loading import LoadedCode
from malsbench.user.suite import OwnFunction, build_suite


class Template:
    """Loads at most one algorithm and one suite, and calls neither a search nor an objective."""

    def __init__(self, algorithm: Code | None, own: OwnFunction | None, scratch: Path) -> None:
        """Load the code, and list the generators, files and numba functions that it has made."""
        _seed_numba(0)  # which also loads it, once for all the copies
        numba.config.THREADING_LAYER = "forksafe"
        gc.freeze()
        threads = threading.active_count()
        self._load(algorithm, own, scratch)
        codes = [code for code in (algorithm, own and own.code) if code]
        self._unseeded = state.unseeded_generators(frozenset().union(*(x.seeded for x in codes)))
        self._files = state.objects_of_kind(io.TextIOWrapper, io.BufferedWriter)
        self._helpers = state.objects_of_kind(type(_seed_numba))
        # A copy would lack the threads that the import has started, and share its processes.
        is_alone = threading.active_count() == threads and not multiprocessing.active_children()
        self.can_be_copied = CAN_FORK and is_alone
        self.flush_files()

    def _load(self, algorithm: Code | None, own: OwnFunction | None, scratch: Path) -> None:
        """Beside an algorithm, a suite has its own view of `import` only during its calls."""
        contested: set[str] = set()
        if algorithm and own:
            names = {*algorithm.modules, *own.code.modules}
            contested = {x for x in names if algorithm.modules.get(x) != own.code.modules.get(x)}
        search = _loaded(algorithm, scratch, ())
        suite = _loaded(own.code if own else None, scratch, contested)
        self._for_good, self._functions = ExitStack(), dict[tuple[int, str], Function]()
        if suite and own:
            suite.enter_working_folder()
            with suite:
                for dim, functions in build_suite(suite, own.dims).items():
                    guests = (_inside(suite, one) if search else one for one in functions)
                    self._functions |= {(dim, one.name): one for one in guests}
        if main := search or suite:
            self._for_good.enter_context(main)
        if search:
            if not (own and own.code.snapshot.others):
                search.enter_working_folder()
            self.search = search.function()

    def function(self, dim: int, name: str) -> Function | None:
        return self._functions.get((dim, name))

    def seed(self, seed: int) -> None:
        """Seed all the generators that the user's code may draw from, and has not seeded itself."""
        state.seed_global_generators(seed)
        _seed_numba(seed)
        for number, generator in enumerate(self._unseeded, 1):
            state.reseed(generator, seed + (number << 32))

    def flush_files(self) -> None:
        """Write out the files that the import has opened. A copy is killed without doing so."""
        for file in self._files:
            with suppress(OSError, ValueError):  # it is closed
                file.flush()

    def signatures(self) -> list[Sequence[Any]]:
        """The types for which each of the user's numba functions has been compiled so far."""
        return [helper.signatures for helper in self._helpers]

    def compile_for(self, signatures: Sequence[Sequence[Any]]) -> None:
        """Compile here what a copy had to compile, so that later copies have it."""
        for helper, of_helper in zip(self._helpers, signatures, strict=True):
            for signature in of_helper:
                with suppress(Exception):  # then each copy compiles it, which is only slower
                    helper.compile(signature)

    def cache_helpers_in(self, folder: Path) -> None:
        """Keep the user's numba functions on disk, for runs that cannot start from a copy."""
        numba.config.CACHE_DIR = str(folder)
        for helper in self._helpers:
            with suppress(RuntimeError):  # it has no file
                helper.enable_caching()


@kernel
def _seed_numba(seed: int) -> None:
    random.seed(seed)
    np.random.seed(seed)


def _loaded(code: Code | None, scratch: Path, contested: Collection[str]) -> LoadedCode | None:
    return LoadedCode(code, code.snapshot.place(scratch), contested) if code else None


def _inside(loaded: LoadedCode, function: Function) -> Function:
    """The function, called with its own suite's view of `import`."""
    fun: Callable[[Floats], Any] = function.fun

    def call(x: Floats) -> Any:
        with loaded:
            return fun(x)

    return function if is_jitted(fun) else replace(function, fun=call)
