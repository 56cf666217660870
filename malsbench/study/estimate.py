"""How long the missing runs will take, from a brief measurement on this machine."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from time import perf_counter
from typing import NamedTuple

from malsbench.errors import InputError, listed
from malsbench.numerics.arrays import Floats
from malsbench.numerics.compiler import kernel
from malsbench.problem.counting import CountedProblem, evaluate, new_problem
from malsbench.study.plan import Study
from malsbench.study.runner import Runner
from malsbench.study.task import Task
from malsbench.suites.function import SuiteFunction
from malsbench.system.terminal import columns, duration

_SAMPLE_NANOSECONDS = 3e7  # that a sample of an algorithm should take
_LEAST_SAMPLE = 5000  # evaluations: two whole cycles of the paper's Fig. 1
_OWN_SAMPLE = 500  # evaluations of a user's function, which may be slow
_LONG_SECONDS = 300  # of one core. A shorter study is not worth a change of code.
_SAMPLED_NUMBERS = 2_000_000  # coordinates that one of our functions is timed on


def describe_plan(
    missing: list[tuple[Study, list[Task]]], runner: Runner, jobs: int
) -> Iterator[str]:
    """What is left to do in each study, and then an estimate of the time."""
    estimator, times = _Estimator(runner), []
    for study, tasks in missing:
        yield f"{study.folder}: {len(tasks)} of {len(study.runs)} runs are left."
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
        tasks = [task for _, own in missing for task in own]
        yield from _advice_on_numba(tasks, estimator, sum(times))


def _advice_on_numba(tasks: list[Task], estimator: "_Estimator", total: float) -> Iterator[str]:
    """A sentence, if most of a long study's time goes into the user's algorithms in Python."""
    in_python = [task for task in tasks if task.variant.algorithm.could_be_compiled()]
    own = sum(map(estimator.own_seconds, in_python))
    if total > _LONG_SECONDS and own > total / 2:
        names = listed(dict.fromkeys(task.variant.name for task in in_python), 3)
        yield (
            f"About {own / total:.0%} of that is spent in {names}, outside the objective. "
            "@numba.njit on an algorithm often makes it ten times as fast; see docs/extending.md."
        )


class _Sample(NamedTuple):
    """The seconds of one evaluation in a short run."""

    whole: float
    of_our_function: float  # on a wholly new point. It is 0 for any other function.
    in_objective: float


class _Estimator:
    """Samples each algorithm and each function once. Ours are all timed by the same clock."""

    def __init__(self, runner: Runner) -> None:
        self._runner = runner
        self._samples: dict[tuple[object, ...], _Sample] = {}
        self._functions: dict[tuple[object, ...], float] = {}

    def full_seconds(self, task: Task) -> float:
        """The time of a run that uses its whole budget: the function's part and the algorithm's."""
        sample = self._sample(task)
        if not isinstance(task.function, SuiteFunction):
            return task.budget * sample.whole
        # An algorithm whose points are partly remembered spends less than a whole function.
        share = min(1.0, sample.whole / sample.of_our_function)
        more = self._function_seconds(task.function, task) - sample.of_our_function
        return task.budget * (sample.whole + share * more)

    def own_seconds(self, task: Task) -> float:
        """The algorithm's part of that."""
        sample = self._sample(task)
        return task.budget * max(0.0, sample.whole - sample.in_objective)

    def _sample(self, task: Task) -> _Sample:
        """Time a short run. One of our functions can stand for the others of its suite."""
        key: tuple[object, ...] = task.key.algorithm, task.protocol.suite, task.dim
        ours, count = 0.0, float(_OWN_SAMPLE)
        if isinstance(task.function, SuiteFunction):
            ours = self._function_seconds(task.function, task)
            count = max(_LEAST_SAMPLE, _SAMPLE_NANOSECONDS * task.budget / task.cost)
        else:
            key = *key, task.function_name
        if key not in self._samples:
            protocol = replace(task.protocol, evals=math.ceil(count), early_stop=False)
            short = task._replace(protocol=protocol, name_prefix="sample-")
            (outcome,) = self._runner.make_unsaved([short], "samples of the time")
            if outcome.ending.failure:
                raise InputError(f"{task.key} fails: {outcome.ending.failure.reason}")
            row = outcome.row
            measured = row.objective_seconds / row.evaluations
            in_objective = ours if math.isnan(measured) else measured
            self._samples[key] = _Sample(row.seconds / row.evaluations, ours, in_objective)
        return self._samples[key]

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


def problem_of(function: SuiteFunction, budget: int, remember: bool = True) -> CountedProblem:
    return new_problem(function.new_objective(remember), function.lower, function.upper, budget)


@kernel
def evaluate_repeatedly(problem: CountedProblem, point: Floats, count: int) -> None:
    for _ in range(count):
        evaluate(problem, point)
