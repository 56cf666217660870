"""How long the missing runs will take, from a brief measurement on this machine."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from time import perf_counter

from malsbench.errors import InputError
from malsbench.numerics.arrays import Floats
from malsbench.numerics.compiler import kernel
from malsbench.problem.counting import Problem, evaluate, new_problem
from malsbench.study.plan import Study
from malsbench.study.runner import Runner
from malsbench.study.task import Task
from malsbench.suites.function import SuiteFunction
from malsbench.system.terminal import columns, duration
from malsbench.user.suite import OwnFunction

_SAMPLE_NANOSECONDS = 3e7  # that a sample of an algorithm should take
_LEAST_SAMPLE = 5000  # evaluations: two whole cycles of the paper's Fig. 1
_OWN_SAMPLE = 500  # evaluations of a user's function, which may be slow
_SAMPLED_NUMBERS = 2_000_000  # coordinates that one of our functions is timed on


def describe_plan(
    missing: list[tuple[Study, list[Task]]], runner: Runner, jobs: int
) -> Iterator[str]:
    """What is left to do in each study, and then an estimate of the time."""
    estimator, times = _Estimator(runner), []
    for study, tasks in missing:
        yield f"{study.folder}: {len(tasks)} of {len(study.tasks)} runs are left."
        groups: dict[tuple[int, str], list[Task]] = defaultdict(list)
        for task in tasks:
            groups[task.dim, task.key.algorithm].append(task)
        rows: list[list[object]] = [["algorithm", "D", "runs", "on one core"]]
        for (dim, label), group in sorted(groups.items()):
            seconds = list(map(estimator.full_seconds, group))
            rows.append([label, dim, len(group), duration(sum(seconds))])
            times += seconds
        if tasks:
            yield columns(rows)
    if times:
        estimate = duration(max(sum(times) / jobs, *times))
        yield f"Estimated time with {jobs} jobs: {estimate}, less what early stops save."


class _Estimator:
    """Samples each algorithm and each function once. Ours are all timed by the same clock."""

    def __init__(self, runner: Runner) -> None:
        self._runner = runner
        self._samples: dict[tuple[object, ...], tuple[float, float]] = {}
        self._functions: dict[tuple[object, ...], float] = {}

    def full_seconds(self, task: Task) -> float:
        """The time of a run that uses its whole budget: the function's part and the algorithm's."""
        key: tuple[object, ...] = task.key.algorithm, task.protocol.suite, task.dim
        if isinstance(task.function, OwnFunction):
            key, function, count = (*key, task.function_name), 0.0, float(_OWN_SAMPLE)
        else:
            function = self._function_seconds(task.function, task)
            count = max(_LEAST_SAMPLE, _SAMPLE_NANOSECONDS * task.budget / task.cost)
        if key not in self._samples:
            self._samples[key] = self._seconds_per_evaluation(task, count), function
        sampled, of_its_function = self._samples[key]
        # An algorithm whose points are partly remembered spends less than a whole function.
        share = min(1.0, sampled / of_its_function) if of_its_function else 0.0
        return task.budget * (sampled + share * (function - of_its_function))

    def _seconds_per_evaluation(self, task: Task, count: float) -> float:
        """Time a short run of about so many evaluations."""
        protocol = replace(task.protocol, evals=math.ceil(count), early_stop=False)
        sample = task._replace(protocol=protocol, name_prefix="sample-")
        (outcome,) = self._runner.make_unsaved([sample], "samples of the time")
        if outcome.ending.failure:
            raise InputError(f"{task.key} fails: {outcome.ending.failure.reason}")
        return outcome.row.seconds / outcome.row.evaluations

    def _function_seconds(self, function: SuiteFunction, task: Task) -> float:
        key = task.protocol.suite, task.function_name, task.dim
        if key not in self._functions:
            count = 10 + _SAMPLED_NUMBERS // function.dim
            problem = problem_of(function, 2 * count, remember=False)
            point = problem.upper / 3
            evaluate_repeatedly(problem, point, 1)
            started = perf_counter()
            evaluate_repeatedly(problem, point, count)
            self._functions[key] = (perf_counter() - started) / count
        return self._functions[key]


def problem_of(function: SuiteFunction, budget: int, remember: bool = True) -> Problem:
    return new_problem(function.new_objective(remember), function.lower, function.upper, budget)


@kernel
def evaluate_repeatedly(problem: Problem, point: Floats, count: int) -> None:
    for _ in range(count):
        evaluate(problem, point)
