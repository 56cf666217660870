"""One run, as a worker makes it."""

import math
from collections import deque
from collections.abc import Callable
from functools import cache, partial
from importlib import import_module
from pathlib import Path
from time import thread_time

import numpy as np
from threadpoolctl import threadpool_limits

from malsbench.algorithms.registry import default_algorithm
from malsbench.algorithms.revisions import revision
from malsbench.problem.counting import Problem, new_problem
from malsbench.problem.user_objective import UserObjective
from malsbench.store.protocol import Row
from malsbench.study.outcomes import Failed, Finished, Outcome, describe
from malsbench.study.plan import Task
from malsbench.study.user.algorithm import UserAlgorithm
from malsbench.study.user.supervision import supervise
from malsbench.system.environment import environment, environment_id

_WARM_UP_EVALS = 10_000


def problem_for(task: Task) -> Problem:
    function, budget, suite = task.function, task.budget, task.protocol.suite
    stops = task.protocol.early_stop and suite.solved
    target = math.nextafter(stops, 0) if stops else -math.inf
    checkpoints = [max(1, budget * percent // 100) for percent in suite.checkpoints]
    objective = function.new_objective(task.remember)
    return new_problem(objective, function.lower, function.upper, budget, target, checkpoints)


@cache
def one_blas_thread() -> None:
    """Workers fill the cores already, and a sum split among threads would not repeat exactly."""
    import_module("scipy.linalg")
    threadpool_limits(1)


@cache
def warm_up(name: str) -> None:
    """Load or compile the kernels of an algorithm, so that no run's time holds that."""
    upper = np.ones(8)
    bowl = UserObjective(lambda x: float(x @ x + x[0] * x[1]), (), upper, np.arange(len(upper)))
    problem = new_problem(bowl.objective, -upper, upper, _WARM_UP_EVALS)
    deque(default_algorithm(name).search(problem, np.random.default_rng(0)), maxlen=0)


def execute(task: Task, scratch: Path, give_up: Callable[[Outcome], None]) -> Outcome:
    """`scratch` is a folder of this process. See `supervise` for `give_up`."""
    one, algorithm = task.entrant, task.entrant.algorithm
    key = task.function.number, task.dim, task.run
    rng = np.random.default_rng(np.random.SeedSequence(task.protocol.seed, spawn_key=key))
    try:
        one_blas_thread()
        here = (
            algorithm.code.digest() if isinstance(algorithm, UserAlgorithm) else revision(one.name)
        )
        if here != one.revision:
            return Failed(f"This worker has other code for {one.name}. Install ours there.")
        problem = problem_for(task)
        if isinstance(algorithm, UserAlgorithm):
            outcome = partial(_outcome, task, problem)
            return outcome(
                supervise(algorithm, problem, rng, scratch, lambda s: give_up(outcome(s)))
            )
        warm_up(one.name)
        started = thread_time()  # CPU time does not count the load of other programs
        deque(algorithm.search(problem, rng), maxlen=0)
        return _outcome(task, problem, thread_time() - started)
    except Exception as error:
        return Failed(describe(error))


def _outcome(task: Task, problem: Problem, seconds: float | Failed) -> Outcome:
    if isinstance(seconds, Failed):
        return seconds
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
