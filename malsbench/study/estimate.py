"""How long the missing runs will take, from a brief measurement on this machine."""

import math
from dataclasses import replace
from functools import cache
from time import perf_counter

from malsbench.errors import InputError
from malsbench.numerics.arrays import Floats
from malsbench.numerics.compiler import kernel
from malsbench.problem.counting import Problem, evaluate, new_problem
from malsbench.study.outcomes import Finished
from malsbench.study.plan import Task
from malsbench.study.workers import Workers
from malsbench.suites.function import SuiteFunction

_SAMPLE_NANOSECONDS = 3e7


def full_seconds(task: Task, workers: Workers) -> float:
    """The time of a run that uses its whole budget: the function's part and the algorithm's."""
    algorithm, function = task.entrant.algorithm, _function_seconds(task.function)
    key = algorithm, task.protocol.suite, task.dim
    if key not in _samples:
        _samples[key] = _seconds_per_evaluation(task, workers), function
    sampled, of_its_function = _samples[key]
    # An algorithm whose points are partly remembered spends less than a whole function.
    share = min(1.0, sampled / of_its_function)
    return task.budget * (sampled + share * (function - of_its_function))


_samples: dict[tuple[object, ...], tuple[float, float]] = {}


def problem_of(function: SuiteFunction, budget: int, remember: bool = True) -> Problem:
    return new_problem(function.new_objective(remember), function.lower, function.upper, budget)


def _seconds_per_evaluation(task: Task, workers: Workers) -> float:
    # At least two whole cycles of Fig. 1
    budget = max(5000, _SAMPLE_NANOSECONDS * task.budget / task.cost)
    protocol = replace(task.protocol, evals_per_dim=math.ceil(budget / task.dim), early_stop=False)
    *_, (outcome, _) = workers.run([task._replace(protocol=protocol)])
    if not isinstance(outcome, Finished):
        raise InputError(f"{task.key} fails: {getattr(outcome, 'reason', '')}")
    return outcome.row.seconds / outcome.row.evaluations


@cache
def _function_seconds(function: SuiteFunction) -> float:
    count = 10 + 2_000_000 // function.dim
    problem = problem_of(function, 2 * count, remember=False)
    point = problem.upper / 3
    evaluate_repeatedly(problem, point, 1)
    started = perf_counter()
    evaluate_repeatedly(problem, point, count)
    return (perf_counter() - started) / count


@kernel
def evaluate_repeatedly(problem: Problem, point: Floats, count: int) -> None:
    for _ in range(count):
        evaluate(problem, point)
