"""A lock on a file, which a killed holder never keeps."""

import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import filelock
import psutil


class Busy(Exception):
    """Another process holds the lock."""


def system_lock(path: Path) -> Any:
    """A lock that the operating system holds, and frees when its holder dies."""
    return filelock.FileLock(path, fallback_to_soft=False)


@contextmanager
def locked(path: Path) -> Iterator[bool]:
    """Hold a lock, or raise Busy at once. Yields whether the file system could hold it.

    Where it cannot, a file names the holder, which keeps out only this machine's processes.
    """
    lock = system_lock(path)
    try:
        lock.acquire(blocking=False)
    except filelock.Timeout:
        raise Busy from None
    except PermissionError:
        raise
    except (NotImplementedError, OSError):  # as on some network disks
        with _named_holder(path.with_name(f"{path.name}-holder")):
            yield False
        return
    try:
        yield True
    finally:
        lock.release()


@contextmanager
def _named_holder(path: Path) -> Iterator[None]:
    holder = path.read_text("utf-8", "replace") if path.exists() else ""
    pid = holder.partition(" ")[0]
    if pid.isdecimal() and holder == _identity(int(pid)):
        raise Busy
    path.write_text(_identity(os.getpid()), "utf-8")
    try:
        yield
    finally:
        path.unlink(missing_ok=True)


def _identity(pid: int) -> str:
    """A text for a living process. Its start tells it from a later one with the same number."""
    with suppress(psutil.Error):
        process = psutil.Process(pid)
        if process.status() != psutil.STATUS_ZOMBIE:
            return f"{pid} {socket.gethostname()} {process.create_time():.0f}"
    return ""
