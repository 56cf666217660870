"""How fast the runs go: the time that is left, and the runs that take unusually long."""

from collections import defaultdict, deque
from collections.abc import Iterator
from statistics import median
from time import monotonic

from malsbench.store.protocol import RunKey
from malsbench.study.outcomes import FinishedRun, RunState
from malsbench.study.task import Task
from malsbench.study.workers import Event

# A run is called slow once it has taken this many times the usual, and at least so many seconds.
_TIMES_AS_LONG, _AT_LEAST_SECONDS = 10, 10.0
_RECENT_RUNS = 50  # that tell the usual time
_RUNS_FOR_AN_ESTIMATE = 3
_ALL = ""  # in place of a label


class Pace:
    """It times only the searches. Starting and compiling, which happen once, are left out."""

    def __init__(self, tasks: list[Task]) -> None:
        self._searching: dict[RunKey, tuple[Task, float]] = {}  # with the time when each began
        self._over: set[RunKey] = set()  # ended, or named as slow already
        self._most_at_once, self._finished = 1, 0
        # By label. A cost is Task.cost, and a rate is the seconds for a unit of it.
        self._cost_left: dict[str, float] = defaultdict(float)
        self._cost_done: dict[str, float] = defaultdict(float)
        self._seconds: dict[str, float] = defaultdict(float)
        self._full_rates: dict[str, deque[float]] = defaultdict(lambda: deque(maxlen=_RECENT_RUNS))
        for task in tasks:
            self._cost_left[task.key.algorithm] += task.cost

    def note(self, event: Event) -> None:
        """Take in the start or the end of a run."""
        what, task = event
        if task is None or what in (RunState.WAITING, RunState.STALLED):
            return
        self._searching.pop(task.key, None)
        if what is RunState.SEARCHING and task.key not in self._over:
            self._searching[task.key] = task, monotonic()
            self._most_at_once = max(self._most_at_once, len(self._searching))
        if not isinstance(what, RunState):
            self._over.add(task.key)
            self._cost_left[task.key.algorithm] -= task.cost
        if isinstance(what, FinishedRun):
            self._finished += 1
            spent = max(1, what.row.evaluations) / task.budget
            for label in (task.key.algorithm, _ALL):
                self._cost_done[label] += task.cost
                self._seconds[label] += what.row.seconds
                self._full_rates[label].append(what.row.seconds / (task.cost * spent))

    def seconds_left(self, jobs: int | None) -> float | None:
        """None until a few runs have finished. Without `jobs`, it goes by those seen at once."""
        if self._finished < _RUNS_FOR_AN_ESTIMATE:
            return None
        total = 0.0
        for label, cost in self._cost_left.items():
            known = label if self._cost_done[label] else _ALL
            total += cost * self._seconds[known] / self._cost_done[known]
        return max(0.0, total) / (jobs or self._most_at_once)

    def slow_runs(self) -> Iterator[str]:
        """A line for each run that has become slow since the last call."""
        for key, (task, started) in list(self._searching.items()):
            seconds = monotonic() - started
            rates = self._full_rates[key.algorithm] or self._full_rates[_ALL]
            if seconds < _AT_LEAST_SECONDS or not rates or key in self._over:
                continue
            if seconds > _TIMES_AS_LONG * (usual := median(rates) * task.cost):
                self._over.add(key)
                yield f"Slow: {key} has taken {seconds:.0f} s, where others take {usual:.2g} s."
