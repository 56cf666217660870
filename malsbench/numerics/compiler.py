"""How kernels are compiled."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import overload

from malsbench.numerics.code_cache import keep_cached
from malsbench.numerics.numba_internals import uncompiled_c_function

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {
    "error_model": "numpy",  # a check for division by zero would keep loops scalar
    "fastmath": {"contract"},  # fused multiply-add only: NaN, inf and the order of sums hold
    "_nrt": False,  # kernels never allocate, so they need not count references
}


def kernel(function: Function) -> Function:
    """Compile, on first use, a function that Python calls. It releases the GIL."""
    compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    keep_cached(compiled, function)
    return cast(Function, compiled)


def python_call(function: Function, signature: Any) -> Function:
    """Compile now, for the cheapest call from Python. It holds the GIL, so threads take turns."""
    compiled = numba.njit(**_OPTIONS)(function)
    keep_cached(compiled, function)
    compiled.compile(signature)
    compiled.disable_compile()
    return cast(Function, compiled)


def inline(function: Function) -> Function:
    """Compile a function that only kernels call, and inline it into them."""
    options = {"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(**options, **_OPTIONS)(function))


def when_compiling(announce: Callable[[], object]) -> None:
    """Call `announce` whenever one of our functions starts to compile."""

    class Announcer(event.Listener):
        def on_start(self, compilation: Any) -> None:
            if compilation.data["dispatcher"].py_func.__module__.startswith("malsbench."):
                announce()

        def on_end(self, compilation: Any) -> None:
            """Nothing is to be said."""

    event.register("numba:compile", Announcer())


def switch(functions: Mapping[int, Callable[..., Any]]) -> Callable[..., Any]:
    """For kernels: `functions[key](*args)` as `chosen(key, args)`, for a constant key.

    numba can cache a closure over numbers, but not one over other compiled functions.
    """

    def chosen(key: int, args: Any) -> Any:
        return functions[key](*args)

    @overload(chosen, prefer_literal=True, strict=False, jit_options={"forceinline": True})
    def _(key: Any, args: Any) -> Any:
        function = functions[key.literal_value]
        return lambda key, args: function(*args)

    return chosen


def c_function(function: Callable[..., float], signature: Any, name: str) -> Any:
    """Compile now, to a C function with an `address`. Closures need a name each in the cache."""
    function.__qualname__ = name
    options = _OPTIONS | {"_nrt": True}  # numba.carray needs it
    compiled = uncompiled_c_function(function, signature, options)
    if compiled is None:
        return numba.cfunc(signature, **options)(function)
    keep_cached(compiled, function)
    compiled.compile()
    return compiled
