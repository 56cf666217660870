"""What a user's algorithm pays for `problem(x)` and `problem(X)`."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import mean

import numpy as np

from benchmarks.timing import Job, Line, microseconds_each
from malsbench import soco_function
from malsbench.numerics.arrays import Floats
from malsbench.numerics.compiler import kernel
from malsbench.problem.counting import Problem, evaluate
from malsbench.study.estimate import problem_of
from malsbench.suites.soco.definition import SOCO
from malsbench.user.black_box import Keeper

_POINTS, _ROUNDS = 100, 20


@kernel
def _evaluate_each(problem: Problem, points: Floats) -> None:
    for row in range(len(points)):
        evaluate(problem, points[row])


def _job(call: Callable[[Floats], object], arguments: list[Floats]) -> Job:
    call(arguments[0])

    def job() -> int:
        for argument in arguments * _ROUNDS:
            call(argument)
        return _POINTS * _ROUNDS

    return job


def user_calls() -> list[Line]:
    """All three get the same points. Those repeat, so the function must remember nothing."""
    jobs: dict[tuple[str, int], Job] = {}
    for number in SOCO.functions:
        f = soco_function(number)
        problem = problem_of(f, 2**60, remember=False)
        box = Keeper(problem, Path()).box
        rows = np.random.default_rng(0).uniform(f.lower, f.upper, (_POINTS, f.dim))
        jobs["compiled", number] = _job(partial(_evaluate_each, problem), [rows])
        jobs["batch", number], jobs["single", number] = _job(box, [rows]), _job(box, list(rows))
    each = microseconds_each(jobs, repeats=7)
    compiled, batch, single = (
        mean(each[kind, number] for number in SOCO.functions)
        for kind in ("compiled", "batch", "single")
    )
    return [
        Line("a user's batch of 100", batch, "the functions", compiled, "µs", at_most=1.5),
        Line("what a user's single call adds", single - compiled, "the limit", 3, "µs", at_most=1),
    ]
