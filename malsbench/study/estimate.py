"""How long the missing runs will take, from a brief measurement on this machine."""

from functools import cache
from time import perf_counter

import numpy as np

from malsbench.algorithms.base import Algorithm
from malsbench.errors import InputError
from malsbench.numerics.arrays import Floats
from malsbench.numerics.compiler import kernel
from malsbench.problem.counting import Problem, evaluate, new_problem
from malsbench.study.execute import prepare
from malsbench.study.plan import Task
from malsbench.study.user_algorithm import describe
from malsbench.suites.function import SuiteFunction

_SAMPLE_NANOSECONDS = 3e7


def full_seconds(task: Task) -> float:
    """The time of a run that uses its whole budget: the function's part and the algorithm's."""
    algorithm, dim = task.entrant.algorithm, task.dim
    if (algorithm, dim) not in _own_seconds:
        try:
            prepare(task)
            total = _seconds_per_evaluation(algorithm, task.function)
        except Exception as error:
            raise InputError(f"{task.key} fails: {describe(error)}") from None
        _own_seconds[algorithm, dim] = max(0.0, total - _function_seconds(task.function))
    return task.budget * (_own_seconds[algorithm, dim] + _function_seconds(task.function))


_own_seconds: dict[tuple[Algorithm, int], float] = {}


def problem_of(function: SuiteFunction, budget: int) -> Problem:
    return new_problem(function.new_objective(), function.lower, function.upper, budget)


def _seconds_per_evaluation(algorithm: Algorithm, function: SuiteFunction) -> float:
    # At least two whole cycles of Fig. 1
    budget = max(5000, int(_SAMPLE_NANOSECONDS / algorithm.evaluation_cost(function.dim)))
    problem = problem_of(function, budget)
    started = perf_counter()
    for _ in algorithm.search(problem, np.random.default_rng(0)):
        pass
    return (perf_counter() - started) / int(problem.tally.evaluations)


@cache
def _function_seconds(function: SuiteFunction) -> float:
    count = 10 + 2_000_000 // function.dim
    problem = problem_of(function, 2 * count)
    point = problem.upper / 3
    evaluate_repeatedly(problem, point, 1)
    started = perf_counter()
    evaluate_repeatedly(problem, point, count)
    return (perf_counter() - started) / count


@kernel
def evaluate_repeatedly(problem: Problem, point: Floats, count: int) -> None:
    for _ in range(count):
        evaluate(problem, point)
