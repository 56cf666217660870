"""The conditions that all runs in one folder share, and the row that each run leaves."""

from dataclasses import dataclass
from typing import NamedTuple

from malsbench.files.contents import Contents
from malsbench.suites.registry import DEFAULT
from malsbench.suites.suite import Suite
from malsbench.validation import TRUTH, whole_number

BUILT_IN_SHIFTS = "built-in"
OK, FAILED = "ok", "failed"
# What a user may choose, in a config or by a flag
CHOICES = {
    "seed": whole_number(0, 2**63 - 1),
    "evals_per_dim": whole_number(1, 10**8),
    "evals": whole_number(1, 10**13),
    "early_stop": TRUTH,
    "until_groups": TRUTH,
}


@dataclass(frozen=True)
class Protocol:
    """The conditions that all runs of a study share."""

    suite: Suite = DEFAULT
    seed: int = 0
    evals_per_dim: int | None = DEFAULT.evals_per_dim
    evals: int | None = None  # a budget for every dimension, in place of `evals_per_dim`
    early_stop: bool = True
    solved: float | None = DEFAULT.solved  # where a run stops early. Smaller errors count as 0.
    shifts: str = BUILT_IN_SHIFTS  # or the digest of a file's vectors
    contents: Contents | None = None  # of a user's own suite
    instances: bool = False  # run k has instance k of a user's own suite
    until_groups: bool = False  # a run ends when it first notes groups, so its error means nothing

    def budget(self, dim: int) -> int:
        """The evaluations that a run may make."""
        if self.evals:
            return self.evals
        return self.evals_per_dim * dim if self.evals_per_dim else self.suite.usual_budget(dim)

    def checkpoint_evaluations(self, dim: int) -> tuple[int, ...]:
        """The evaluations after which runs.csv has a run's error."""
        return self.suite.checkpoint_evaluations(self.budget(dim), dim)

    def described(self) -> dict[str, object]:
        """As study.json has it."""
        return vars(self) | {"suite": self.suite.name}

    def difference_from(self, other: "Protocol") -> str | None:
        """The first setting that differs, as in "seed = 0, not 1". A suite's code is none."""
        ours, theirs = self.described(), other.described()
        names = (name for name in ours if name != "contents" and ours[name] != theirs[name])
        return next((f"{name} = {ours[name]}, not {theirs[name]}" for name in names), None)

    @property
    def columns(self) -> tuple[str, ...]:
        """Of runs.csv."""
        measured = "error", "evaluations", "seconds", "ls_seconds", *checkpoint_columns(self.suite)
        return *RunKey._fields, *measured, "environment", "objective_seconds", "status"


def checkpoint_columns(suite: Suite) -> list[str]:
    return [checkpoint.column for checkpoint in suite.checkpoints]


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
    error: float  # inf if the run found no finite value
    evaluations: int
    seconds: float
    ls_seconds: float
    checkpoints: tuple[float, ...]  # NaN at one that the run's release did not have
    environment: str  # a key of study.json's "environments"
    objective_seconds: float = float("nan")  # the part of `seconds` in the objective, if known
    status: str = OK
    extras: tuple[str, ...] = ()  # in the columns that the user has added

    def cells(self) -> list[object]:
        """In the order of `Protocol.columns`."""
        measured = self.error, self.evaluations, self.seconds, self.ls_seconds, *self.checkpoints
        return [*self.key, *measured, self.environment, self.objective_seconds, self.status]
