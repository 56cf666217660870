"""How a run can end, and what a worker can report before that."""

from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple, TypeAlias

from malsbench.store.curves import Curve, Logged
from malsbench.store.protocol import Row
from malsbench.user.failures import Ending


class Finished(NamedTuple):
    """A run that was made, whether it has failed or not."""

    row: Row
    environment: dict[str, str]
    curve: Curve
    ending: Ending
    point: Sequence[float] | None = None  # the best one, if it is to be kept
    logged: Logged = []  # noqa: RUF012 (a tuple's field is never changed)
    is_noisy: bool = False  # its error is a mean of fresh evaluations
    is_cut_short: bool = False  # it is a replay, and its time was up


class Refused(NamedTuple):
    """A run that could not begin. That is no fault of its algorithm, so the study stops."""

    reason: str


Outcome: TypeAlias = Finished | Refused


class News(Enum):
    """What a worker reports while a run is under way."""

    WAITING = auto()  # nothing has happened
    NO_WORKERS = auto()
    COMPILING = auto()
    SEARCHING = auto()  # all is loaded and compiled, and the run's clock starts
