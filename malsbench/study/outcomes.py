"""How a run can end, and what a worker can report before that."""

from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple, TypeAlias

from malsbench.store.curves import Curve
from malsbench.store.protocol import Row


class Finished(NamedTuple):
    row: Row
    environment: dict[str, str]
    curve: Curve
    point: Sequence[float] | None  # the best one, if it is to be kept
    wall_seconds: float  # of the search alone, without loading and compiling
    caught: int = 0  # errors of ours that a user's algorithm caught before it went on
    last_caught: str = ""
    notes: Sequence[str] = ()


class Failed(NamedTuple):
    reason: str


Outcome: TypeAlias = Finished | Failed


class News(Enum):
    """What a worker reports while a run is under way."""

    WAITING = auto()  # nothing has happened
    NO_WORKERS = auto()
    COMPILING = auto()
    SEARCHING = auto()  # all is loaded and compiled, and the run's clock starts
