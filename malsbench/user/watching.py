"""Notes the user's files that a run opens or imports. It works inside the run's own process."""

import os
import sys
import time
from contextlib import suppress
from importlib.util import source_from_cache
from pathlib import Path
from typing import Any, NamedTuple

from malsbench.system.cache import cache_root
from malsbench.user.files_read import Stamp, is_users_file, key_of, stamp_of
from malsbench.user.loading import LoadedCode, code_in_turn
from malsbench.user.snapshot import path_key

_WRITING = os.O_WRONLY | os.O_CREAT | os.O_TRUNC | os.O_APPEND
_SHOW_SOURCE = ("linecache", "tokenize")  # they open a script only to quote it, as in a traceback
# The variable of the environment that `protect_files` obeys
PROTECTING = "MALSBENCH_WRITES_ONLY_IN"


class Opened(NamedTuple):
    """A file that a run has read."""

    owner: str  # the label of the algorithm or the suite whose code was running
    key: str
    path: str
    stamp: Stamp  # as it was first opened


class Activity(NamedTuple):
    """What a run has done with the user's files."""

    read: list[Opened]
    written: list[str]


class _FirstOpening(NamedTuple):
    by_relative_path: bool
    stamp: Stamp | None
    may_write: bool  # as with the mode "r+"


class FileWatch:
    """Sees every file that Python opens from now on. It cannot see those that native code opens."""

    def __init__(self, our_folders: tuple[Path, ...]) -> None:
        self._ours, self._started = (*our_folders, cache_root()), time.time_ns()
        self._opened: dict[tuple[LoadedCode, str], _FirstOpening] = {}
        self._written: set[str] = set()
        sys.addaudithook(self._hear)

    def _hear(self, event: str, details: tuple[Any, ...]) -> None:
        if event == "open":
            given, _, flags = details
            if isinstance(given, int) or "site-packages" in (given := os.fsdecode(given)):
                return
            if flags & _WRITING:
                self._written.add(path_key(given))
            elif sys._getframe(1).f_globals.get("__name__") not in _SHOW_SOURCE:
                self._note_reading(given, bool(flags & os.O_RDWR))
        elif event == "os.rename":
            self._written.add(path_key(os.fsdecode(details[1])))

    def _note_reading(self, given: str, may_write: bool) -> None:
        if given.endswith(".pyc"):
            with suppress(ValueError):  # it has no source
                given = source_from_cache(given)
        place = code_in_turn(), path_key(given)
        if place[0] and place not in self._opened:
            opening = _FirstOpening(not Path(given).is_absolute(), stamp_of(given), may_write)
            self._opened[place[0], place[1]] = opening

    def activity(self) -> Activity:
        """The files that were read, apart from the known ones and those that the run wrote."""
        read, written = [], set(self._written)
        for (loaded, path), (by_relative_path, stamp, may_write) in list(self._opened.items()):
            if stamp is None or loaded.has_file(path) or path in written:
                continue
            is_new = self._started <= stamp.modified <= time.time_ns()  # as a simulator's output is
            if is_new or (may_write and stamp_of(path) != stamp):
                written.add(path)
            elif self._counts(loaded, path):
                key = key_of(path, *loaded.folders(), by_relative_path)
                read.append(Opened(loaded.code.label, key, path, stamp))
        return Activity(read, sorted(written))

    def _counts(self, loaded: LoadedCode, path: str) -> bool:
        """A mirror of the user's files lies in a folder of ours, and nothing else there counts."""
        is_ours = any(Path(path).is_relative_to(folder) for folder in self._ours)
        return (not is_ours or loaded.is_mirrored(path)) and is_users_file(path, loaded.folders())


def protect_files() -> None:
    """If the environment names a folder, refuse to overwrite any of the user's files outside it."""
    if not (allowed := os.environ.get(PROTECTING)):
        return

    def hear(event: str, details: tuple[Any, ...]) -> None:
        if event == "open" and details[2] & _WRITING and not isinstance(details[0], int):
            path = Path(os.fsdecode(details[0])).resolve()
            is_outside = not path.is_relative_to(allowed) and not path.is_relative_to(cache_root())
            if (
                is_outside
                and path.is_file()
                and path.stat().st_size
                and is_users_file(str(path), ())
            ):
                raise PermissionError(f"it would write to {path}, and an export changes nothing")

    sys.addaudithook(hear)
