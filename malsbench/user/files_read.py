"""The files that runs have read: which count, what study.json calls them, and their digests.

A key names no folder of the user's machine. It has one of three forms:

    ./data/weights.npy         opened by a relative path, so it starts from the working folder
    data/weights.npy           inside the folder of the code
    weights.npy?3fa2c1d9e0     anywhere else. Only the study's hidden file of origins has its path.
"""

import hashlib
import os
import stat
import sys
from collections.abc import Iterable, Mapping
from functools import lru_cache
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from malsbench.files.contents import DIGEST_LENGTH, joint_digest
from malsbench.user.digest import source_digest
from malsbench.user.imports import is_local
from malsbench.user.snapshot import MAX_FILES, path_key

_SYSTEM_FOLDERS = (
    *("/proc", "/sys", "/dev", "/etc", "/run", "/lib", "/bin", "/usr", "/System", "/Library"),
    *("/private/etc", "/Applications", "C:/Program Files", "C:/Windows", sys.base_prefix),
)
_OF_TOOLS = ("__pycache__", ".egg-info", ".dist-info", "node_modules", "AppData")  # folders' ends
_ELSEWHERE = "?"


class Stamp(NamedTuple):
    """What shows that a file was touched, without reading it."""

    modified: int  # in nanoseconds since 1970
    changed: int
    size: int


def stamp_of(path: str) -> Stamp | None:
    """None if there is no regular file."""
    try:
        status = Path(path).stat()
    except (OSError, ValueError):
        return None
    found = Stamp(status.st_mtime_ns, status.st_ctime_ns, status.st_size)
    return found if stat.S_ISREG(status.st_mode) else None


def is_users_file(path: str, own_folders: Iterable[Path]) -> bool:
    """Whether a file is not the system's, a package's, or hidden as settings and caches are."""
    full = Path(path)
    inside = [full.relative_to(folder) for folder in own_folders if full.is_relative_to(folder)]
    if not inside and any(full.is_relative_to(folder) for folder in _SYSTEM_FOLDERS):
        return False
    parts = min((one.parts for one in inside), key=len, default=full.parts)
    return is_local(path) and not any(x.startswith(".") or x.endswith(_OF_TOOLS) for x in parts)


def key_of(path: str, working: Path, home: Path, by_relative_path: bool) -> str:
    """What study.json calls a file. `home` is the folder of the code."""
    if Path(path).is_relative_to(home) and not by_relative_path:
        return Path(path).relative_to(home).as_posix()
    if by_relative_path or Path(path).is_relative_to(working):
        return f"./{Path(os.path.relpath(path, working)).as_posix()}"
    return f"{Path(path).name}{_ELSEWHERE}{joint_digest([path])}"


def is_elsewhere(key: str) -> bool:
    return key[-DIGEST_LENGTH - 1 : -DIGEST_LENGTH] == _ELSEWHERE


def name_of(key: str) -> str:
    """For messages."""
    return key.rpartition(_ELSEWHERE)[0] if is_elsewhere(key) else str(PurePosixPath(key))


def path_of(key: str, working: str | Path, home: str | Path, elsewhere: Mapping[str, str]) -> str:
    """Where the file of a key is today."""
    if is_elsewhere(key):
        return elsewhere.get(key, "")
    return path_key(Path(working if key.startswith("./") else home, key))


def digest_of(path: str) -> str | None:
    """Of a file of any size, or None if there is none. It is read again only if it was touched."""
    stamp = stamp_of(path)
    return stamp and _digest(path, stamp)


@lru_cache(maxsize=MAX_FILES)
def _digest(path: str, stamp: Stamp) -> str:
    if path.endswith(".py"):
        return source_digest(Path(path).read_bytes())
    with Path(path).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:DIGEST_LENGTH]
