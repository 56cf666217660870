"""An objective with bounds: the one place that counts evaluations and keeps the best point."""

import math
import sys
import weakref
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from malsbench.numerics.arrays import (
    Floats,
    Integers,
    Record,
    aligned_copy,
    copy,
    record_type,
)
from malsbench.numerics.compiler import inline, kernel
from malsbench.numerics.intrinsics import POINTER, bits_of

_DOUBLES = types.CPointer(types.float64)
OBJECTIVE_SIGNATURE = types.float64(_DOUBLES, types.intp, _DOUBLES)

_LARGEST = sys.float_info.max
# No exception can cross a kernel. So an objective that fails returns this NaN, which ends the run.
_FAILURE_BITS = 0x7FF8_0000_DEAD_0000
FAILURE = float(np.int64(_FAILURE_BITS).view(np.float64))
_TALLY = record_type(
    evaluations=np.int64,
    remaining=np.int64,  # drops to 0 when the target is reached
    best_score=np.float64,  # as `evaluate` returned it
    best_value=np.float64,  # as the objective returned it
    checkpoints_passed=np.int64,
    ls_seconds=np.float64,
    saw_true_groups=np.int64,  # 1 once the algorithm has asked for them
)


class Objective(NamedTuple):
    """A C function `double f(double *x, intptr_t dim, double *data)`."""

    address: int
    data: Floats
    owner: object  # whatever keeps the code at `address` alive


class CountedProblem(NamedTuple):
    """All that an algorithm sees. It is a tuple so that kernels can take it whole."""

    lower: Floats
    upper: Floats
    max_evals: int
    target: float
    tally: Record
    best_point: Floats
    checkpoints: Integers  # evaluation counts, rising, and then one that is never reached
    history: Floats  # the best value at each checkpoint passed
    function_address: int
    data_address: int

    @property
    def dim(self) -> int:
        return len(self.lower)

    @property
    def finished(self) -> bool:
        return bool(self.tally["remaining"] == 0)

    def best_at_checkpoints(self) -> list[float]:
        """The best value at each checkpoint. A run that stopped early keeps its last to the end."""
        passed: list[float] = self.history[: self.tally.checkpoints_passed].tolist()
        return passed + [float(self.tally.best_value)] * (len(self.history) - len(passed))


def new_problem(
    objective: Objective,
    lower: Floats,
    upper: Floats,
    max_evals: int,
    target: float = -math.inf,
    checkpoints: Sequence[int] = (),
    memory: Any = None,
) -> CountedProblem:
    """A problem that is finished after `max_evals` evaluations, or one at or below `target`.

    Its progress is kept in `memory`, a buffer of zeros, where `progress_in` finds it.
    """
    size = _TALLY.itemsize + 8 * len(checkpoints)
    tally, history = progress_in(memory or bytearray(size), len(checkpoints))
    tally.remaining, tally.best_score, tally.best_value = max_evals, math.inf, math.inf
    problem = CountedProblem(
        lower=aligned_copy(lower),
        upper=aligned_copy(upper),
        max_evals=int(max_evals),
        target=float(target),
        tally=tally,
        best_point=aligned_copy(lower),
        checkpoints=np.array([*checkpoints, max_evals + 1], np.int64),
        history=history,
        function_address=objective.address,
        data_address=objective.data.ctypes.data,
    )
    _keep_alive(objective, as_long_as=problem.best_point)
    return problem


def progress_in(memory: Any, checkpoints: int) -> tuple[Record, Floats]:
    """The tally and the history that lie in a buffer. Another process may share that."""
    tally = np.ndarray(1, _TALLY, memory)[0]
    return tally, np.ndarray(checkpoints, np.float64, memory, _TALLY.itemsize)


def _keep_alive(objective: Objective, as_long_as: Floats) -> None:
    """Keep an objective's code and data from being freed while a problem points to them.

    A problem holds only their bare addresses, because a kernel can take no Python object. So we
    register a finaliser that does nothing: it holds the objective until the problem's array goes.
    """
    weakref.finalize(as_long_as, lambda held: None, objective)


class _Callee(NamedTuple):
    """A pointer with the type of the function behind it, which llvmlite needs for a call."""

    pointer: Any
    function_type: Any

    def get_reference(self) -> str:
        return str(self.pointer.get_reference())


@intrinsic
def call_c_function(typing_context: Any, function: Any, point: Any, dim: Any, data: Any) -> Any:
    """For kernels: call the function at an address, which has the signature of an objective."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        function, point, data = (builder.inttoptr(args[i], POINTER) for i in (0, 1, 3))
        shape = ir.FunctionType(ir.DoubleType(), [POINTER, args[2].type, POINTER])
        return builder.call(_Callee(function, shape), [point, args[2], data])

    return types.float64(types.intp, types.uintp, types.intp, types.intp), emit


@inline
def evaluate(problem: CountedProblem, point: Floats) -> float:
    """Spend one evaluation on a contiguous point, and return a score that can be compared.

    The score is the objective's value, except that +inf becomes the largest float and NaN
    becomes +inf. A finished problem scores every point +inf and calls nothing, so a kernel
    may always finish its loop.
    """
    if problem.tally.remaining == 0:
        return math.inf
    value = call_c_function(
        problem.function_address, point.ctypes.data, len(point), problem.data_address
    )
    return count_value(problem, point, value)


@inline
def count_value(problem: CountedProblem, point: Floats, value: float) -> float:
    """Count one evaluation of a problem that is not finished, and return its score."""
    tally = problem.tally
    score = math.inf if math.isnan(value) else min(value, _LARGEST)
    tally.evaluations += 1
    tally.remaining = 0 if bits_of(value) == _FAILURE_BITS else tally.remaining - 1
    if score < tally.best_score or tally.evaluations == 1:
        tally.best_score, tally.best_value = score, value
        copy(point, problem.best_point)
        if value <= problem.target:
            tally.remaining = 0
    while tally.evaluations >= problem.checkpoints[tally.checkpoints_passed]:
        problem.history[tally.checkpoints_passed] = tally.best_value
        tally.checkpoints_passed += 1
    return score


@kernel
def evaluate_one(problem: CountedProblem, point: Floats) -> float:
    """`evaluate`, for Python."""
    return evaluate(problem, point)
