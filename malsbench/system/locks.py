"""Locks between processes, also on the file systems of clusters, some of which have none."""

import sys
import tempfile
from pathlib import Path

import filelock


def lock_at(path: Path) -> filelock.BaseFileLock:
    """A lock that the system frees when its holder dies. Failing that, one that is just a file."""
    if _has_locks(path.parent):
        return filelock.FileLock(path)
    return filelock.SoftFileLock(path.with_name(f"{path.name}-held"))


def _has_locks(folder: Path) -> bool:
    """Whether a new file in a folder can be locked."""
    if sys.platform == "win32":
        return True
    import fcntl

    with tempfile.TemporaryFile(dir=folder) as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            return False
    return True
