"""Where machine code is cached. No fault of the cache may cost more than a compilation."""

import hashlib
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from llvmlite.binding import get_host_cpu_name
from numba.core import caching, codegen, sigutils

from malsbench.system.cache import cache_root

_PACKAGE = Path(__file__).parent.parent
_COMPILED_SOURCES = ("problem/*.py", "numerics/*.py", "suites/**/*.py", "algorithms/**/*.py")


@cache
def cache_folder() -> Path | None:
    """A writable folder for this exact source code and processor, or None if there is none.

    numba checks only the file that defines a kernel, not the files that it inlines from. And two
    processors that write at once can take each other's file names.
    """
    processor = numba.config.CPU_NAME, get_host_cpu_name(), codegen.get_host_cpu_features()
    digest = hashlib.sha256(repr((processor, numba.__version__, sys.version_info[:2])).encode())
    for pattern in _COMPILED_SOURCES:
        for path in sorted(_PACKAGE.glob(pattern)):
            digest.update(path.read_bytes())
    try:
        folder = cache_root() / digest.hexdigest()[:16]
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder


class _HealingCache(caching.FunctionCache):
    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            found = super().load_overload(signature, context)
        except Exception:  # an empty or cut file: start its index anew
            with suppress(OSError):
                self.flush()
            return None
        wanted = tuple(sigutils.normalize_signature(signature)[0])
        return found if found and found.signature.args == wanted else None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):  # a full disk, or an index that could not be mended
            super().save_overload(signature, compiled)


def cache_for(function: Callable[..., Any]) -> Any:
    """numba is pointed at our folder only meanwhile, leaving the user's own functions alone."""
    folder, theirs = cache_folder(), numba.config.CACHE_DIR
    try:
        numba.config.CACHE_DIR = str(folder)
        if folder and Path((ours := _HealingCache(function)).cache_path).is_relative_to(folder):
            return ours
    except RuntimeError:  # numba found no folder to write to
        pass
    finally:
        numba.config.CACHE_DIR = theirs
    return caching.NullCache()
