"""Which of the waiting runs a free worker takes."""

from collections import deque
from collections.abc import Iterable
from itertools import islice
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from malsbench.study.plan import Task

_LOOK_AHEAD = 100  # tasks: a few algorithms on all of a suite's functions


class Queue:
    """Gives out tasks in their order, except that it keeps workers from waiting for each other.

    The first run of an algorithm, or on a function, may have to compile it. Meanwhile the other
    workers get runs that need other kernels.
    """

    def __init__(self, tasks: Iterable["Task"]) -> None:
        self._tasks = deque(tasks)
        self._compiled: set[tuple[str, str]] = set()

    def __bool__(self) -> bool:
        return bool(self._tasks)

    def note_compiled(self, task: "Task") -> None:
        self._compiled |= _kernels(task)

    def take(self, beside: Iterable["Task"]) -> "Task":
        """The next task, given those that are under way."""
        compiling = set().union(*map(_kernels, beside)) - self._compiled
        if not compiling:
            return self._tasks.popleft()
        waits = [len(_kernels(task) & compiling) for task in islice(self._tasks, _LOOK_AHEAD)]
        place = waits.index(min(waits))
        task = self._tasks[place]
        del self._tasks[place]
        return task


def _kernels(task: "Task") -> set[tuple[str, str]]:
    return {("algorithm", task.entrant.name), ("function", task.function_name)}
