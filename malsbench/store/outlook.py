"""What is still to come in a study: the runs that were asked for, and the time that they will take.

Both are kept in hidden files, which only `malsbench status` reads. A study is whole without them.
"""

import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple, TypeAlias

import msgspec

from malsbench.errors import InputError
from malsbench.files.writing import write_file
from malsbench.store.protocol import RunKey

_WANTED, _AT_WORK = ".wanted.json", ".at-work.json"
_BEAT_SECONDS = 2.0  # between two signs of life from a `run`
_SILENT_SECONDS = 10.0  # without one, after which the `run` is taken to have been killed

Cell: TypeAlias = tuple[str, str, int]  # a label, a function and a dimension


def read_wanted(folder: Path) -> dict[Cell, int]:
    """How many runs of each cell the last command that named it has asked for."""
    with suppress(OSError, msgspec.MsgspecError):
        last_runs = msgspec.json.decode((folder / _WANTED).read_bytes(), type=list[RunKey])
        return {key[:3]: key.run for key in last_runs}
    return {}


def add_wanted(folder: Path, keys: Iterable[RunKey]) -> None:
    """Note the runs that a command asks for."""
    wanted = read_wanted(folder) | {key[:3]: key.run for key in sorted(keys)}
    if wanted:
        write_file(folder / _WANTED, msgspec.json.encode([(*x, n) for x, n in wanted.items()]))


class AtWork(NamedTuple):
    """A sign of life from a `run`."""

    time: float  # in seconds since 1970
    seconds_left: float | None  # None until it can tell


def read_at_work(folder: Path) -> AtWork | None:
    """None if no `run` is adding to the folder."""
    with suppress(OSError, msgspec.MsgspecError):
        sign = msgspec.json.decode((folder / _AT_WORK).read_bytes(), type=AtWork)
        return sign if time.time() - sign.time < _SILENT_SECONDS else None
    return None


class Heartbeat:
    """Gives the signs of life."""

    def __init__(self, folder: Path) -> None:
        self.path, self._last = folder / _AT_WORK, 0.0

    def beat(self, seconds_left: float | None) -> None:
        if time.time() - self._last > _BEAT_SECONDS:
            self._last = time.time()
            with suppress(InputError):  # on Windows, `status` may be holding the file
                write_file(self.path, msgspec.json.encode(AtWork(self._last, seconds_left)))


@contextmanager
def at_work(folder: Path) -> Iterator[Heartbeat]:
    """A heartbeat that ends with the block."""
    heartbeat = Heartbeat(folder)
    try:
        yield heartbeat
    finally:
        with suppress(OSError):
            heartbeat.path.unlink()
