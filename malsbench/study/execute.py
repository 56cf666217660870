"""One run, as a worker makes it."""

import math
from collections import deque
from functools import cache
from importlib import import_module
from time import perf_counter, thread_time
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from malsbench.algorithms.registry import default_algorithm
from malsbench.algorithms.revisions import revision
from malsbench.errors import InputError
from malsbench.problem.counting import Problem, evaluate_one, new_problem
from malsbench.problem.user_objective import UserObjective
from malsbench.store.protocol import Row
from malsbench.study.plan import Task
from malsbench.study.user_algorithm import UserAlgorithm, describe
from malsbench.system.environment import environment, environment_id

_WARM_UP_EVALS = 10_000


class Finished(NamedTuple):
    row: Row
    environment: dict[str, str]


class Failed(NamedTuple):
    reason: str


def problem_for(task: Task) -> Problem:
    function, budget, suite = task.function, task.budget, task.protocol.suite
    stops = task.protocol.early_stop and suite.solved
    target = math.nextafter(stops, 0) if stops else -math.inf
    checkpoints = [max(1, budget * percent // 100) for percent in suite.checkpoints]
    objective = function.new_objective()
    return new_problem(objective, function.lower, function.upper, budget, target, checkpoints)


@cache
def one_blas_thread() -> None:
    """Workers fill the cores already, and a sum split among threads would not repeat exactly."""
    import_module("scipy.linalg")
    threadpool_limits(1)


@cache
def warm_up(name: str | None) -> None:
    """Load or compile the kernels of an algorithm, or of none, so that no run's time holds that."""
    upper = np.ones(8)
    bowl = UserObjective(lambda x: float(x @ x), (), upper, np.arange(len(upper)))
    problem = new_problem(bowl.objective, -upper, upper, _WARM_UP_EVALS)
    if name is None:
        evaluate_one(problem, problem.lower)
    else:
        deque(default_algorithm(name).search(problem, np.random.default_rng(0)), maxlen=0)


def prepare(task: Task) -> None:
    one = task.entrant
    one_blas_thread()
    warm_up(one.name if one.built_in else None)
    algorithm = one.algorithm
    here = algorithm.revision() if isinstance(algorithm, UserAlgorithm) else revision(one.name)
    if here != one.revision:
        raise InputError(f"This worker has other code for {one.name}. Install the same everywhere.")
    if isinstance(algorithm, UserAlgorithm):
        algorithm.function()


def execute(task: Task) -> Finished | Failed:
    try:
        prepare(task)
        problem = problem_for(task)
        entropy = np.random.SeedSequence(
            task.protocol.seed, spawn_key=(task.function.number, task.dim, task.run)
        )
        # CPU time does not count the load of other programs. A user's code may have more threads.
        clock = thread_time if task.entrant.built_in else perf_counter
        started = clock()
        deque(task.entrant.algorithm.search(problem, np.random.default_rng(entropy)), maxlen=0)
        seconds = clock() - started
    except (Exception, SystemExit) as error:
        return Failed(describe(error))
    row = Row(
        key=task.key,
        error=float(problem.tally.best_value),
        evaluations=int(problem.tally.evaluations),
        seconds=round(seconds, 6),
        ls_seconds=round(float(problem.tally.ls_seconds), 6),
        checkpoints=tuple(problem.best_at_checkpoints()),
        environment=environment_id(environment()),
    )
    return Finished(row, environment())
