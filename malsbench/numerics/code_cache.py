"""Where machine code is cached. No fault of the cache may cost more than a compilation."""

import hashlib
import re
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import filelock
import numba
from llvmlite.binding import get_host_cpu_name

from malsbench.numerics import numba_internals
from malsbench.system.cache import cache_root

_PACKAGE = Path(__file__).parent.parent
_COMPILED_SOURCES = ("problem/*.py", "numerics/*.py", "suites/**/*.py", "algorithms/**/*.py")
# No kernel takes this long to compile, so a process that holds its turn longer has been paused.
_LONGEST_WAIT_SECONDS = 120


@cache
def cache_folder() -> Path | None:
    """A writable folder for this exact source code and processor, or None if there is none.

    numba checks only the file that defines a kernel, not the files that it inlines from. And two
    processors that write at once can take each other's file names.
    """
    features = numba_internals.processor_features()
    if features is None:
        return None
    processor = numba.config.CPU_NAME, get_host_cpu_name(), features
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


def keep_cached(compiled: Any, function: Callable[..., Any]) -> None:
    """Cache the machine code that `compiled` makes of `function`, if there is a folder for it.

    Processes take turns at each kernel, so that the first compiles it and the others load it.
    """
    folder = cache_folder()
    if folder is None:
        return
    name = re.sub(r"[^\w.]", "", f"{function.__module__}.{function.__qualname__}")
    lock = cache(lambda: filelock.FileLock(folder / f"{name}.lock"))

    @contextmanager
    def turn() -> Iterator[None]:
        with ExitStack() as held:
            with suppress(OSError, NotImplementedError):  # too long a wait, or a disk without locks
                held.enter_context(lock().acquire(timeout=_LONGEST_WAIT_SECONDS))
            yield

    numba_internals.cache_in(folder, compiled, function, turn)
