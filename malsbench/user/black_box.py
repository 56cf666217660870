"""What a user's algorithm is given: the bounds, the budget, and calls that are always counted.

Copies and threads share one count. A call from another process cannot be counted, so it leaves a
file behind, which fails the run even if the exception gets lost on its way.
"""

import math
import os
import threading
import time
import uuid
import weakref
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NoReturn, Self

import numpy as np
from numpy.typing import ArrayLike

from malsbench.errors import InputError
from malsbench.numerics.arrays import Floats, aligned
from malsbench.numerics.bundles import packed
from malsbench.problem.batches import evaluate_packed, evaluate_rows
from malsbench.problem.counting import Problem

OTHER_PROCESS = (
    "problem was called from another process, where its evaluations cannot be counted. "
    "Give it a batch instead: problem(X) takes n × D, and returns n errors."
)
_DOUBLE = np.dtype(np.float64)
_POOL_SECONDS = 0.5  # for a pool's threads to wind down, before they too get a RunEnded
_BOXES: "weakref.WeakValueDictionary[str, BlackBox]" = weakref.WeakValueDictionary()


class RunEnded(BaseException):
    """Ends the user's function. It is no Exception, so `except Exception` lets it through."""


class RunEndedInThread(Exception):
    """The same for other threads at first, since a ThreadPool hangs on anything else."""


class BadPoint(InputError):
    """A call that could not be evaluated."""


@dataclass
class Log:
    """What has happened to a black box. Times are by `perf_counter`."""

    finished_at: float | None = None  # the budget was spent, or the target reached
    ended_at: float | None = None  # a call after that was first refused
    faults: int = 0  # calls that raised a BadPoint
    last_fault: BadPoint | None = None
    evaluations_at_fault: int = -1


class BlackBox:
    """`problem(x)` returns the error at x, and `problem(X)` the error at each row of X."""

    def __init__(self, problem: Problem, scratch: Path, name: str = "") -> None:
        self.lower, self.upper = problem.lower.copy(), problem.upper.copy()
        self.dim, self.max_evals, self.name = problem.dim, problem.max_evals, name
        self._problem, self._packed, self._log = problem, packed(problem), Log()
        self._point, self._shape, self._last = aligned(self.dim), (self.dim,), np.empty(1)
        self._packed_with_point = packed((problem, self._point, self._last))
        self._lock, self._owner, self._pid = threading.Lock(), threading.get_ident(), os.getpid()
        self._alarm = str(scratch / uuid.uuid4().hex)
        self._closed = False
        _BOXES[self._alarm] = self
        self._point.fill(np.nan)  # These two calls spend nothing, and compile before clocks start.
        evaluate_packed(self._packed_with_point)
        evaluate_rows(self._packed, self._point[None], np.empty(1))

    @property
    def evaluations(self) -> int:
        """The number of evaluations so far."""
        return int(self._problem.tally.evaluations)

    @property
    def best_error(self) -> float:
        """The least error so far. It is infinite before the first evaluation."""
        best = float(self._problem.tally.best_value)
        return math.inf if math.isnan(best) else best

    def __call__(self, x: ArrayLike) -> Any:
        if os.getpid() != self._pid:  # forked
            _raise_alarm(self._alarm)
        try:
            points = np.asarray(x, _DOUBLE)
        except (TypeError, ValueError) as error:
            self._refuse(f"problem takes numbers ({error}).")
        if points.shape == self._shape:
            with self._lock:
                self._point[...] = points
                value = np.nan if self._closed else evaluate_packed(self._packed_with_point)
                return value if value == value else self._last_value_or_raise()
        if points.shape[1:] != self._shape:
            self._refuse(
                f"problem takes {self.dim} numbers, or a batch of n × {self.dim} with a point in "
                f"each row, not shape {points.shape}."
            )
        values = np.empty(len(points))
        with self._lock:
            rows = np.require(points, requirements=("C", "A", "W"))
            self._evaluate(rows, values, "X[{row}, {i}]")
        return values

    def _last_value_or_raise(self) -> float:
        """The quick call gave NaN: it made the run's last evaluation, or none at all."""
        if self._closed or math.isnan(self._last[0]):
            self._evaluate(self._point[None], np.empty(1), "x[{i}]")  # raises, and tells why
        self._log.finished_at = time.perf_counter()
        return float(self._last[0])

    def _evaluate(self, points: Floats, values: Floats, place: str) -> None:
        if self._closed:
            raise InputError("problem was called after its run had ended. Each run has its own.")
        done, log = evaluate_rows(self._packed, points, values), self._log
        if self._problem.finished:
            log.finished_at = log.finished_at or time.perf_counter()
        if done == len(points):
            return
        if not self._problem.finished:
            self._refuse(fault_of(points[done], self._problem, place.replace("{row}", str(done))))
        log.ended_at = log.ended_at or time.perf_counter()
        patient = time.perf_counter() - log.ended_at < _POOL_SECONDS
        raise RunEndedInThread if patient and threading.get_ident() != self._owner else RunEnded

    def _refuse(self, message: str) -> NoReturn:
        """Raise a BadPoint, and remember it in case the algorithm swallows it."""
        log = self._log
        log.faults, log.evaluations_at_fault = log.faults + 1, self.evaluations
        log.last_fault = BadPoint(message)
        raise log.last_fault from None

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        public = {name: value for name, value in vars(self).items() if not name.startswith("_")}
        so_far = {"evaluations": self.evaluations, "best_error": self.best_error}
        return _unpickled, (self._alarm, public | so_far)


def fault_of(
    point: Floats,
    problem: Problem,
    place: str,
    remedy: str = "Use np.clip(x, problem.lower, problem.upper).",
) -> str:
    """Why a point cannot be evaluated. `place` names a coordinate, with {i} for its index."""
    if np.isnan(point).any():
        where = place.format(i=int(np.isnan(point).argmax()))
        return f"{where} is NaN. Look for a 0/0, an inf − inf or an overflow in the step before."
    i = int(((problem.lower <= point) & (point <= problem.upper)).argmin())
    return f"{place.format(i=i)} = {point[i]} is outside the bounds. {remedy}"


class Keeper:
    """Our side of a black box, which the user's code does not see."""

    def __init__(self, problem: Problem, scratch: Path, name: str = "") -> None:
        self.box = BlackBox(problem, scratch, name)
        self.log = self.box._log

    @property
    def escaped(self) -> bool:
        """Whether the box was called from another process."""
        return Path(self.box._alarm).exists()

    @property
    def last_call_failed(self) -> bool:
        return self.log.evaluations_at_fault == self.box.evaluations

    def close(self) -> None:
        """No thread that the algorithm has left behind can change the count after this."""
        with self.box._lock:
            self.box._closed = True


class _Abroad:
    """A black box that was unpickled in another process. Its bounds can still be read."""

    def __init__(self, alarm: str, public: dict[str, Any]) -> None:
        vars(self).update(public, _alarm=alarm)

    def __call__(self, x: ArrayLike) -> NoReturn:
        _raise_alarm(vars(self)["_alarm"])

    def __reduce__(self) -> tuple[Any, ...]:
        public = dict(vars(self))
        return _unpickled, (public.pop("_alarm"), public)


def _unpickled(alarm: str, public: dict[str, Any]) -> BlackBox | _Abroad:
    return _BOXES.get(alarm) or _Abroad(alarm, public)


def _raise_alarm(path: str) -> NoReturn:
    with suppress(OSError):  # on another machine, only the exception can tell
        Path(path).touch()
    raise InputError(OTHER_PROCESS)
