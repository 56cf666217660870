"""From the parts of a config to the runs of each folder, in the order in which they are made."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from malsbench.errors import InputError
from malsbench.store.protocol import Protocol, RunKey
from malsbench.store.reading import StoredStudy
from malsbench.study.config import Part
from malsbench.study.entrants import Entrant
from malsbench.study.user.algorithm import UserAlgorithm
from malsbench.suites.function import SuiteFunction

MAX_PLANNED_RUNS = 1_000_000


class Task(NamedTuple):
    """One run, with all that a worker needs for it."""

    entrant: Entrant
    function: SuiteFunction
    dim: int  # under which the run is filed
    run: int
    protocol: Protocol
    remember: bool = True

    @property
    def key(self) -> RunKey:
        return RunKey(self.entrant.label, f"f{self.function.number}", self.dim, self.run)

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

    def users_labels(self) -> set[str]:
        return {x for x, one in self.entrants.items() if isinstance(one.algorithm, UserAlgorithm)}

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
        instances = part.protocol.suite.instances(part.shifts)
        protocol = replace(part.protocol, shifts=instances.digest or part.protocol.shifts)
        study = studies.setdefault(part.folder, Study(out / part.folder, protocol))
        if study.protocol != protocol:
            raise InputError(
                "Two parts differ in suite, seed, budget, early stop or shifts. "
                """Give one of them a folder of its own, as in folder = "timing"."""
            )
        for one in part.entrants:
            one.algorithm.settings()  # refuses a parameter that has no value
            if study.entrants.setdefault(one.label, one).revision != one.revision:
                raise InputError(f"Two algorithms are both called {one.label}. Rename one.")
        for dim in part.dims:
            functions = [instances.function(number, dim) for number in part.functions]
            for one in part.entrants:
                one.algorithm.check_dim(dim)
                for function in functions:
                    for run in range(1, part.runs + 1):
                        task = Task(one, function, dim, run, protocol, part.remember)
                        study.tasks[task.key] = task
    return list(studies.values())
