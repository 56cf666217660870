"""Where one piece of a user's code lies, so that `export` can find it again."""

import os
from pathlib import Path

import msgspec


class Origin(msgspec.Struct, frozen=True, omit_defaults=True):
    """How to find one algorithm or suite again. Its paths start from `folder`."""

    folder: str  # in which the study was started, from the study's own
    spec: str = ""  # file.py:name or module:name. A notebook's function has none.
    search_path: list[str] = []  # of a module
    command: list[str] = []  # of a program
    depends_on: list[str] = []
    packages: dict[str, str] = {}  # the version of each that it imports
    files: list[str] | None = None  # of Python code: all that count before any run
    modules: dict[str, str] = {}  # the path of each local module


def path_from(start: str | Path, path: str | Path) -> str:
    """A path as it is written from a folder. On another of Windows's drives it stays absolute."""
    try:
        return Path(os.path.relpath(path, start)).as_posix()
    except ValueError:
        return Path(path).absolute().as_posix()
