"""From the parts of a config to the runs of each folder, in the order in which they are made."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple, TypeAlias

from malsbench.errors import InputError
from malsbench.store.joining import Joiner
from malsbench.store.protocol import Protocol, RunKey
from malsbench.store.stored import StoredStudy
from malsbench.study.config import Part
from malsbench.study.entrants import Entrant
from malsbench.suites.function import SuiteFunction, instances_of
from malsbench.user.algorithm import UserAlgorithm
from malsbench.user.snapshot import Snapshot
from malsbench.user.suite import OwnFunction, UserSuite

MAX_PLANNED_RUNS = 1_000_000

Functions: TypeAlias = dict[str, SuiteFunction | OwnFunction]  # by their names in the results


class Task(NamedTuple):
    """One run, with all that a worker needs for it."""

    entrant: Entrant
    function_name: str
    function: SuiteFunction | OwnFunction
    dim: int  # under which the run is filed
    run: int
    protocol: Protocol
    remember: bool = True
    keep_point: bool = False

    @property
    def key(self) -> RunKey:
        return RunKey(self.entrant.label, self.function_name, self.dim, self.run)

    @property
    def budget(self) -> int:
        return self.protocol.evals_per_dim * self.dim

    @property
    def cost(self) -> float:
        """Roughly the nanoseconds that it takes."""
        return self.budget * self.entrant.algorithm.evaluation_cost(self.dim)

    @property
    def users_code(self) -> str:
        """Names the user's code that it runs, or is empty. A worker only ever has one such name."""
        names = [self.entrant.label] if self.entrant.users else []
        if isinstance(self.function, OwnFunction):
            names.append(f"on {self.protocol.suite.name} {self.protocol.shifts}")
        return " ".join(names)

    def snapshots(self) -> list[Snapshot]:
        """The copies of the user's files that it uses."""
        found = [self.entrant.users.snapshot] if self.entrant.users else []
        if isinstance(self.function, OwnFunction):
            found.append(self.function.code.snapshot)
        return found


@dataclass
class Study:
    """The runs that one folder is to hold."""

    folder: Path
    protocol: Protocol
    own_suite: UserSuite | None = None
    entrants: dict[str, Entrant] = field(default_factory=dict)
    tasks: dict[RunKey, Task] = field(default_factory=dict)

    def users_labels(self) -> list[str]:
        return [label for label, one in self.entrants.items() if one.users]

    def joiner(self, harmless: bool) -> Joiner:
        """What the store has to know of this study."""
        return Joiner(
            self.protocol,
            {label: one.entry() for label, one in self.entrants.items()},
            self.own_suite.descriptions if self.own_suite else {},
            self.users_labels(),
            harmless,
            {
                label: one.algorithm.code.own_digest
                for label, one in self.entrants.items()
                if isinstance(one.algorithm, UserAlgorithm)
            },
        )

    def missing(self, stored: StoredStudy) -> list[Task]:
        """The runs left to make. All first runs come first, so any partial study is balanced."""
        done = {row.key for row in stored.rows}
        waiting = (task for key, task in self.tasks.items() if key not in done)
        return sorted(waiting, key=lambda task: (task.run, task.dim))


def plan(parts: list[Part], out: Path) -> list[Study]:
    """A study for each folder that the parts use."""
    size = sum(len(p.entrants) * len(p.dims) * len(p.functions) * p.runs for p in parts)
    if size > MAX_PLANNED_RUNS:
        raise InputError(
            f"That is {size:,} runs, and the limit is {MAX_PLANNED_RUNS:,}. Split the study."
        )
    studies: dict[str, Study] = {}
    for part in parts:
        digest, functions_at = _own_functions(part) if part.own_suite else _our_functions(part)
        protocol = replace(part.protocol, shifts=digest or part.protocol.shifts)
        study = studies.setdefault(part.folder, Study(out / part.folder, protocol, part.own_suite))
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
            _add_tasks(study, part, dim, functions_at(dim))
    return list(studies.values())


def _add_tasks(study: Study, part: Part, dim: int, functions: Functions) -> None:
    for one in part.entrants:
        for name, function in functions.items():
            one.algorithm.check_dim(function.dim)
            for run in range(1, part.runs + 1):
                options = study.protocol, part.remember, part.keep_points
                task = Task(one, name, function, dim, run, *options)
                study.tasks[task.key] = task


def _our_functions(part: Part) -> tuple[str | None, Callable[[int], Functions]]:
    """The digest of any unusual shifts, and a maker of the part's functions at a dimension."""
    suite = part.protocol.suite
    instances = instances_of(suite, part.shifts)
    return instances.digest, lambda dim: {
        suite.label(number): instances.function(number, dim) for number in part.functions
    }


def _own_functions(part: Part) -> tuple[str, Callable[[int], Functions]]:
    """The revision of the user's suite, and a maker of the part's functions at a dimension."""
    own = part.own_suite
    assert own is not None
    if part.shifts:
        raise InputError("--shifts is for our suites. Name your own data with --depends-on.")
    wanted = {own.suite.label(number) for number in part.functions}
    return own.code.revision(), lambda dim: {
        one.name: OwnFunction(own.code, one) for one in own.descriptions[dim] if one.name in wanted
    }
