"""What a user's algorithm is given: the bounds, the budget, and calls that are always counted.

Copies and threads share one count. A call from another process cannot be counted, so it leaves a
file behind, which fails the run even if the exception gets lost on its way.
"""

import os
import threading
import time
import uuid
import weakref
from contextlib import suppress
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
_POOL_SECONDS = 0.5
_BOXES: "weakref.WeakValueDictionary[str, BlackBox]" = weakref.WeakValueDictionary()


class RunEnded(BaseException):
    """Ends the user's function. It is no Exception, so `except Exception` lets it through."""


class RunEndedInThread(Exception):
    """The same for other threads at first, since a ThreadPool hangs on anything else."""


class BlackBox:
    """`problem(x)` returns the error at x, and `problem(X)` the error at each row of X."""

    def __init__(self, problem: Problem, scratch: Path) -> None:
        self.lower, self.upper = problem.lower.copy(), problem.upper.copy()
        self.dim, self.max_evals = problem.dim, problem.max_evals
        self._problem, self._packed = problem, packed(problem)
        self._point, self._shape = aligned(self.dim), (self.dim,)
        self._packed_with_point = packed((problem, self._point))
        self._lock, self._owner, self._pid = threading.Lock(), threading.get_ident(), os.getpid()
        self._alarm = str(scratch / uuid.uuid4().hex)
        self._ended_at: float | None = None
        self._closed = False
        _BOXES[self._alarm] = self
        self._point.fill(np.nan)  # These two calls spend nothing, and compile before clocks start.
        evaluate_packed(self._packed_with_point)
        evaluate_rows(self._packed, self._point[None], np.empty(1))

    def __call__(self, x: ArrayLike) -> Any:
        if os.getpid() != self._pid:  # forked
            _raise_alarm(self._alarm)
        points = np.asarray(x, _DOUBLE)
        if points.shape == self._shape:
            with self._lock:
                self._point[...] = points
                value = np.nan if self._closed else evaluate_packed(self._packed_with_point)
                if value != value:  # The slower way tells why.
                    self._evaluate(self._point[None], np.empty(1), "x[{i}]")
                return value
        if points.shape[1:] != self._shape:
            raise InputError(
                f"problem takes {self.dim} numbers, or a batch of n × {self.dim} with a point in "
                f"each row, not shape {points.shape}."
            )
        values = np.empty(len(points))
        with self._lock:
            self._evaluate(
                np.require(points, requirements=("C", "A", "W")), values, "X[{row}, {i}]"
            )
        return values

    def _evaluate(self, points: Floats, values: Floats, place: str) -> None:
        if self._closed:
            raise InputError("problem was called after its run had ended. Each run has its own.")
        row = evaluate_rows(self._packed, points, values)
        if row < 0:
            self._ended_at = self._ended_at or time.perf_counter()
            patient = time.perf_counter() - self._ended_at < _POOL_SECONDS
            raise RunEndedInThread if patient and threading.get_ident() != self._owner else RunEnded
        if row < len(points):
            point, problem = points[row], self._problem
            i = int(((problem.lower <= point) & (point <= problem.upper)).argmin())
            raise InputError(
                f"{place.format(row=row, i=i)} = {point[i]} is outside the bounds. "
                "Use np.clip(x, problem.lower, problem.upper)."
            )

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        public = {name: value for name, value in vars(self).items() if not name.startswith("_")}
        return _unpickled, (self._alarm, public)


class Keeper:
    """Our side of a black box, which the user's code does not see."""

    def __init__(self, problem: Problem, scratch: Path) -> None:
        self.box = BlackBox(problem, scratch)

    @property
    def ended_at(self) -> float | None:
        """When the budget or the target was reached, by `perf_counter`."""
        return self.box._ended_at

    @property
    def escaped(self) -> bool:
        return Path(self.box._alarm).exists()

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
