"""Whole runs, a tenth at a time. Denormal numbers would show as a slow late tenth."""

from time import thread_time

import numpy as np

from benchmarks.jobs import SCALABLE
from benchmarks.timing import Line
from malsbench import soco_function
from malsbench.algorithms.registry import default_algorithm
from malsbench.study.built_in import warm_up
from malsbench.study.estimate import problem_of
from malsbench.suites.soco.definition import SOCO

_DIM = 100
_BUDGET = 5000 * _DIM


def _tenths(name: str, number: int) -> np.ndarray:
    """Microseconds per evaluation in each tenth of a run that does not stop early."""
    warm_up(name)
    problem = problem_of(soco_function(number, _DIM), _BUDGET)
    counts, times = [0], [thread_time()]
    for _ in default_algorithm(name).search(problem, np.random.default_rng(1)):
        counts.append(int(problem.tally.evaluations))
        times.append(thread_time())
    return np.diff(np.interp(np.linspace(0, _BUDGET, 11), counts, times)) * 1e7 / _BUDGET


def late_phase() -> list[Line]:
    runs = {(name, number): _tenths(name, number) for name in SCALABLE for number in SOCO.functions}
    average = np.mean(list(runs.values()), axis=0)
    name, number = max(runs, key=lambda run: runs[run][-1] / runs[run][0])
    worst = runs[name, number]
    return [
        Line(f"last tenth of all runs, D = {_DIM}", average[-1], "first tenth", average[0], "µs"),
        Line(f"the worst of them: {name}, f{number}", worst[-1], "first tenth", worst[0], "µs"),
    ]
