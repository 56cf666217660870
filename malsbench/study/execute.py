"""One run, as a worker makes it."""

import math
import random
import re
import zlib
from collections import deque
from collections.abc import Callable
from functools import cache, partial
from importlib import import_module
from pathlib import Path
from time import perf_counter

import numpy as np
from threadpoolctl import threadpool_limits

from malsbench.algorithms.base import Algorithm
from malsbench.algorithms.registry import default_algorithm
from malsbench.algorithms.revisions import revision
from malsbench.errors import InputError
from malsbench.problem.counting import Problem, new_problem
from malsbench.problem.user_objective import UserObjective
from malsbench.store.curves import checkpoint_evaluations, curve_of, looks
from malsbench.store.protocol import Row
from malsbench.study.outcomes import Failed, Finished, News, Outcome
from malsbench.study.plan import Task
from malsbench.system.clock import run_clock
from malsbench.system.environment import environment, environment_id
from malsbench.user.algorithm import UserAlgorithm
from malsbench.user.black_box import Keeper
from malsbench.user.ending import Ending
from malsbench.user.faults import describe
from malsbench.user.host import Host
from malsbench.user.programs.program import Program
from malsbench.user.programs.protocol import run_program
from malsbench.user.suite import OwnFunction
from malsbench.user.supervision import supervise

_WARM_UP_DIM, _WARM_UP_EVALS = 8, 10_000  # enough to reach each of an algorithm's kernels


@cache
def one_blas_thread() -> None:
    """Workers fill the cores already, and a sum split among threads would not repeat exactly."""
    import_module("scipy.linalg")
    threadpool_limits(1)


@cache
def warm_up(name: str) -> None:
    """Load or compile the kernels of an algorithm, so that no run's time holds that."""
    upper = np.ones(_WARM_UP_DIM)
    bowl = UserObjective(lambda x: float(x @ x + x[0] * x[1]), (), upper, np.arange(len(upper)))
    problem = new_problem(bowl.objective, -upper, upper, _WARM_UP_EVALS)
    deque(default_algorithm(name).search(problem, np.random.default_rng(0)), maxlen=0)


class Executor:
    """Makes the runs of one worker. They all have the same user's code, or none.

    `scratch` is a folder of this process. `tell` sends news. `give_up` sends the outcome of a run
    that will not return, and waits to be killed.
    """

    def __init__(
        self, scratch: Path, tell: Callable[[News], None], give_up: Callable[[Outcome], None]
    ) -> None:
        self._scratch, self._tell, self._give_up = scratch, tell, give_up
        self._host: Host | None = None

    def execute(self, task: Task) -> Outcome:
        try:
            one_blas_thread()
            environment()  # before the user's code loads libraries of its own
            self._host = self._host or self._new_host(task)
            run = _Run(task, self._host)
            return run.outcome(self._search(run, self._host))
        except Exception as error:
            return Failed(describe(error))

    def _new_host(self, task: Task) -> Host:
        algorithm, function = task.entrant.algorithm, task.function
        return Host(
            algorithm.code if isinstance(algorithm, UserAlgorithm) else None,
            function.code if isinstance(function, OwnFunction) else None,
            self._scratch,
        )

    def _search(self, run: "_Run", host: Host) -> Ending:
        entrant, problem, rng = run.task.entrant, run.problem, run.rng
        algorithm = entrant.algorithm
        if isinstance(algorithm, Program):
            self._start(run)
            return run_program(algorithm, problem, rng, run.name, self._scratch)
        if isinstance(algorithm, UserAlgorithm):
            keeper = Keeper(problem, self._scratch, run.name)
            search = partial(host.algorithm(), keeper.box, rng, **algorithm.changes)
            self._start(run)
            return supervise(search, keeper, lambda ending: self._give_up(run.outcome(ending)))
        if revision(entrant.name) != entrant.revision:
            raise InputError(f"This worker has other code for {entrant.name}. Install ours there.")
        warm_up(entrant.name)
        self._start(run)
        started = run_clock()
        deque(algorithm.search(problem, rng), maxlen=0)
        return Ending(run_clock() - started)

    def _start(self, run: "_Run") -> None:
        self._tell(News.SEARCHING)
        if run.task.users_code:  # so that code which ignores `rng` repeats too
            seed = int(run.rng.spawn(1)[0].integers(2**32))
            random.seed(seed)
            np.random.seed(seed)
        run.started = perf_counter()


class _Run:
    """A task's problem and random stream, and the outcome that they come to."""

    def __init__(self, task: Task, host: Host) -> None:
        self.task, self._host, self.started = task, host, 0.0
        function, suite = task.function, task.protocol.suite
        self._users_objective, stops_below = None, suite.solved
        if isinstance(function, OwnFunction):
            stream = zlib.crc32(task.function_name.encode())
            free_only = isinstance(task.entrant.algorithm, Algorithm)
            self._users_objective, lower, upper = host.objective(function, task.dim, free_only)
            objective = self._users_objective.objective
            if function.description.minimum is None:
                stops_below = None
        else:
            stream, lower, upper = function.number, function.lower, function.upper
            objective = function.new_objective(task.remember)
        target = -math.inf
        if task.protocol.early_stop and stops_below:
            target = math.nextafter(stops_below, 0)
        self._looks = looks(task.budget, suite.checkpoints)
        self.problem: Problem = new_problem(
            objective, lower, upper, task.budget, target, self._looks
        )
        seeds = np.random.SeedSequence(task.protocol.seed, spawn_key=(stream, task.dim, task.run))
        self.rng = np.random.default_rng(seeds)

    @property
    def name(self) -> str:
        """As in f4-d50-run3. It is safe in a file's name."""
        function = re.sub(r"[^\w.-]", "_", self.task.function_name)
        return f"{function}-d{self.task.dim}-run{self.task.run}"

    def outcome(self, ending: Ending) -> Outcome:
        task, tally, wall_seconds = self.task, self.problem.tally, perf_counter() - self.started
        if failure := self._objectives_fault() or ending.failure:
            return Failed(failure)
        error, evaluations = float(tally.best_value), int(tally.evaluations)
        if not math.isfinite(error):
            return Failed(f"The best value of {task.function_name} was {error}, not a finite one.")
        history = (math.inf if math.isnan(x) else x for x in self.problem.best_at_checkpoints())
        seen = dict(zip(self._looks, history, strict=True))
        checkpoints = checkpoint_evaluations(task.budget, task.protocol.suite.checkpoints)
        row = Row(
            key=task.key,
            error=error,
            evaluations=evaluations,
            seconds=round(ending.seconds, 6),
            ls_seconds=round(float(tally.ls_seconds), 6),
            checkpoints=tuple(seen[count] for count in checkpoints),
            environment=environment_id(environment()),
        )
        notes = self._host.notes()
        if ending.note:
            notes.append(f"Note: {task.entrant.label} {ending.note}")
        curve = curve_of(seen.items(), evaluations, error)
        point = self._best_point() if task.keep_point else None
        caught = ending.caught, ending.last_caught
        return Finished(row, environment(), curve, point, wall_seconds, *caught, notes)

    def _objectives_fault(self) -> str:
        try:
            if self._users_objective:
                self._users_objective.raise_if_failed()
        except BaseException as error:
            return f"The function {self.task.function_name} failed: {describe(error)}"
        return ""

    def _best_point(self) -> list[float]:
        point = self.problem.best_point
        whole = self._users_objective.whole_point(point) if self._users_objective else point
        return list(whole.tolist())
