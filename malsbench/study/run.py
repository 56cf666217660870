"""One run: its problem and its seeds, the search itself, and the row that comes of it."""

import math
import statistics
import uuid
import zlib
from collections import deque
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

from malsbench.algorithms.base import Algorithm
from malsbench.algorithms.registry import default_algorithm
from malsbench.algorithms.revisions import revision
from malsbench.numerics.code_cache import turn_to_compile
from malsbench.problem.batches import compiled_calls
from malsbench.problem.bounds import checked_bounds
from malsbench.problem.counting import new_problem, progress_in
from malsbench.problem.user_objective import UserObjective
from malsbench.store.curves import Logged, checkpoint_evaluations, curve_of, looks
from malsbench.store.protocol import FAILED, OK, Row
from malsbench.study.outcomes import Finished
from malsbench.study.task import Task
from malsbench.suites.function import SuiteFunction
from malsbench.system.environment import environment, environment_id
from malsbench.user.black_box import BlackBox, Calls
from malsbench.user.failures import CannotRun, Ending, Failure, failure_of
from malsbench.user.probing import noisy_values
from malsbench.user.programs.program import Program
from malsbench.user.programs.protocol import run_program
from malsbench.user.supervision import supervise
from malsbench.user.template import Template

PROGRESS_BYTES = 2**14  # for a tally and the looks of the largest budget
_WARM_UP_DIM, _WARM_UP_EVALS = 8, 10_000  # enough to reach each of an algorithm's kernels


class Findings(NamedTuple):
    """What a run's process knows beyond its progress, and loses if it crashes."""

    ending: Ending
    point: list[float] | None = None
    logged: Logged = []  # noqa: RUF012 (a tuple's field is never changed)
    objective_seconds: float = math.nan
    noisy_error: float | None = None  # the mean of fresh evaluations of the best point


@cache
def warm_up(name: str) -> None:
    """Load or compile the kernels of an algorithm, so that no run's time holds that."""
    upper = np.ones(_WARM_UP_DIM)
    bowl = UserObjective(lambda x: float(x @ x + x[0] * x[1]), (), upper, np.arange(len(upper)))
    problem = new_problem(bowl.objective, -upper, upper, _WARM_UP_EVALS)
    with turn_to_compile(name):
        deque(default_algorithm(name).search(problem, np.random.default_rng(0)), maxlen=0)


class Run:
    """A task that is ready to start. Making one compiles, but calls none of the user's code."""

    def __init__(self, task: Task, template: Template | None, scratch: Path, memory: Any) -> None:
        """`memory` is the buffer that keeps the run's progress."""
        self._task, self._template, self._scratch = task, template, scratch
        self._calls = Calls(scratch / uuid.uuid4().hex)
        self._users_objective: UserObjective | None = None
        function, solved = task.function, task.protocol.solved
        if isinstance(function, SuiteFunction):
            stream, lower, upper = function.number, function.lower, function.upper
            objective = function.new_objective(task.remember)
        else:
            stream, (lower, upper) = zlib.crc32(task.function_name.encode()), self._take_own()
            assert self._users_objective is not None
            objective = self._users_objective.objective
            solved = None if function.description.minimum is None else solved
        target = math.nextafter(solved, 0) if solved and task.protocol.early_stop else -math.inf
        counts = looks(task.budget, task.protocol.suite.checkpoints)
        self._problem = new_problem(objective, lower, upper, task.budget, target, counts, memory)
        seeds = np.random.SeedSequence(task.protocol.seed, spawn_key=(stream, task.dim, task.run))
        self._rng = np.random.default_rng(seeds)
        self._global_seed = int(self._rng.spawn(1)[0].integers(2**32))
        if task.variant.users:
            compiled_calls()
        elif revision(task.variant.name) != task.variant.digest:
            raise CannotRun(f"A worker has other code for {task.variant.name}. Install ours there.")
        else:
            warm_up(task.variant.name)

    def _take_own(self) -> tuple[np.ndarray, np.ndarray]:
        """Set up a user's objective, and return its bounds. Ours see only the free variables."""
        task = self._task
        function = self._template and self._template.function(task.dim, task.function_name)
        assert function, "the worker has checked it"
        lower, upper = checked_bounds(function.bounds)
        free = np.arange(len(lower)) if task.variant.users else np.flatnonzero(lower < upper)
        self._own_function = function
        self._users_objective = UserObjective(function.fun, (), lower, free, function.minimum or 0)
        return lower[free], upper[free]

    def make(self, give_up: Callable[[Findings], None] | None = None) -> Findings:
        """Search. If that cannot be expected to return, another thread calls `give_up`."""
        algorithm, problem, task = self._task.variant.algorithm, self._problem, self._task
        if self._template:  # so that code which ignores `rng` repeats too
            self._template.seed(self._global_seed)
        if isinstance(algorithm, Algorithm):
            started = perf_counter()
            deque(algorithm.search(problem, self._rng), maxlen=0)
            return self._findings(Ending(perf_counter() - started))
        if isinstance(algorithm, Program):
            return self._findings(
                run_program(algorithm, problem, self._rng, task.name, self._scratch)
            )
        assert self._template is not None
        in_python = bool(self._users_objective and not math.isnan(self._users_objective.seconds))
        box = BlackBox(problem, self._calls, task.name, in_python)
        search = partial(self._template.search, box, self._rng, **algorithm.changes)
        on_hanging = (lambda ending: give_up(self._findings(ending))) if give_up else None
        return self._findings(supervise(search, box, self._calls, on_hanging))

    def _findings(self, ending: Ending) -> Findings:
        """What is known once the search has ended. A user's objective may yet fail it."""
        task, objective, point = self._task, self._users_objective, self._problem.best_point
        findings = Findings(ending, logged=self._calls.logbook.entries())
        if objective:
            point = objective.whole_point(point)
            try:
                objective.raise_if_failed()
            except BaseException as error:
                failure = failure_of(error, f"The function {task.function_name} failed: ")
                findings = findings._replace(ending=ending._replace(failure=failure))
            findings = self._with_noise(
                findings._replace(objective_seconds=objective.seconds), point
            )
        has_point = task.keep_point and self._problem.tally.evaluations
        return findings._replace(point=point.tolist() if has_point else None)

    def _with_noise(self, findings: Findings, point: np.ndarray) -> Findings:
        """Evaluate the best point again. If its value changes, its mean is the run's error."""
        own, function = self._task.own_function, self._own_function
        best = float(self._problem.tally.best_value)
        if not (own and math.isfinite(best)):
            return findings
        try:
            earlier = None if own.description.noisy else best
            errors = noisy_values(function, point, earlier, function.minimum or 0.0)
        except (Exception, SystemExit) as error:
            if findings.ending.failure:
                return findings._replace(noisy_error=math.inf if own.description.noisy else None)
            failure = failure_of(error, f"The function {function.name} failed at the best point: ")
            return findings._replace(ending=findings.ending._replace(failure=failure))
        if errors is None:
            return findings
        is_finite = all(map(math.isfinite, errors))
        return findings._replace(noisy_error=statistics.mean(errors) if is_finite else math.inf)


def finished(task: Task, memory: Any, findings: Findings) -> Finished:
    """The outcome of a run whose progress is in `memory`."""
    counts = looks(task.budget, task.protocol.suite.checkpoints)
    (tally, history), ending = progress_in(memory, len(counts)), findings.ending
    evaluations = int(tally.evaluations)
    best = float(tally.best_value) if evaluations else math.inf
    if best == -math.inf:
        failure = Failure(f"{task.function_name} returned -inf, which is no value to rank.")
        best, ending = math.inf, ending._replace(failure=failure)
    error = best if findings.noisy_error is None else findings.noisy_error
    error = math.inf if math.isnan(error) else error
    passed = history[: tally.checkpoints_passed].tolist()
    # A noisy function's luckiest draws lie below the run's error, and are no progress.
    errors = [math.inf if math.isnan(x) else max(x, error) for x in passed]
    seen = dict(zip(counts, errors + [error] * (len(counts) - len(passed)), strict=True))
    checkpoints = checkpoint_evaluations(task.budget, task.protocol.suite.checkpoints)
    row = Row(
        key=task.key,
        error=error,
        evaluations=evaluations,
        seconds=round(ending.seconds, 6),
        ls_seconds=round(float(tally.ls_seconds), 6),
        checkpoints=tuple(seen[count] for count in checkpoints),
        environment=environment_id(environment()),
        objective_seconds=round(findings.objective_seconds, 6),
        status=FAILED if ending.failure else OK,
    )
    curve, is_noisy = curve_of(seen.items(), evaluations, error), findings.noisy_error is not None
    return Finished(row, environment(), curve, ending, findings.point, findings.logged, is_noisy)
