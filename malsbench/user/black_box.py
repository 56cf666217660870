"""What a user's algorithm is given: the bounds, the budget, and calls that are always counted.

Copies and threads share one count. A call from another process cannot be counted, so it leaves a
file behind, which fails the run even if the exception gets lost on its way.
"""

import math
import os
import threading
import time
import weakref
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NoReturn, Self

import numpy as np
from numpy.typing import ArrayLike

from malsbench.algorithms.operators.population import start_point
from malsbench.errors import InputError
from malsbench.numerics.arrays import Floats, aligned_copy
from malsbench.problem.batches import DOUBLE, AllAtOnce, PointRoom, RowEvaluator, compiled_calls
from malsbench.problem.counting import CountedProblem
from malsbench.problem.direct import NEVER
from malsbench.problem.groups import Groups
from malsbench.user.group_notes import GroupNotes
from malsbench.user.linking import Handlers, Linked
from malsbench.user.logbook import Logbook
from malsbench.user.numba_type import PROBLEM_TYPE, NotEvaluated

OTHER_PROCESS = (
    "problem was called from another process, where its evaluations cannot be counted. "
    "Give it a batch instead: problem(X) takes n × D, and returns n errors."
)
OR_MIRROR = "or mirror it if the algorithm does not learn of the change. See docs/extending.md."
_POOL_SECONDS = 0.5  # for a pool's threads to wind down, before they too get a RunEnded
# An algorithm may make some calls as it winds up, as in `finally`, and its threads may for a while.
_MOST_LATE_CALLS, _GRACE_SECONDS = 10, 3.0
_EVALUATIONS, _REMAINING = 0, 1  # where a problem's tally has these counts
_BOXES: "weakref.WeakValueDictionary[str, BlackBox]" = weakref.WeakValueDictionary()


class RunEnded(BaseException):
    """Ends the user's function. It is no Exception, so `except Exception` lets it through."""


class RunEndedInThread(Exception):
    """The same for other threads at first, since a ThreadPool hangs on anything else."""


class BadPoint(InputError):
    """A call that could not be evaluated."""


@dataclass
class LateCalls:
    """The calls that were refused because the run had ended."""

    count: int = 0
    first: float = math.nan  # by `perf_counter`
    last: float = math.nan

    def note(self) -> None:
        self.count, self.last = self.count + 1, time.perf_counter()
        if self.count == 1:
            self.first = self.last

    @property
    def go_on(self) -> bool:
        """Whether the algorithm ignores its end, so that it has to be killed."""
        return self.count > _MOST_LATE_CALLS and self.last > self.first + _GRACE_SECONDS


@dataclass
class Calls:
    """What has happened to a black box. The user's code does not see it."""

    alarm: Path  # this file exists once the box was called from another process
    groups: GroupNotes
    logbook: Logbook = field(default_factory=Logbook)
    is_closed: bool = False
    finished_at: float | None = None  # by `perf_counter`: the budget was spent, or the target met
    late: LateCalls = field(default_factory=LateCalls)
    faults: int = 0  # calls that raised a BadPoint
    last_fault: BadPoint | None = None
    evaluations_at_fault: int = -1
    remedy: str = f"Use np.clip(x, problem.lower, problem.upper), {OR_MIRROR}"  # for a stray point


class BlackBox:
    """`problem(x)` returns the error at x, and `problem(X)` the error at each row of X."""

    _numba_type_ = PROBLEM_TYPE  # so that it can be handed to compiled code

    def __init__(
        self,
        problem: CountedProblem,
        calls: Calls,
        name: str = "",
        in_python: bool = False,
        all_at_once: AllAtOnce | None = None,
    ) -> None:
        """An objective `in_python` lets go of the GIL, so its calls take a lock instead."""
        self.lower, self.upper = problem.lower.copy(), problem.upper.copy()
        self.dim, self.max_evals, self.name = problem.dim, problem.max_evals, name
        self._problem, self._calls, self._start = problem, calls, start_point(problem)
        self._evaluate_point = compiled_calls().evaluate_point
        self._evaluate_rows = RowEvaluator(problem, all_at_once)
        self._room, self._logbook = PointRoom(problem), calls.logbook
        self._quick_address, self._in_python = self._room.address, in_python  # 0 is the careful way
        self._tally = memoryview(problem.tally.base.view(np.int64))  # reads faster than a record
        self._lock, self._owner, self._pid = threading.Lock(), threading.get_ident(), os.getpid()
        self._linked: Linked | None = None
        _BOXES[str(calls.alarm)] = self

    @property
    def evaluations(self) -> int:
        """The number of evaluations so far."""
        return int(self._problem.tally.evaluations)

    @property
    def best_error(self) -> float:
        """The least error so far. It is infinite before the first evaluation."""
        best = float(self._problem.tally.best_value)
        return math.inf if math.isnan(best) else best

    def log(self, /, **values: float) -> None:
        """Store named numbers against the count of evaluations, as in `log(sigma=0.3)`."""
        count, known = self._tally[_EVALUATIONS], self._logbook.series
        for name, value in values.items():
            series = known.get(name) or self._logbook.new_series(name)
            try:
                series.value = float(value)
            except (TypeError, ValueError):
                raise InputError(
                    f"problem.log takes numbers, but {name} is {value!r:.60}."
                ) from None
            series.evaluations, series.is_kept = count, False
            if count >= series.due:
                self._logbook.keep(name, series)

    def note_groups(self, groups: Iterable[Iterable[int]]) -> None:
        """Say which variables were found to interact, as lists of indices from 0."""
        self._calls.groups.note(groups)
        BlackBox._pause(self)

    def true_groups(self) -> Groups:
        """The sets of variables that truly interact. The conclusions say that you had them."""
        return self._calls.groups.true_groups()

    def __call__(self, x: Any) -> Any:
        if type(x) is np.ndarray and x.dtype is DOUBLE and x.ndim == 1 and self._quick_address:
            if self._in_python:
                with self._lock:
                    address = self._quick_address  # the run may have ended meanwhile
                    value = self._evaluate_point(address, x) if address else math.nan
            else:
                value = self._evaluate_point(self._quick_address, x)
            if value == value:
                return value
            if not math.isnan(value := float(self._room.last[0])):  # this call was the last
                self._room.last[0], self._calls.finished_at = math.nan, time.perf_counter()
                return value
        return self._careful_call(x)

    @property
    def _link_address(self) -> int:
        """What compiled code has in place of this object."""
        return link_of(self).address

    def _note_refusal(self, point: Floats) -> None:
        """Find out why machine code could not have a point evaluated, and remember that."""
        with suppress(InputError, RunEnded, RunEndedInThread):
            self._careful_call(point)

    def _score_rows(self, points: Floats, scores: Floats) -> None:
        """Evaluate a batch for machine code, which finds NaN for each row that was refused."""
        with self._lock:
            done = 0 if self._calls.is_closed else self._evaluate_rows(points, scores)
        scores[done:] = math.nan
        if done < len(points):
            self._note_refusal(points[done])
        self._pause()

    def _pause(self) -> int:
        """Machine code stops by here at its end, and at the count of evaluations returned."""
        if self._problem.finished:
            self._calls.finished_at = self._calls.finished_at or time.perf_counter()
        return NEVER

    def _careful_call(self, x: ArrayLike) -> Any:
        """Evaluate a point or a batch in any form, or raise what tells why that cannot be done."""
        if not self._quick_address and os.getpid() != self._pid:  # forked
            _raise_alarm(str(self._calls.alarm))
        try:
            points = np.asarray(x, DOUBLE, "C")
            points = points if points.flags.behaved else points.copy()
        except (TypeError, ValueError) as error:
            self._refuse(f"problem takes numbers ({error}).")
        if points.ndim == 2 and points.shape[1] == self.dim:
            return self._evaluate(points, "X[{row}, {i}]")
        if points.shape != (self.dim,):
            self._refuse(
                f"problem takes {self.dim} numbers, or a batch of n × {self.dim} with a point in "
                f"each row, not shape {points.shape}."
            )
        return float(self._evaluate(points[None], "x[{i}]")[0])

    def _evaluate(self, points: Floats, place: str) -> Floats:
        """The rows' values. `place` is how a message names a coordinate."""
        values, calls = np.empty(len(points)), self._calls
        with self._lock:
            if calls.is_closed:
                raise InputError(
                    "problem was called after its run had ended. Each run has its own."
                )
            done = self._evaluate_rows(points, values)
        if not (remaining := self._tally[_REMAINING]):
            calls.finished_at = calls.finished_at or time.perf_counter()
        if done == len(points):
            return values
        if remaining:
            place = place.replace("{row}", str(done))
            self._refuse(fault_of(points[done], self._problem, place, calls.remedy))
        calls.late.note()
        patient = calls.late.last - calls.late.first < _POOL_SECONDS
        raise RunEndedInThread if patient and threading.get_ident() != self._owner else RunEnded

    def _refuse(self, message: str) -> NoReturn:
        """Raise a BadPoint, and remember it in case the algorithm swallows it."""
        calls = self._calls
        calls.faults, calls.evaluations_at_fault = calls.faults + 1, self.evaluations
        calls.last_fault = BadPoint(message)
        raise calls.last_fault from None

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        public = {name: value for name, value in vars(self).items() if not name.startswith("_")}
        so_far = {"evaluations": self.evaluations, "best_error": self.best_error}
        return _unpickled, (str(self._calls.alarm), public | so_far)


def fault_of(
    point: Floats,
    problem: CountedProblem,
    place: str,
    remedy: str,
) -> str:
    """Why a point cannot be evaluated. `place` names a coordinate, with {i} for its index."""
    if np.isnan(point).any():
        where = place.format(i=int(np.isnan(point).argmax()))
        return f"{where} is NaN. Look for a 0/0, an inf − inf or an overflow in the step before."
    i = int(((problem.lower <= point) & (point <= problem.upper)).argmin())
    return f"{place.format(i=i)} = {point[i]} is outside the bounds. {remedy}"


class _CopyInOtherProcess:
    """A black box that was unpickled in another process. Its bounds can still be read."""

    def __init__(self, alarm: str, public: dict[str, Any]) -> None:
        vars(self).update(public, _alarm=alarm)

    def __call__(self, x: ArrayLike) -> NoReturn:
        _raise_alarm(vars(self)["_alarm"])

    def __reduce__(self) -> tuple[Any, ...]:
        public = dict(vars(self))
        return _unpickled, (public.pop("_alarm"), public)


def _unpickled(alarm: str, public: dict[str, Any]) -> BlackBox | _CopyInOtherProcess:
    return _BOXES.get(alarm) or _CopyInOtherProcess(alarm, public)


def link_of(box: BlackBox) -> Linked:
    """The link through which machine code calls a black box. It is made when it is first needed."""
    if box._linked is None:
        handlers = Handlers(
            refuse=box._note_refusal,
            pause=box._pause,
            score_rows=box._score_rows if box._evaluate_rows.all_at_once else None,
            note_groups=box.note_groups,
            true_groups=box.true_groups,
        )
        box._linked = Linked(box._problem, (box.lower, box.upper), box._logbook, handlers)
    return box._linked


@contextmanager
def lent_to_our_code(box: BlackBox) -> Iterator[tuple[CountedProblem, Floats]]:
    """The problem behind a black box and its start, for one of our own searches.

    If the run has ended, this ends the user's function, as a call of the box does.
    """
    if os.getpid() != box._pid or box._calls.is_closed or box._problem.finished:
        box._careful_call(box._start)
    yield box._problem, aligned_copy(box._start)
    box._pause()


def real_cause(box: BlackBox, error: BaseException | None) -> BaseException | None:
    """What has ended an algorithm. Compiled code can raise only a stand-in for our exceptions."""
    if box._linked and box._linked.error:
        return box._linked.error
    return (box._calls.last_fault or error) if isinstance(error, NotEvaluated) else error


def close(box: BlackBox) -> None:
    """After this, no thread that the algorithm has left behind can change the count."""
    with box._lock:
        box._quick_address, box._calls.is_closed = 0, True
        if box._linked:
            box._linked.close()


def _take_the_careful_way() -> None:
    for box in _BOXES.values():
        box._quick_address = 0
        if box._linked:
            box._linked.link.state.is_closed = 1


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_take_the_careful_way)


def _raise_alarm(path: str) -> NoReturn:
    with suppress(OSError):  # on another machine, only the exception can tell
        Path(path).touch()
    raise InputError(OTHER_PROCESS)
