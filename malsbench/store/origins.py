"""Where the user's code of a study lies. `export` needs that, to pack the code.

It is kept in a hidden file, so that study.json names none of the user's folders.
"""

from pathlib import Path

import msgspec

from malsbench.files.origin import Origin
from malsbench.files.text import MEGABYTE, read_bytes
from malsbench.files.writing import write_file

ORIGINS = ".origins.json"


class Origins(msgspec.Struct, omit_defaults=True):
    """The contents of the file."""

    algorithms: dict[str, Origin] = {}  # by name
    suite: Origin | None = None
    shifts: str = ""  # from the study's folder
    # The paths of files that runs have read, where their keys lack them
    elsewhere: dict[str, str] = {}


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
