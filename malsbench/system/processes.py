"""Child processes that start quickly, leave Ctrl-C to their parent, and never outlive it."""

import gc
import multiprocessing
import multiprocessing.connection
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

import psutil

POLL_SECONDS = 0.1  # the longest that anybody waits before looking whether a process still lives
MOST_AT_ONE_WAIT = 60  # Windows can wait for 63 pipes or processes at once
# exiting.py ends a copy through private calls of CPython, so only these versions make copies.
TESTED_PYTHONS = (3, 11), (3, 12), (3, 13), (3, 14)
# On macOS, system libraries make copies unsafe.
CAN_FORK = sys.platform == "linux" and sys.version_info[:2] in TESTED_PYTHONS
_STARTING = threading.RLock()


class ChildStarter:
    """Where children come from. On Linux, they start with our libraries loaded.

    The command's own process is copied. A script or a notebook has threads and state of its own,
    so its children are copies of a server.
    """

    is_our_command = False
    libraries = "malsbench.study.preload"  # the module whose import loads them

    @classmethod
    def context(cls) -> Any:
        """The multiprocessing context that starts our children."""
        if not CAN_FORK:
            return multiprocessing.get_context("spawn")
        if cls.is_our_command and threading.active_count() == 1:
            import_module(cls.libraries)
            gc.freeze()  # or each child's collector would copy every page that it walks
            return multiprocessing.get_context("fork")
        multiprocessing.set_forkserver_preload([cls.libraries])
        return multiprocessing.get_context("forkserver")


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


def standard_path() -> list[str]:
    """Our own path, without what a script or a notebook has put before Python's own folders."""
    given = [os.path.abspath(x) for x in os.environ.get("PYTHONPATH", "").split(os.pathsep) if x]  # noqa: PTH100
    library = str(Path(os.__file__).parent)
    first = sys.path.index(library) if library in sys.path else 0
    pythons_own = [x for x in sys.path[:first] if x.endswith(".zip") or Path(x).name == "DLLs"]
    ours = str(Path(__file__).parents[2])
    standard = [*given, *pythons_own, *sys.path[first:]]  # DLLs has Windows's compiled modules
    return standard if ours in standard else [*given, ours, *standard]


@contextmanager
def starting_children() -> Iterator[None]:
    """Children that are started in here ignore Ctrl-C, and know nothing of the main script.

    multiprocessing would run that script again in each child, and search the script's folder for
    modules. So it is shown an empty script, and the path of a new Python.
    """
    in_main_thread = threading.current_thread() is threading.main_thread()
    with _STARTING:
        script, path, was_safe = sys.modules["__main__"], sys.path, "PYTHONSAFEPATH" in os.environ
        sys.modules["__main__"], sys.path = ModuleType("__main__"), standard_path()
        os.environ.setdefault("PYTHONSAFEPATH", "1")
        handler = signal.signal(signal.SIGINT, signal.SIG_IGN) if in_main_thread else None
        try:
            yield
        finally:
            sys.modules["__main__"], sys.path = script, path
            if not was_safe:
                del os.environ["PYTHONSAFEPATH"]
            if handler is not None:
                signal.signal(signal.SIGINT, handler)


def start_child(target: Callable[..., None], *args: object) -> tuple[Any, Any]:
    """A process that calls `target(pipe, *args)` in our present environment, and our pipe to it."""
    multiprocessing.current_process().daemon = False  # or a Dask worker could have no children
    context = ChildStarter.context()
    ours, theirs = context.Pipe()
    process = context.Process(
        target=_begin, args=(dict(os.environ), target, theirs, *args), daemon=True
    )
    with starting_children():
        process.start()
    theirs.close()
    return process, ours


def _begin(variables: dict[str, str], target: Callable[..., None], *args: object) -> None:
    os.environ.clear()
    os.environ.update(variables)
    target(*args)


def follow_parent(last_words: Callable[[], None] = lambda: None) -> None:
    """Make this child end when its parent does. It is the first thing that a child calls."""
    parent, parent_id = multiprocessing.parent_process(), os.getppid()

    def follow() -> None:
        # Copies of the parent hold its end of the pipe too, so that alone would tell too late.
        while parent and parent.is_alive() and os.getppid() == parent_id:
            parent.join(POLL_SECONDS)
        last_words()
        _end_session(os.getpid())
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=follow, daemon=True).start()


def lead_session(last_words: Callable[[], None] = lambda: None) -> None:
    """`follow_parent` for a child that runs users' code, and whose descendants end with it."""
    lead_group(new_session=True)
    follow_parent(last_words)
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(line_buffering=True)  # or its prints would be lost when it is killed


def lead_group(new_session: bool = False) -> None:
    """Let this child start processes as a script would, which `end_group` can end with it."""
    if sys.platform == "win32":
        from malsbench.system.windows import end_descendants_with_us

        end_descendants_with_us()
    elif new_session:
        os.setsid()
    else:
        os.setpgid(0, 0)
    multiprocessing.current_process().daemon = False
    multiprocessing.set_start_method(None, force=True)


def wait_for_exit(process: Any, seconds: float) -> int | None:
    """A child's exit code, or None if it is still running after so long."""
    deadline = time.monotonic() + seconds
    while process.is_alive() and time.monotonic() < deadline:
        process.join(POLL_SECONDS)  # in short waits, since its own children may hide its end
    exit_code: int | None = process.exitcode
    return exit_code


def end_group(process: Any) -> None:
    """Kill a child that called `lead_group`, with all that it has started, and do not wait."""
    process.kill()
    if sys.platform != "win32":
        with suppress(OSError):  # there is no such group
            os.killpg(process.pid, signal.SIGKILL)


def end_session(process: Any) -> None:
    """Kill a child that called `lead_session`, with all that it has started, and wait for it."""
    process.kill()
    _end_session(process.pid)
    process.join()


def _end_session(leader: int) -> None:
    """Kill the other processes of a session. On Windows, the leader's job does that as it ends."""
    if sys.platform != "win32":
        for pid in psutil.pids():
            with suppress(OSError):
                if pid != leader and os.getsid(pid) == leader:
                    os.kill(pid, signal.SIGKILL)


def end_tree(pid: int) -> None:
    """Kill a process and its descendants. The caller still has to wait for it."""
    with suppress(psutil.Error):
        root = psutil.Process(pid)
        for process in [*root.children(recursive=True), root]:
            with suppress(psutil.Error):
                process.kill()
