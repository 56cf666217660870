"""How kernels are compiled, and where the machine code is cached."""

import hashlib
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE = Path(__file__).parent.parent
_COMPILED_SOURCES = ("problem/*.py", "numerics/*.py", "suites/**/*.py", "algorithms/**/*.py")
_OPTIONS = {
    "error_model": "numpy",  # a check for division by zero would keep loops scalar
    "fastmath": {"contract"},  # fused multiply-add only: NaN, inf and the order of sums hold
    "_nrt": False,  # kernels never allocate, so they need not count references
}


@cache
def cache_folder() -> Path | None:
    """A writable folder for this exact source code, or None if there is none.

    numba checks only the file that defines a kernel, not the files that it inlines from.
    A folder named after all the sources can never serve stale code.
    """
    digest = hashlib.sha256()
    for pattern in _COMPILED_SOURCES:
        for path in sorted(_PACKAGE.glob(pattern)):
            digest.update(path.read_bytes())
    try:
        root = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME")
        folder = Path(root or Path.home() / ".cache") / "malsbench" / digest.hexdigest()[:16]
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, RuntimeError):
        return None
    return folder


@contextmanager
def _our_cache() -> Iterator[bool]:
    """Point numba at our folder for one definition, leaving the user's own functions alone."""
    folder, theirs = cache_folder(), numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder or theirs)
    try:
        yield folder is not None
    finally:
        numba.config.CACHE_DIR = theirs


def kernel(function: Function) -> Function:
    """Compile, on first use, a function that Python calls. It releases the GIL."""
    with _our_cache() as cached:
        return cast(Function, numba.njit(cache=cached, nogil=True, **_OPTIONS)(function))


def inline(function: Function) -> Function:
    """Compile a function that only kernels call, and inline it into them."""
    options = {"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(**options, **_OPTIONS)(function))


def c_function(function: Callable[..., float], signature: Any) -> Any:
    """Compile now, to a C function with an `address`."""
    options = _OPTIONS | {"_nrt": True}  # numba.carray needs it
    with _our_cache() as cached:
        return numba.cfunc(signature, cache=cached, **options)(function)
