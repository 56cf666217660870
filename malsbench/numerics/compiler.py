"""How kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import register_jitable

from malsbench.numerics.code_cache import our_cache, turn_to_compile

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {
    "error_model": "numpy",  # a check for division by zero would keep loops scalar
    "fastmath": {"contract"},  # fused multiply-add only: NaN, inf and the order of sums hold
    "_nrt": False,  # kernels never allocate, so they need not count references
}
# LLVM does the inlining. numba's own, inline="always", has given wrong results in loops.
_INLINED = {"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile, on first use, a function that Python calls. It releases the GIL."""
    with our_cache() as cache:
        return cast(Function, numba.njit(nogil=True, cache=cache, **_OPTIONS)(function))


def python_call(function: Function, signature: Any) -> Function:
    """Compile now, for the cheapest call from Python. It holds the GIL, so threads take turns."""
    with turn_to_compile(function.__name__), our_cache() as cache:
        return cast(Function, numba.njit(signature, cache=cache, **_OPTIONS)(function))


def inline(function: Function) -> Function:
    """Compile a function that only kernels call, and inline it into them."""
    return cast(Function, numba.njit(**_INLINED, **_OPTIONS)(function))


def plain_inline(function: Function) -> Function:
    """Like `inline`, but it stays a plain function, so that numba can cache a closure over it."""
    return cast(Function, register_jitable(forceinline=True, **_OPTIONS)(function))


def when_compiling(announce: Callable[[], object]) -> None:
    """Call `announce` whenever one of our functions starts to compile."""

    class Announcer(event.Listener):
        def on_start(self, compilation: Any) -> None:
            if compilation.data["dispatcher"].py_func.__module__.startswith("malsbench."):
                announce()

        def on_end(self, compilation: Any) -> None:
            """Nothing is to be said."""

    event.register("numba:compile", Announcer())


def c_function(function: Callable[..., float], signature: Any, name: str) -> Any:
    """Compile now, to a C function with an `address`. Closures need a name each in the cache."""
    function.__qualname__ = name
    options = _OPTIONS | {"_nrt": True}  # numba.carray needs it
    with turn_to_compile(f"{function.__module__}.{name}"), our_cache() as cache:
        return numba.cfunc(signature, cache=cache, **options)(function)
