"""Child processes that leave Ctrl-C to their parent, and never outlive it."""

import multiprocessing
import multiprocessing.connection
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from types import ModuleType
from typing import Any

import psutil

SPAWN = multiprocessing.get_context("spawn")
POLL_SECONDS = 0.1  # the longest that anybody waits before looking whether a process still lives
MOST_AT_ONE_WAIT = 60  # Windows can wait for 63 pipes or processes at once
_STARTING = threading.RLock()


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def ready_pipes(pipes: Sequence[Any]) -> list[Any]:
    """Those of the pipes that have something to read, after a wait of up to POLL_SECONDS."""
    wait = multiprocessing.connection.wait
    if len(pipes) <= MOST_AT_ONE_WAIT:
        return wait(pipes, POLL_SECONDS)
    shares = [pipes[i : i + MOST_AT_ONE_WAIT] for i in range(0, len(pipes), MOST_AT_ONE_WAIT)]
    deadline = time.monotonic() + POLL_SECONDS
    while True:
        ready = [pipe for share in shares for pipe in wait(share, 0)]
        if ready or time.monotonic() > deadline:
            return ready
        time.sleep(POLL_SECONDS / 20)


@contextmanager
def starting_children() -> Iterator[None]:
    """Children that are started in here ignore Ctrl-C, and know nothing of the main script.

    multiprocessing would run that script again in each child, and search the script's folder for
    modules. So it is shown an empty script, and the path of a new Python.
    """
    in_main_thread = threading.current_thread() is threading.main_thread()
    with _STARTING:
        script, path = sys.modules["__main__"], sys.path
        sys.modules["__main__"], sys.path = ModuleType("__main__"), _path_for_children()
        handler = signal.signal(signal.SIGINT, signal.SIG_IGN) if in_main_thread else None
        try:
            yield
        finally:
            sys.modules["__main__"], sys.path = script, path
            if handler is not None:
                signal.signal(signal.SIGINT, handler)


def _path_for_children() -> list[str]:
    """Our own path, without what a script or a notebook has put before Python's own folders."""
    given = [os.path.abspath(x) for x in os.environ.get("PYTHONPATH", "").split(os.pathsep) if x]  # noqa: PTH100
    library = str(Path(os.__file__).parent)
    first = sys.path.index(library) if library in sys.path else 0
    pythons_own = [x for x in sys.path[:first] if x.endswith(".zip") or Path(x).name == "DLLs"]
    ours = str(Path(__file__).parents[2])
    standard = [*given, *pythons_own, *sys.path[first:]]  # DLLs has Windows's compiled modules
    return standard if ours in standard else [*given, ours, *standard]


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
    """Make this child end when its parent does. It is the first thing that a child calls."""

    def follow() -> None:
        parent = multiprocessing.parent_process()
        assert parent is not None
        parent.join()
        last_words()
        _kill_group(os.getpid())
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=follow, daemon=True).start()


def lead_group(last_words: Callable[[], None] = lambda: None) -> None:
    """`follow_parent` for a child that runs users' code.

    That may start processes as it would in a script of its own, and they end with the child.
    """
    if sys.platform == "win32":
        from malsbench.system.windows import end_descendants_with_us

        end_descendants_with_us()
    else:
        os.setsid()
    follow_parent(last_words)
    multiprocessing.current_process().daemon = False
    multiprocessing.set_start_method(None, force=True)
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(line_buffering=True)  # or its prints would be lost when it is killed


def end_group(process: Any) -> None:
    """Kill a child that called `lead_group`, with all that it has started."""
    _kill_group(process.pid)
    process.kill()
    process.join()


def end_tree(pid: int) -> None:
    """Kill a process and its descendants. The caller still has to wait for it."""
    with suppress(psutil.Error):
        root = psutil.Process(pid)
        for process in [*root.children(recursive=True), root]:
            with suppress(psutil.Error):
                process.kill()


def _kill_group(leader: int) -> None:
    if sys.platform != "win32":
        with suppress(OSError):  # there is no such group
            os.killpg(leader, signal.SIGKILL)
