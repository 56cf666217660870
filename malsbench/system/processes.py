"""Child processes that leave Ctrl-C to their parent, and never outlive it."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

SPAWN = multiprocessing.get_context("spawn")


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextmanager
def starting_children() -> Iterator[None]:
    """Ctrl-C reaches the whole process group. A child started in here ignores it from the first."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)


def start_child(target: Callable[..., None], *args: object) -> tuple[Any, Any]:
    """A process that calls `target(pipe, *args)`, and our end of that pipe."""
    multiprocessing.current_process().daemon = False  # or a Dask worker could have no children
    ours, theirs = SPAWN.Pipe()
    process = SPAWN.Process(target=target, args=(theirs, *args), daemon=True)
    with starting_children():
        process.start()
    theirs.close()
    return process, ours


def follow_parent(last_words: Callable[[], None] = lambda: None) -> None:
    """The first thing that a child calls."""

    def follow() -> None:
        parent = multiprocessing.parent_process()
        assert parent is not None
        parent.join()
        last_words()
        _kill_group(os.getpid())
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=follow, daemon=True).start()


def lead_group(last_words: Callable[[], None]) -> None:
    """`follow_parent` for a child that runs users' code.

    That may start processes as it would in a script of its own, and they end with the child.
    """
    if hasattr(os, "setsid"):
        os.setsid()
    follow_parent(last_words)
    multiprocessing.current_process().daemon = False
    multiprocessing.set_start_method(None, force=True)
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(line_buffering=True)  # or its prints would be lost when it is killed


def end_group(process: Any) -> None:
    _kill_group(process.pid)
    process.kill()
    process.join()


def _kill_group(leader: int) -> None:
    with suppress(AttributeError, OSError):  # there is no such group
        os.killpg(leader, signal.SIGKILL)
