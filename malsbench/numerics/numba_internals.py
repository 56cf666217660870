"""All our uses of numba that its documentation does not promise.

Each is imported only when it is used. If a new numba changes its cache, its events or its class
of C functions, we do without them: kernels are then compiled in every process, which is slower
but gives the same results. pyproject.toml names the versions that were tested.
"""

from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba

# What a changed internal raises when we import it, call it or look into it
_CHANGED = (ImportError, AttributeError, TypeError, KeyError)


def processor_features() -> str | None:
    """The instructions that numba compiles for, or None if it does not say."""
    with suppress(*_CHANGED):
        from numba.core import codegen

        return str(codegen.get_host_cpu_features())
    return None


def cache_in(
    folder: Path,
    compiled: Any,
    function: Callable[..., Any],
    turn: Callable[[], AbstractContextManager[None]],
) -> None:
    """Make `compiled` keep its machine code in the folder, and compile only within `turn()`.

    numba is pointed at the folder only meanwhile, which leaves the user's own functions alone.
    """
    # numba raises RuntimeError if it finds no folder to write to.
    with suppress(RuntimeError, *_CHANGED):
        theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            ours = _healing_cache()(function)
        finally:
            numba.config.CACHE_DIR = theirs
        if not Path(ours.cache_path).is_relative_to(folder):
            return
        load_or_compile = compiled.compile

        def in_turn(*args: Any, **keywords: Any) -> Any:
            with turn():
                return load_or_compile(*args, **keywords)

        compiled._cache, compiled.compile = ours, in_turn


@cache
def _healing_cache() -> Any:
    """The class of a cache in which no fault costs more than a compilation."""
    from numba.core import caching, sigutils

    class HealingCache(caching.FunctionCache):
        def load_overload(self, *args: Any, **keywords: Any) -> Any:
            try:
                found = super().load_overload(*args, **keywords)
                wanted = tuple(sigutils.normalize_signature(args[0])[0])
                return found if found and found.signature.args == wanted else None
            except Exception:  # an empty or cut file: start its index anew
                with suppress(Exception):
                    self.flush()
                return None

        def save_overload(self, *args: Any, **keywords: Any) -> None:
            with suppress(Exception):  # a full disk, or an index that could not be mended
                super().save_overload(*args, **keywords)

    return HealingCache


def uncompiled_c_function(
    function: Callable[..., Any], signature: Any, options: dict[str, Any]
) -> Any | None:
    """What `numba.cfunc` makes, but before it compiles, so that it can be given our cache."""
    with suppress(*_CHANGED):
        from numba.core import ccallback, sigutils

        return ccallback.CFunc(function, sigutils.normalize_signature(signature), {}, options)
    return None


def vector_at(context: Any, builder: Any, kind: Any, address: Any, length: Any) -> Any:
    """Emit the code for a contiguous vector of numba's type `kind`, over memory that we own."""
    vector = context.make_array(kind)(context, builder)
    size = context.get_constant(numba.types.intp, kind.dtype.bitwidth // 8)
    vector.data = builder.inttoptr(address, vector.data.type)
    vector.nitems, vector.itemsize = length, size
    vector.shape = builder.insert_value(vector.shape, length, 0)
    vector.strides = builder.insert_value(vector.strides, size, 0)
    return vector._getvalue()
