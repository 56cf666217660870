"""Lets a child process end as a script does, so that the files which it has written are whole.

multiprocessing ends a forked child at once, with data still in its buffers. Python's own shutdown
would free all our libraries too, which takes longer than a short run. So we do the part of it that
concerns what the child itself has made.
"""

import atexit
import ctypes
import gc
import io
import logging
import multiprocessing.util
import os
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from types import ModuleType

from malsbench.system.processes import CAN_FORK

EXIT_SECONDS = 10.0  # for a child's threads and exit handlers. After that it is killed.

_C_HANDLER = ctypes.CFUNCTYPE(None, ctypes.c_void_p)

_modules_to_clear: list[ModuleType] = []
_kept_alive: list[object] = []
_is_exiting = threading.Event()


def begin_like_a_script(at_end: Callable[[], object] = lambda: None) -> None:
    """Set aside all that this process has inherited: it is neither collected nor cleared up.

    A forked child calls `at_end` last of all, when its files are whole.
    """
    gc.freeze()
    if not CAN_FORK:
        return
    atexit._clear()
    atexit.register(logging.shutdown)

    def leave(unused: object) -> None:
        if _is_exiting.is_set():  # and not because a C library has called `exit`
            _c_library().fflush(None)
            at_end()
            os._exit(0)

    # C calls its exit handlers in reverse. So this follows the child's own, and skips the others.
    _kept_alive.append(_C_HANDLER(leave))
    _c_library()["__cxa_atexit"](_kept_alive[-1], None, None)


@cache
def _c_library() -> ctypes.CDLL:
    return ctypes.CDLL(None)


def clear_at_exit(module: ModuleType) -> None:
    """Have a module's globals freed at the exit, as Python does with a script's."""
    _modules_to_clear.append(module)


def flush_files() -> None:
    """Write out the buffers of all the files that were opened since `begin_like_a_script`."""
    buffered = (io.TextIOWrapper, io.BufferedWriter, io.BufferedRandom)
    files = [item for item in gc.get_objects() if issubclass(type(item), buffered)]
    for file in [sys.stdout, sys.stderr, *files]:
        with suppress(OSError, ValueError):  # it is closed
            file.flush()


def exit_like_a_script() -> None:
    """End a forked child. A new Python does all this by itself, once this function has returned."""
    flush_files()  # first, in case a thread never ends
    if not CAN_FORK:
        return
    threading._shutdown()  # type: ignore[attr-defined]
    atexit._run_exitfuncs()
    multiprocessing.util._exit_function()  # type: ignore[attr-defined]
    flush_files()
    for module in reversed(_modules_to_clear):
        for name in [name for name in vars(module) if not name.startswith("__")]:
            setattr(module, name, None)
    gc.collect()
    flush_files()
    _is_exiting.set()
    _c_library().exit(0)  # unlike os._exit, it lets C libraries close their files
