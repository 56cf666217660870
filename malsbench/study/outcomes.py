"""How a run can end, and what a worker can report before that."""

from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple, TypeAlias

from malsbench.store.curves import Curve, Logged
from malsbench.store.groupings import Grouping
from malsbench.store.protocol import Row
from malsbench.suites.own import Probe
from malsbench.user.failures import SearchEnd
from malsbench.user.snapshot import FileRead


class Rechecked(NamedTuple):
    """What came of evaluating a run's best point again, on a user's own function."""

    calls: int = 0  # of the function, which are outside the budget
    probe: Probe | None = None  # None if the point has proved infeasible
    failed: int = 0  # calls that gave no finite value


class FilesUsed(NamedTuple):
    """The user's files that a run has read, beyond the known ones, and those that it wrote."""

    read: Sequence[tuple[str, str, FileRead]] = ()  # each with its owner's label and its key
    written: Sequence[str] = ()


class FinishedRun(NamedTuple):
    """A run that was made, whether it has failed or not."""

    row: Row
    environment: dict[str, str]
    curve: Curve
    ending: SearchEnd
    point: Sequence[float] | None = None  # the best one, if it is needed
    logged: Logged = []  # noqa: RUF012 (a tuple's field is never changed)
    is_noisy: bool = False  # its error is a mean of fresh evaluations
    rechecked: Rechecked = Rechecked()
    probes: int = 0  # calls by which its worker has checked the function beforehand
    files: FilesUsed = FilesUsed()
    grouping: Grouping | None = None
    saw_true_groups: bool = False


class Refused(NamedTuple):
    """A run that could not begin. That is no fault of its algorithm, so the study stops."""

    reason: str


Outcome: TypeAlias = FinishedRun | Refused


class RunState(Enum):
    """What a worker reports while a run is under way."""

    WAITING = auto()  # nothing has happened
    NO_WORKERS = auto()
    COMPILING = auto()
    SEARCHING = auto()  # all is loaded and compiled, and the run's clock starts
    STALLED = auto()  # it has made no evaluation for a long time
