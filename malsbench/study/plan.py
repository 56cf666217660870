"""From the parts of a config to the runs of each folder, in the order in which they are made."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from malsbench.errors import InputError
from malsbench.numerics.arrays import Floats
from malsbench.study.config import Part
from malsbench.study.entrants import Entrant
from malsbench.study.protocol import Protocol, RunKey
from malsbench.study.store import StoredStudy
from malsbench.suite.shift_files import read_shifts
from malsbench.suite.shifts import optimum_of
from malsbench.suite.table import check_dim

MAX_PLANNED_RUNS = 1_000_000


class Task(NamedTuple):
    """One run, with all that a worker needs for it."""

    entrant: Entrant
    function: int
    optimum: Floats
    run: int
    protocol: Protocol

    @property
    def dim(self) -> int:
        return len(self.optimum)

    @property
    def key(self) -> RunKey:
        return RunKey(self.entrant.label, f"f{self.function}", self.dim, self.run)

    @property
    def budget(self) -> int:
        return self.protocol.evals_per_dim * self.dim

    @property
    def cost(self) -> float:
        return self.budget * self.entrant.algorithm.evaluation_cost(self.dim)


@dataclass
class Study:
    folder: Path
    protocol: Protocol
    entrants: dict[str, Entrant] = field(default_factory=dict)
    tasks: dict[RunKey, Task] = field(default_factory=dict)

    def revisions(self) -> dict[str, object]:
        """What study.json says of each algorithm."""
        return {
            label: {"revision": one.revision, "parameters": one.algorithm.settings()}
            for label, one in self.entrants.items()
        }

    def missing(self, stored: StoredStudy) -> list[Task]:
        """The first run of everything comes before the second, so any partial study is balanced."""
        done = {row.key for row in stored.rows}
        waiting = (task for key, task in self.tasks.items() if key not in done)
        return sorted(waiting, key=lambda task: (task.run, task.dim))


def plan(parts: list[Part], out: Path) -> list[Study]:
    size = sum(len(p.entrants) * len(p.dims) * len(p.functions) * p.runs for p in parts)
    if size > MAX_PLANNED_RUNS:
        raise InputError(
            f"That is {size:,} runs, and the limit is {MAX_PLANNED_RUNS:,}. Split the study."
        )
    studies: dict[str, Study] = {}
    for part in parts:
        shifts = read_shifts(part.shifts) if part.shifts else None
        protocol = replace(part.protocol, shifts=shifts.digest()) if shifts else part.protocol
        study = studies.setdefault(part.folder, Study(out / part.folder, protocol))
        if study.protocol != protocol:
            raise InputError(
                "Two parts differ in seed, budget, early stop or shifts. "
                """Give one of them a folder of its own, as in folder = "timing"."""
            )
        for one in part.entrants:
            if study.entrants.setdefault(one.label, one).revision != one.revision:
                raise InputError(f"Two algorithms are both called {one.label}. Rename one.")
        for dim in part.dims:
            check_dim(dim)
            optima = {number: optimum_of(number, dim, shifts) for number in part.functions}
            for one in part.entrants:
                one.algorithm.check_dim(dim)
                for number, optimum in optima.items():
                    for run in range(1, part.runs + 1):
                        task = Task(one, number, optimum, run, protocol)
                        study.tasks[task.key] = task
    return list(studies.values())
