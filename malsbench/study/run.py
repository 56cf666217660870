"""One run: its problem and its seeds, the search itself, and a last look at its best point."""

import math
import uuid
import zlib
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from malsbench.numerics.arrays import Floats
from malsbench.problem.batches import OfRows
from malsbench.problem.bounds import checked_bounds
from malsbench.problem.counting import Objective, new_problem
from malsbench.problem.groups import Groups, NotedGroups
from malsbench.problem.user_objective import UserObjective, way_to_python
from malsbench.store.curves import counts_for
from malsbench.store.groupings import Grouping
from malsbench.study.outcomes import Rechecked
from malsbench.study.progress import Findings
from malsbench.study.task import Task
from malsbench.suites.borrowed.function import BorrowedFunction
from malsbench.suites.function import SuiteFunction
from malsbench.suites.own import NOISY_SAMPLES, Probe
from malsbench.user.black_box import Calls
from malsbench.user.failures import SearchEnd, failure_of
from malsbench.user.function import Function
from malsbench.user.group_notes import GroupNotes
from malsbench.user.imported import Imported, import_for_run, seed_numba
from malsbench.user.kind import Arena, Preparation
from malsbench.user.probing import Prober, are_equal


def load_kernels(task: Task) -> None:
    """Load or compile all that a run needs of ours, so that no run's time holds that."""
    task.variant.algorithm.load_kernels()
    if task.algorithms_code or task.own_function:
        seed_numba(0)
    if not isinstance(task.function, SuiteFunction):
        way_to_python()
    elif task.needs_own_process:
        task.function.of_run(task.run).new_objective(task.remember)


def _run_generator(task: Task) -> np.random.Generator:
    """A run's random numbers depend only on the seed, the function, the dimension and the run."""
    if task.own_function:
        function = zlib.crc32(task.function_name.encode())
    else:
        function = task.protocol.suite.number_of(task.function_name)
    place = function, task.dim, task.run
    return np.random.default_rng(np.random.SeedSequence(task.protocol.seed, spawn_key=place))


class Run:
    """A task that is ready to start. Making one imports the user's code, and compiles."""

    def __init__(self, task: Task, scratch: Path, memory: Any) -> None:
        """`memory` is the buffer that keeps the run's progress."""
        load_kernels(task)
        self._task, self._scratch, self._rng = task, scratch, _run_generator(task)
        self._ours = (
            task.function.of_run(task.run) if isinstance(task.function, SuiteFunction) else None
        )
        self._seed = int(self._rng.spawn(1)[0].integers(2**32))
        self._function: Function | None = None
        self._of_rows: OfRows | None = None
        if isinstance(task.function, BorrowedFunction):
            fun, bounds, minimum, self._of_rows = task.function.load(task.run)
            self._function = Function(task.function_name, fun, bounds, minimum)
        preparation = Preparation(lambda: self._imported.search, self._seed, task.is_debugged)
        self._search = task.variant.algorithm.prepare(preparation)
        if task.own_function:
            self._function = self._imported.function
        self._users_objective: UserObjective | None = None
        objective, lower, upper = self._make_objective()
        counts = counts_for(task.protocol, task.dim)
        self._problem = new_problem(
            objective, lower, upper, task.budget, self._target(), counts, memory
        )
        self._groups = GroupNotes(self._problem, self._true_groups, task.protocol.until_groups)
        self._calls = Calls(scratch / uuid.uuid4().hex, self._groups)
        if task.stop_after:
            self._problem.tally.remaining = min(task.stop_after, task.budget)

    @cached_property
    def _imported(self) -> Imported:
        """The user's algorithm and suite, which are imported together."""
        task = self._task
        return import_for_run(
            task.algorithms_code, task.own_function, task.run, self._seed, self._scratch
        )

    def _make_objective(self) -> tuple[Objective, Floats, Floats]:
        """The objective and its bounds. Only a user's algorithm sees variables that are fixed."""
        task, function = self._task, self._function
        if ours := self._ours:
            return ours.new_objective(task.remember), ours.lower, ours.upper
        assert function is not None
        lower, upper = checked_bounds(function.bounds)
        is_users = task.variant.algorithm.is_users
        free = np.arange(len(lower)) if is_users else np.flatnonzero(lower < upper)
        fun, of_rows = function.fun, self._of_rows
        if function.batch:
            fun, of_rows = function.value_at, function.values_at
        self._users_objective = UserObjective(fun, (), lower, free, function.minimum or 0, of_rows)
        return self._users_objective.objective, lower[free], upper[free]

    def _true_groups(self) -> Groups | None:
        """Of the whole function, with any variables that are fixed."""
        function: Any = self._ours or self._function
        groups: Groups | None = function.groups
        return groups

    def _target(self) -> float:
        """The error at or below which the run stops early."""
        protocol, function = self._task.protocol, self._function
        has_minimum = function is None or function.minimum is not None
        if protocol.solved and protocol.early_stop and has_minimum:
            return math.nextafter(protocol.solved, 0)
        return -math.inf

    def make(self, give_up: Callable[[Findings], None] | None = None) -> Findings:
        """Search. If that cannot be expected to return, `give_up` gets the findings instead."""
        objective = self._users_objective
        arena = Arena(
            self._problem,
            self._rng,
            self._calls,
            self._task.name,
            self._scratch,
            in_python=bool(objective and not math.isnan(objective.seconds)),
            all_at_once=objective.all_at_once if objective else None,
            give_up=(lambda ending: give_up(self._findings(ending))) if give_up else None,
        )
        return self._findings(self._search(arena))

    def _findings(self, ending: SearchEnd) -> Findings:
        """What is known once the search has ended. A user's objective may yet fail it."""
        task, objective, point = self._task, self._users_objective, self._problem.best_point
        findings = Findings(ending, logged=self._calls.logbook.entries())
        if noted := self._groups.noted:
            findings = findings._replace(grouping=self._grouping(noted))
        if objective:
            point = objective.whole_point(point)
            try:
                objective.raise_if_failed()
            except BaseException as error:
                failure = failure_of(error, f"The function {task.function_name} failed: ")
                findings = findings._replace(ending=ending._replace(failure=failure))
            findings = findings._replace(objective_seconds=objective.seconds)
        best = float(self._problem.tally.best_value)
        if task.own_function and math.isfinite(best) and not task.stop_after:
            assert self._function is not None
            is_noisy = task.own_function.description.noisy
            findings = _recheck(findings, self._function, point, best, is_noisy)
        is_wanted = task.keep_point or task.own_function
        if is_wanted and self._problem.tally.evaluations:
            findings = findings._replace(point=point.tolist())
        return findings

    def _grouping(self, noted: NotedGroups) -> Grouping:
        """The noted groups beside the true ones, both in the variables of the whole function."""
        found, variables = noted.groups, self._problem.dim
        if objective := self._users_objective:
            found = [objective.free[group].tolist() for group in found]
            variables = objective.dim
        return Grouping(noted.evaluations, variables, found, self._true_groups())


def _recheck(
    findings: Findings, function: Function, point: Floats, best: float, is_noisy: bool
) -> Findings:
    """Evaluate the best point again. If its value changes, the run's error is its mean.

    A noisy run is infeasible if most of the fresh values are. Otherwise those are left out.
    """
    prober, minimum = Prober(function), function.minimum or 0.0
    try:
        if not is_noisy:
            (again,) = prober.values(point, 1)
            if again - minimum == best or are_equal(again, best + minimum):
                return findings._replace(rechecked=Rechecked(prober.calls, Probe(float(again))))
        values = prober.values(point, NOISY_SAMPLES)
    except (Exception, SystemExit) as error:
        failure = failure_of(error, f"The function {function.name} failed at the best point: ")
        return findings._replace(
            ending=findings.ending._replace(failure=findings.ending.failure or failure),
            noisy_error=math.inf if is_noisy else None,
            rechecked=Rechecked(prober.calls),
        )
    failed, probe = sum(not math.isfinite(value) for value in values), Probe.of(values)
    if probe.value is None or failed > len(values) / 2:
        return findings._replace(
            noisy_error=math.inf, rechecked=Rechecked(prober.calls, None, failed)
        )
    rechecked = Rechecked(prober.calls, probe, failed)
    return findings._replace(noisy_error=probe.value - minimum, rechecked=rechecked)
