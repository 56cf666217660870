"""The pieces of work that are timed. Each is compiled before its clock starts."""

from collections import deque

import numpy as np

from benchmarks.timing import Job
from malsbench.algorithms.registry import default_algorithm
from malsbench.numerics.arrays import Floats, aligned_copy
from malsbench.numerics.compiler import kernel
from malsbench.problem.counting import CountedProblem, evaluate
from malsbench.study.built_in import warm_up
from malsbench.study.estimate import evaluate_repeatedly, problem_of
from malsbench.suites.function import SuiteFunction
from tests.suites.plain_soco import plain_function

SCALABLE = ("ma-ssw", "ma-sw", "ma-simplex", "ma-mtsls1", "ma-mtsls2", "de", "chc", "ma-de")


def _point(f: SuiteFunction) -> Floats:
    """Within 1 of the optimum, where no product overflows and NumPy's sine is at its fastest."""
    offsets = np.random.default_rng(f.number).uniform(-1, 1, f.dim)
    centre = 0 if f.optimum is None else f.optimum
    return aligned_copy(np.clip(centre + offsets, f.lower, f.upper))


def our_function(f: SuiteFunction, count: int) -> Job:
    problem, point = problem_of(f, 2**60, False), _point(f)
    evaluate_repeatedly(problem, point, 1)

    def job() -> int:
        evaluate_repeatedly(problem, point, count)
        return count

    return job


@kernel
def _move_each_variable(problem: CountedProblem, point: Floats, count: int) -> None:
    for step in range(count):
        i = step % len(point)
        before = point[i]
        point[i] = 0.99 * before
        evaluate(problem, point)
        if step % 3:  # as in a search, most moves are undone
            point[i] = before


def one_variable_at_a_time(f: SuiteFunction, count: int) -> Job:
    """What a function costs a coordinate search, for which it remembers most of its parts."""
    problem = problem_of(f, 2**60)
    point = aligned_copy(np.random.default_rng(0).uniform(f.lower, f.upper))
    _move_each_variable(problem, point, 1)

    def job() -> int:
        _move_each_variable(problem, point, count)
        return count

    return job


def numpy_function(f: SuiteFunction, count: int) -> Job:
    function, point = (
        plain_function(f.number, f.optimum),
        _point(f),
    )

    def job() -> int:
        for _ in range(count):
            function(point)
        return count

    return job


def our_search(name: str, f: SuiteFunction, budget: int) -> Job:
    warm_up(name)

    def job() -> int:
        problem = problem_of(f, budget)
        deque(default_algorithm(name).search(problem, np.random.default_rng(1)), maxlen=0)
        return int(problem.tally.evaluations)

    return job
