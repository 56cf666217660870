"""Finds the runs that take far longer than the others."""

from collections import defaultdict, deque
from collections.abc import Iterator
from statistics import median
from time import monotonic

from malsbench.store.protocol import RunKey
from malsbench.study.outcomes import Failed, Finished
from malsbench.study.plan import Task
from malsbench.study.workers import Event, News

_TIMES_AS_LONG, _AT_LEAST_SECONDS, _SAMPLE = 10, 10.0, 50


class Stragglers:
    def __init__(self) -> None:
        self._running: dict[RunKey, tuple[Task, float]] = {}
        self._over: set[RunKey] = set()  # ended, or named already
        # Seconds for each unit of cost, by label, and under "" for all
        self._rates: dict[str, deque[float]] = defaultdict(lambda: deque(maxlen=_SAMPLE))

    def note(self, event: Event) -> None:
        what, task = event
        if task is None:
            return
        if isinstance(what, Finished):
            rate = what.row.seconds / task.cost * task.budget / what.row.evaluations
            self._rates[task.entrant.label].append(rate)
            self._rates[""].append(rate)
        if isinstance(what, Finished | Failed):
            self._over.add(task.key)
            self._running.pop(task.key, None)
        elif what is not News.WAITING and task.key not in self._over:
            self._running[task.key] = task, monotonic()  # compiling is not the run's time

    def new_ones(self) -> Iterator[str]:
        for key, (task, started) in list(self._running.items()):
            seconds, rates = monotonic() - started, self._rates[key.algorithm] or self._rates[""]
            if seconds < _AT_LEAST_SECONDS or not rates:
                continue
            if seconds > _TIMES_AS_LONG * (usual := median(rates) * task.cost):
                del self._running[key]
                self._over.add(key)
                yield f"Slow: {key} has taken {seconds:.0f} s, where others take {usual:.2g} s."
