"""Lets the runs of a study share what numba has compiled of the user's functions.

Each run imports those functions anew. numba's own cache cannot serve: it has no place for a
notebook's function, and it overlooks changes of the globals and of other modules. So machine code
is filed under the digest of a function with all that it refers to, in a temporary folder.
"""

import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial, wraps
from pathlib import Path
from typing import Any

import filelock
from numba.core import sigutils
from numba.core.caching import Cache, NullCache
from numba.core.ccallback import CFunc
from numba.core.compiler import CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher
from numba.core.serialize import dumps

from malsbench.files.contents import joint_digest
from malsbench.system.locks import lock_at
from malsbench.user.imports import is_local
from malsbench.user.references import digest_with_references

_WRAPPER_OF_OBJECTIVES = "malsbench.problem.user_objective"  # the user's function is inside it


class _SharedCache(NullCache):
    """The machine code of one function, with a file for each signature."""

    def __init__(self, stem: Path) -> None:
        self._stem = stem

    def _path(self, signature: Any) -> Path:
        return self._stem.with_suffix(f".{joint_digest([str(signature)])}")

    def load_overload(self, signature: Any, context: Any) -> Any:
        """What another run has compiled, or None."""
        context.refresh()
        with suppress(Exception):  # there is no file, or it has a type of that run's own
            found = CompileResult._rebuild(
                context, *pickle.loads(self._path(signature).read_bytes())
            )
            if found.signature.args == tuple(sigutils.normalize_signature(signature)[0]):
                return found
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """Keep machine code, unless it holds addresses, which are of no use to another process."""
        if not compiled.library.has_dynamic_globals and not compiled.lifted:
            with suppress(Exception):  # then each run compiles it, which is only slower
                self._path(signature).write_bytes(dumps(compiled._reduce()))


def share_compiled_code(folder: Path) -> None:
    """Make this process load the user's numba functions from a folder, or else save them there."""
    lock = cache(partial(lock_at, folder / "lock"))  # the folder is made when it is first needed
    kinds: list[Any] = [CPUDispatcher, CFunc]
    for kind in kinds:
        kind.compile = _through_cache(kind.compile, folder, lock)
    Cache.__init__ = _only_for_libraries(Cache.__init__)


def _only_for_libraries(begin_cache: Callable[..., None]) -> Callable[..., None]:
    """A constructor of numba's cache that ignores the user's `cache=True`."""

    @wraps(begin_cache)
    def begin(own_cache: Any, function: Any) -> None:
        begin_cache(own_cache, function)
        if not _is_installed(function.__module__ or "__main__"):
            own_cache.disable()

    return begin


def _through_cache(
    compile_now: Callable[..., Any], folder: Path, lock: Callable[[], filelock.BaseFileLock]
) -> Callable[..., Any]:
    """A `compile` method that uses our cache. While one run compiles, the others wait for it."""

    @wraps(compile_now)
    def compile_or_load(compiled: Any, *arguments: Any) -> Any:
        function = compiled.__wrapped__
        digest = _digest_of(compiled)
        if digest is None:
            return compile_now(compiled, *arguments)
        folder.mkdir(mode=0o700, exist_ok=True)
        with global_compiler_lock, lock():
            compiled._cache = _SharedCache(folder / digest)
            # numba names machine code by this, and a process must never load two of one name.
            name, function.__qualname__ = function.__qualname__, f"{function.__name__}_{digest}"
            try:
                return compile_now(compiled, *arguments)
            finally:
                function.__qualname__, compiled._cache = name, NullCache()

    return compile_or_load


def _digest_of(compiled: Any) -> str | None:
    """What a function's machine code depends on. None if it is not to be kept in our cache."""
    function = compiled.__wrapped__
    home = function.__module__ or "__main__"
    if _is_installed(home) and home != _WRAPPER_OF_OBJECTIVES:
        return None
    options = getattr(compiled, "targetoptions", None)
    with suppress(Exception):  # it refers to something that cannot be taken apart
        return digest_with_references([function, options], _is_installed)
    return None


def _is_installed(module: str) -> bool:
    """Whether a module is a library's or ours, and not the user's."""
    if module == "__main__" or module not in sys.modules:
        return False
    members = vars(sys.modules[module])
    places = [members["__file__"]] if members.get("__file__") else members.get("__path__", ())
    return not any(map(is_local, places))
