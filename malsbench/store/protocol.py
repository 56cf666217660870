"""The conditions that all runs in one folder share, and the row that each run leaves."""

from dataclasses import dataclass
from typing import NamedTuple

from malsbench.errors import InputError
from malsbench.suites.registry import DEFAULT
from malsbench.suites.suite import Suite

BUILT_IN_SHIFTS = "built-in"
MAX_EVALS_PER_DIM = 10**8


def check_whole(name: str, value: object, low: int, high: int) -> int:
    if isinstance(value, bool) or not isinstance(value, int) or not low <= value <= high:
        raise InputError(f"{name} must be a whole number from {low} to {high}, not {value!r}.")
    return value


@dataclass(frozen=True)
class Protocol:
    """The conditions that all runs of a study share."""

    seed: int = 0
    evals_per_dim: int = DEFAULT.evals_per_dim
    early_stop: bool = True
    shifts: str = BUILT_IN_SHIFTS  # or the digest of a file's vectors, or an own suite's revision
    suite: Suite = DEFAULT

    def __post_init__(self) -> None:
        check_whole("seed", self.seed, 0, 2**63 - 1)
        check_whole("evals_per_dim", self.evals_per_dim, 1, MAX_EVALS_PER_DIM)
        if not isinstance(self.early_stop, bool):
            raise InputError(f"early_stop must be true or false, not {self.early_stop!r}.")

    def described(self) -> dict[str, object]:
        """As study.json has it."""
        return vars(self) | {"suite": self.suite.name}

    @property
    def columns(self) -> tuple[str, ...]:
        """Of runs.csv."""
        return *RunKey._fields, *Row._fields[1:5], *checkpoint_columns(self.suite), "environment"


def checkpoint_columns(suite: Suite) -> list[str]:
    return [f"error_at_{percent}pct" for percent in suite.checkpoints]


class RunKey(NamedTuple):
    """What tells one run of a study from the others."""

    algorithm: str
    function: str
    dim: int
    run: int

    def __str__(self) -> str:
        return f"{self.algorithm} on {self.function}, D = {self.dim}, run {self.run}"


class Row(NamedTuple):
    """A line of runs.csv."""

    key: RunKey
    error: float
    evaluations: int
    seconds: float
    ls_seconds: float
    checkpoints: tuple[float, ...]
    environment: str  # a key of study.json's "environments"
    extras: tuple[str, ...] = ()  # in the columns that the user has added

    def cells(self) -> list[object]:
        return [*self.key, *self[1:5], *self.checkpoints, self.environment]
