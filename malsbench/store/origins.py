"""Where the user's code of a study lies. `export` needs that, to pack the code.

It is kept in a hidden file, so that study.json names none of the user's folders.
"""

import os
from pathlib import Path

import msgspec

from malsbench.files.text import MEGABYTE, read_bytes
from malsbench.files.writing import write_file

ORIGINS = ".origins.json"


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


class Origins(msgspec.Struct, omit_defaults=True):
    """The contents of the file."""

    algorithms: dict[str, Origin] = {}  # by name
    suite: Origin | None = None
    shifts: str = ""  # from the study's folder
    elsewhere: dict[
        str, str
    ] = {}  # the paths of files that runs have read, where their keys lack them


def read_origins(study: Path) -> Origins:
    """A study without a usable file has no origins. Its next `run` writes them again."""
    try:
        return msgspec.json.decode(read_bytes(study / ORIGINS, 10 * MEGABYTE), type=Origins)
    except (ValueError, msgspec.MsgspecError):
        return Origins()


def write_origins(study: Path, origins: Origins) -> None:
    write_file(study / ORIGINS, msgspec.json.format(msgspec.json.encode(origins)))


def add_places(study: Path, elsewhere: dict[str, str]) -> None:
    origins = read_origins(study)
    if not elsewhere.items() <= origins.elsewhere.items():
        origins.elsewhere |= elsewhere
        write_origins(study, origins)


def path_from(start: str | Path, path: str | Path) -> str:
    """A path as it is written from a folder. On another of Windows's drives it stays absolute."""
    try:
        return Path(os.path.relpath(path, start)).as_posix()
    except ValueError:
        return Path(path).absolute().as_posix()
