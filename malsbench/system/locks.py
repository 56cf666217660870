"""A lock on a file, which a killed holder never keeps."""

import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil


class Busy(Exception):
    """Another process holds the lock."""


@contextmanager
def locked(path: Path) -> Iterator[bool]:
    """Yields whether the file system holds the lock.

    Where it has no locks, the file names its holder, which keeps out only this machine's processes.
    """
    with path.open("a+", encoding="utf-8", errors="replace") as file:
        if _system_lock(file.fileno()):
            yield True
            return
        file.seek(0)
        holder = file.read()
        pid = holder.partition(" ")[0]
        if pid.isdecimal() and holder == _identity(int(pid)):
            raise Busy
        path.write_text(_identity(os.getpid()), "utf-8")
        try:
            yield False
        finally:
            path.write_text("")


def _system_lock(descriptor: int) -> bool:
    try:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise Busy from None
    except (ImportError, OSError):
        return False
    return True


def _identity(pid: int) -> str:
    """Of a living process. Its start tells it from a later one with the same number."""
    with suppress(psutil.Error):
        process = psutil.Process(pid)
        if process.status() != psutil.STATUS_ZOMBIE:
            return f"{pid} {socket.gethostname()} {process.create_time():.0f}"
    return ""
