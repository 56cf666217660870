"""From the parts of a config to the runs of each folder, in the order in which they are made.

`plan` says which runs are wanted, and `Study.load` opens the folder. Only then does
`Study.missing` make the tasks, under the protocol that the folder has.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import product
from pathlib import Path
from typing import NamedTuple, TypeAlias

import msgspec

from malsbench.algorithms.registry import REGISTRY, default_algorithm
from malsbench.errors import InputError, listed
from malsbench.options import option
from malsbench.store.joining import load_for, suites_files_in
from malsbench.store.labels import Label
from malsbench.store.origins import read_origins
from malsbench.store.protocol import OK, Protocol, RunKey
from malsbench.store.stored import StoredStudy
from malsbench.study.inputs import adopt, as_they_are_now
from malsbench.study.part import Part, check_size
from malsbench.study.problems import check_same_problems
from malsbench.study.task import Task
from malsbench.study.variants import Variant
from malsbench.suites.borrowed.function import BorrowedFunction
from malsbench.suites.function import SuiteFunction, instances_of
from malsbench.suites.registry import SUITES
from malsbench.user.code import Code
from malsbench.user.snapshot import digests_of
from malsbench.user.suite import OwnFunction, UserSuite

STALL_SECONDS = 60.0  # without an evaluation. No sound search thinks for so long.

# Makes the function of a name at a dimension, or gives None if the suite has no such
FunctionMaker: TypeAlias = Callable[
    [str, int], SuiteFunction | BorrowedFunction | OwnFunction | None
]


class Wanted(NamedTuple):
    """Who is to make a run, and which part asks for it."""

    variant: Variant
    part: Part


@dataclass
class Study:
    """The runs that one folder is to hold."""

    folder: Path
    protocol: Protocol
    function_at: FunctionMaker
    own_suite: UserSuite | None = None
    timeout: float | None = None  # for replays and trials
    shifts: Path | None = None
    variants: dict[Label, Variant] = field(default_factory=dict)
    runs: dict[RunKey, Wanted] = field(default_factory=dict)

    def users_algorithms(self) -> list[Variant]:
        """One variant of each of the user's algorithms."""
        others = (one for one in self.variants.values() if not one.algorithm.is_ours)
        return list({one.name: one for one in others}.values())

    def load(self, harmless: bool, on_cluster: bool = False) -> StoredStudy:
        """What the folder holds. It is refused if this study's runs cannot join that."""
        problems = self.own_suite.descriptions if self.own_suite else {}
        stored = load_for(self.folder, self._with_suites_files(on_cluster), problems, harmless)
        if mixed := {key.function for key in self.runs}.intersection(stored.manifest.redefined):
            names = listed(name for name in stored.manifest.redefined if name in mixed)
            raise InputError(
                f"The runs in {self.folder} had an earlier form of {names}, which was not the "
                f"organisers'. Choose another folder with {option('out')}, or only the other "
                f"functions with {option('func')}."
            )
        if self.own_suite:
            check_same_problems(self.own_suite, stored)
            stored.set_suites_files(self.own_suite.code.snapshot.digests_read())
        return stored

    def _with_suites_files(self, on_cluster: bool) -> Protocol:
        """The protocol, with today's digests of the files that the stored runs' suite has read."""
        if not (self.own_suite and self.protocol.contents):
            return self.protocol
        code, elsewhere = self.own_suite.code, read_origins(self.folder).elsewhere
        files = as_they_are_now(code, suites_files_in(self.folder), elsewhere, on_cluster)
        adopt(code, files)
        digests = digests_of(files)
        contents = msgspec.structs.replace(self.protocol.contents, read=digests)
        return replace(self.protocol, contents=contents)

    def python_code(self) -> list[Code]:
        """The user's algorithms and suite, as far as they are in Python."""
        found = [one.code for one in self.users_algorithms()]
        return [code for code in (*found, self.own_suite and self.own_suite.code) if code]

    def missing(self, stored: StoredStudy) -> list[Task]:
        """The runs left to make. All first runs come first, so any partial study is balanced.

        Runs that have hung before come last, so that they hold up no others.
        """
        done = {key for key, row in stored.rows.items() if row.status == OK}
        stalled = set(stored.manifest.stalled)
        waiting = (self.task(key, stored.protocol) for key in self.runs if key not in done)
        return sorted(waiting, key=lambda task: (task.key in stalled, task.run, task.dim))

    def task(self, key: RunKey, protocol: Protocol) -> Task:
        """The task of one of the wanted runs."""
        variant, part = self.runs[key]
        task = self.task_like(variant, key, protocol)
        assert task is not None
        return task._replace(
            remember=part.remember,
            keep_point=part.keep_points,
            keep_curve=part.keep_curves,
            timeout=part.timeout,
        )

    def task_like(self, variant: Variant, key: RunKey, protocol: Protocol) -> Task | None:
        """A variant's task for the function, the dimension and the run of a key."""
        if (function := self.function_at(key.function, key.dim)) is None:
            return None
        return Task(
            variant=variant,
            function_name=key.function,
            function=function,
            dim=key.dim,
            run=key.run,
            protocol=protocol,
            timeout=self.timeout,
            stall_seconds=STALL_SECONDS,
        )


def plan(parts: list[Part], out: Path, is_debugged: bool = False) -> list[Study]:
    """A study for each folder that the parts use. A debugged one compiles no algorithm."""
    check_size(sum(part.size for part in parts))
    for part in (part for part in parts if part.protocol.until_groups):
        _check_groups_can_be_scored(part)
    studies: dict[str, Study] = {}
    for part in parts:
        protocol, function_at = _own_functions(part) if part.own_suite else _our_functions(part)
        new = Study(
            out / part.folder,
            protocol,
            cache(function_at),
            part.own_suite,
            part.timeout,
            part.shifts,
        )
        study = studies.setdefault(part.folder, new)
        if study.protocol != protocol:
            raise InputError(
                "Two parts differ in suite, seed, budget, early stop or shifts. "
                """Give one of them a folder of its own, as in folder = "timing"."""
            )
        digests = {one.name: one.digest for one in study.variants.values()}
        for one in part.variants:
            one.algorithm.settings()  # refuses a parameter that has no value
            if digests.setdefault(one.name, one.digest) != one.digest:
                raise InputError(f"Two algorithms are both called {one.name}. Rename one.")
            study.variants.setdefault(one.label, replace(one, timeout=part.timeout))
        _add_runs(study, part)
    for study in studies.values():
        _check_algorithms_run(study, is_debugged)
    return list(studies.values())


def _check_groups_can_be_scored(part: Part) -> None:
    """Refuse a study of groups whose functions have no true ones, or whose algorithms note none."""
    suite = part.protocol.suite
    if part.own_suite:
        chosen = set(map(suite.label, part.functions))
        described = (x for dim in part.dims for x in part.own_suite.descriptions[dim])
        if lacking := [x.name for x in described if x.name in chosen and not x.has_groups]:
            raise InputError(
                f"There are no true groups of {listed(dict.fromkeys(lacking), 4)}. Give each "
                f"Function its `groups`, or leave it out with {option('func')}."
            )
    elif not suite.has_groups:
        fitting = listed((name for name, one in SUITES.items() if one.has_groups), last="or")
        raise InputError(
            f"{suite.title} has no true groups. Choose {fitting} with {option('suite')}."
        )
    for one in part.variants:
        if not one.algorithm.may_note_groups():
            fitting = listed((x for x in REGISTRY if default_algorithm(x).notes_groups), last="or")
            raise InputError(f"{one.name} notes no groups. Choose {fitting}, or one of your own.")


def _check_algorithms_run(study: Study, is_debugged: bool) -> None:
    """Refuse an algorithm that cannot start at one of its dimensions."""
    budgets: dict[str, dict[int, int]] = defaultdict(dict)
    for label, name, dim in dict.fromkeys(key[:3] for key in study.runs):
        if function := study.function_at(name, dim):
            budgets[label][function.dim] = study.protocol.budget(dim)
    for variant in study.variants.values():
        variant.algorithm.check_runs(budgets[str(variant.label)], is_debugged)


def _add_runs(study: Study, part: Part) -> None:
    suite = part.protocol.suite
    for usual_dim, variant, number in product(part.dims or [0], part.variants, part.functions):
        name, dim = suite.label(number), suite.functions[number].dim or usual_dim
        if study.function_at(name, dim):
            keys = (RunKey(str(variant.label), name, dim, run + 1) for run in range(part.runs))
            study.runs |= dict.fromkeys(keys, Wanted(variant, part))


def _our_functions(part: Part) -> tuple[Protocol, FunctionMaker]:
    """The protocol with the digest of any unusual shifts, and the maker of the functions."""
    suite = part.protocol.suite
    if suite.library:
        if part.shifts:
            raise InputError(
                f"{suite.title} has its data from {suite.library}. Leave out {option('shifts')}."
            )
        return part.protocol, lambda name, dim: BorrowedFunction(suite, suite.number_of(name), dim)
    instances = instances_of(suite, part.shifts)
    protocol = replace(part.protocol, shifts=instances.digest or part.protocol.shifts)
    return protocol, lambda name, dim: instances.function(suite.number_of(name), dim)


def _own_functions(part: Part) -> tuple[Protocol, FunctionMaker]:
    """The protocol with the contents of the user's suite, and the maker of its functions."""
    own = part.own_suite
    assert own is not None
    if part.shifts:
        raise InputError(
            f"{option('shifts')} is for our suites. Name your own data with {option('depends-on')}."
        )
    functions = own.functions()
    protocol = replace(part.protocol, contents=own.code.contents(), instances=own.has_instances)
    return protocol, lambda name, dim: functions.get((name, dim))
