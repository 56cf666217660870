"""A copy of the files that a user's code consists of, taken when a study starts.

The copy travels with each run, so workers need no shared disk, and an edit during the study does
not reach them.
"""

import hashlib
import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from malsbench.errors import InputError
from malsbench.files.text import MEGABYTE, read_bytes
from malsbench.user.digest import source_digest

MAX_BYTES = 100 * MEGABYTE
MAX_FILES = 5000


def path_key(path: str | os.PathLike[str]) -> str:
    """The one spelling under which a snapshot knows a file."""
    return Path(os.path.abspath(path)).as_posix()  # noqa: PTH100 (a link keeps its own name)


class FileRead(NamedTuple):
    """A file that a run has read."""

    path: str
    digest: str


def digests_of(files: Mapping[str, FileRead]) -> dict[str, str]:
    """The digest of each file by its key, as study.json has them."""
    return {key: one.digest for key, one in files.items()}


@dataclass
class Snapshot:
    """Both kinds of file are listed by `path_key`."""

    working_folder: str  # where relative paths start
    sources: dict[str, bytes] = field(default_factory=dict)  # Python, which is run from this copy
    others: dict[str, bytes] = field(default_factory=dict)  # which the code opens by itself
    # The files that only runs have shown, by their keys of files_read.py. Those that are to travel
    # are among the `others` too.
    read: dict[str, FileRead] = field(default_factory=dict)

    def add_others(self, paths: Iterable[Path]) -> None:
        """Add files, and all the files inside folders."""
        size = sum(map(len, [*self.sources.values(), *self.others.values()]))
        for file in (file for path in paths for file in files_in(path)):
            key = path_key(file)
            if key not in self.sources and key not in self.others:
                self.others[key] = read_bytes(file, MAX_BYTES)
                size += len(self.others[key])
            if size > MAX_BYTES or len(self.others) > MAX_FILES:
                raise InputError(
                    f"With {file}, your code's files pass the limit of {MAX_FILES} files or "
                    f"{MAX_BYTES // MEGABYTE} MB. Name fewer files that it depends on."
                )

    def copy_files_read(self) -> list[str]:
        """Let the files that runs have read travel too. Returns those that are too large for it."""
        room, too_large = MAX_BYTES - sum(map(len, (self.sources | self.others).values())), []
        for path in (one.path for one in self.read.values() if Path(one.path).is_file()):
            if (size := Path(path).stat().st_size) > room:
                too_large.append(path)
            else:
                self.others[path], room = Path(path).read_bytes(), room - size
        return too_large

    def counted(self) -> list[str]:
        """The files that were known before any run."""
        shown_by_runs = {one.path for one in self.read.values()}
        return [path for path in (*self.sources, *self.others) if path not in shown_by_runs]

    def digests_read(self) -> dict[str, str]:
        return digests_of(dict(sorted(self.read.items())))

    def names(self) -> list[str]:
        """The files' names without their folders, for study.json."""
        return sorted(Path(path).name for path in self.counted())

    def digests(self, paths: Iterable[str]) -> list[str]:
        """A line for each of these files. Of Python's, the comments do not count."""
        found = {path: hashlib.sha256(data).hexdigest() for path, data in self.others.items()}
        found |= {path: source_digest(source) for path, source in self.sources.items()}
        return sorted(f"{Path(path).name} {found[path]}" for path in paths)

    def changed(self) -> str | None:
        """A file that the code opens by itself, and that now has other contents on this machine."""
        for path, contents in self.others.items():
            if _on_disk(path) not in (None, contents):
                return path
        return None

    def place(self, scratch: Path) -> "Place":
        """The files where the user keeps them, if this machine has them there, or else a mirror."""
        present = Path(self.working_folder).is_dir() and all(map(os.path.exists, self.sources))
        if present and all(_on_disk(path) == data for path, data in self.others.items()):
            return Place(None)
        mirror = Place(scratch / "mirror")
        mirror.of(self.working_folder).mkdir(parents=True, exist_ok=True)
        for path, contents in (self.sources | self.others).items():
            if not (copy := mirror.of(path)).exists():
                copy.parent.mkdir(parents=True, exist_ok=True)
                copy.write_bytes(contents)
                copy.chmod(0o700)  # it may be a program
        return mirror


@dataclass(frozen=True)
class Place:
    """Where a worker finds the files. A mirror repeats their whole paths inside its folder."""

    mirror: Path | None

    def of(self, path: str) -> Path:
        if self.mirror is None:
            return Path(path)
        return self.mirror / path.replace(":", "").lstrip("/")


def files_in(path: Path) -> Iterator[Path]:
    """The file itself, or all that a folder holds but for hidden ones."""
    if not path.is_dir():
        yield path
        return
    for folder, subfolders, names in os.walk(path):
        subfolders[:] = sorted(x for x in subfolders if not x.startswith((".", "__pycache__")))
        yield from (Path(folder, name) for name in sorted(names) if not name.startswith("."))


def _on_disk(path: str) -> bytes | None:
    """The file's contents, or None if there are none. It is read again only if it was touched."""
    try:
        status = Path(path).stat()
        return _read(path, status.st_mtime_ns, status.st_ctime_ns, status.st_size)
    except OSError:
        return None


@lru_cache(maxsize=MAX_FILES)
def _read(path: str, *stamp: int) -> bytes:
    return Path(path).read_bytes()
