"""Teaches numba what `problem` is, so that a user's algorithm can be under `numba.njit`.

In compiled code, `problem` is just the address of its link (problem/direct.py). It has only the
public attributes, and each call goes through our counting function.
"""

import hashlib
import inspect
import math
from typing import Any

import numpy as np
from numba import types
from numba.core.errors import TypingError
from numba.core.typing import signature
from numba.extending import (
    NativeValue,
    intrinsic,
    lower_builtin,
    models,
    overload_attribute,
    overload_method,
    register_jitable,
    register_model,
    unbox,
)

from malsbench.numerics.intrinsics import WORD
from malsbench.problem.counting import call_c_function
from malsbench.problem.direct import (
    BATCH,
    LOGGED,
    NOTED_GROUPS,
    WANTS_GROUPS,
    end_turn,
    link_at,
    take_turn,
    tell_python,
)


class NotEvaluated(Exception):
    """What compiled code raises for a call that was refused. The black box knows the reason."""


class _Address(types.Callable):
    """A type whose values are the address of a link, and can be called."""

    def get_call_signatures(self) -> tuple[list[Any], bool]:
        return [], True

    def get_impl_key(self, call: Any) -> Any:
        return type(self)


class ProblemType(_Address):
    """The type of `problem`."""

    def __init__(self) -> None:
        super().__init__("malsbench.Problem")

    def get_call_type(self, context: Any, args: Any, keywords: Any) -> Any:
        is_sequence = len(args) == 1 and isinstance(
            args[0], types.Array | types.List | types.UniTuple
        )
        if keywords or not is_sequence or getattr(args[0], "ndim", 1) not in (1, 2):
            raise TypingError("problem takes a point, or a batch with a point in each row.")
        is_batch = getattr(args[0], "ndim", 1) == 2
        return signature(types.float64[::1] if is_batch else types.float64, *args, recvr=self)


class _LogType(_Address):
    """The type of `problem.log`. In a call it has the names of the keywords."""

    def __init__(self, names: tuple[str, ...] = ()) -> None:
        self.names = names
        super().__init__(f"malsbench.Problem.log{names}")

    def get_call_type(self, context: Any, args: Any, keywords: Any) -> Any:
        if args or not all(isinstance(x, types.Number | types.Boolean) for x in keywords.values()):
            raise TypingError("problem.log takes named numbers, as in problem.log(sigma=0.3).")
        kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
        named = inspect.Signature([inspect.Parameter(name, kind) for name in keywords])
        numbers = [types.float64] * len(keywords)
        return signature(types.none, *numbers, recvr=_LogType(tuple(keywords))).replace(pysig=named)


PROBLEM_TYPE = ProblemType()


@register_model(ProblemType)
@register_model(_LogType)
class _AddressModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, WORD)


@unbox(ProblemType)
def _unbox(kind: Any, box: Any, unboxer: Any) -> Any:
    address = unboxer.pyapi.object_getattr_string(box, "_link_address")
    native = unboxer.unbox(types.intp, address)
    unboxer.pyapi.decref(address)
    return NativeValue(native.value, is_error=native.is_error)


def _retyped_as(kind: Any) -> Any:
    """For compiled code: a function that gives an address another type."""
    return intrinsic(lambda context, value: (kind(value), lambda *emitting: emitting[-1][0]))


_address_of, _log_of = _retyped_as(types.intp), _retyped_as(_LogType())


def _attribute(name: str) -> Any:
    """Decorate a function that returns the compiled getter of one of `problem`'s attributes."""
    return overload_attribute(PROBLEM_TYPE, name, strict=False)  # the getters have no annotations


@_attribute("lower")
def _lower(problem: Any) -> Any:
    return lambda problem: link_at(_address_of(problem)).lower


@_attribute("upper")
def _upper(problem: Any) -> Any:
    return lambda problem: link_at(_address_of(problem)).upper


@_attribute("dim")
def _dim(problem: Any) -> Any:
    return lambda problem: len(link_at(_address_of(problem)).lower)


@_attribute("max_evals")
def _max_evals(problem: Any) -> Any:
    return lambda problem: link_at(_address_of(problem)).problem.max_evals


@_attribute("evaluations")
def _evaluations(problem: Any) -> Any:
    return lambda problem: link_at(_address_of(problem)).problem.tally.evaluations


@_attribute("best_error")
def _best_error(problem: Any) -> Any:
    def best_error(problem: Any) -> float:
        best: float = link_at(_address_of(problem)).problem.tally.best_value
        return math.inf if math.isnan(best) else best

    return best_error


@_attribute("log")
def _log_method(problem: Any) -> Any:
    return lambda problem: _log_of(problem)


@register_jitable
def _tell(address: int, event: int, numbers: Any, count: int) -> int:
    """Hand some numbers to Python, and return what it says of them."""
    link = link_at(address)
    take_turn(link)
    tell_python(link, event, numbers.ctypes.data, count)
    answer: int = link.state.detail
    end_turn(link)
    return answer if len(numbers) >= 0 else 0  # `len` keeps the numbers alive during the call


@overload_method(PROBLEM_TYPE, "note_groups", strict=False)
def _note_groups(problem: Any, groups: Any) -> Any:
    def note_groups(problem: Any, groups: Any) -> None:
        numbers = [0.0][:0]  # empty, with a type that numba can see
        for group in groups:
            numbers.append(float(len(group)))
            numbers.extend([float(variable) for variable in group])
        _tell(_address_of(problem), NOTED_GROUPS, np.array(numbers), len(numbers))

    return note_groups


@overload_method(PROBLEM_TYPE, "true_groups", strict=False)
def _true_groups(problem: Any) -> Any:
    def true_groups(problem: Any) -> Any:
        length = _tell(_address_of(problem), WANTS_GROUPS, np.empty(0), 0)
        if length < 0:
            raise NotEvaluated
        numbers, groups, start = np.empty(length), [], 0
        _tell(_address_of(problem), WANTS_GROUPS, numbers, length)
        while start < length:
            end = start + 1 + int(numbers[start])
            groups.append(numbers[start + 1 : end].astype(np.int64))
            start = end
        return groups

    return true_groups


def _evaluate_point(address: int, x: Any) -> float:
    point = np.ascontiguousarray(np.asarray(x, np.float64))
    score: float = call_c_function(
        link_at(address).evaluate_address, point.ctypes.data, len(point), address
    )
    if math.isnan(score) or len(point) == 0:  # `len` also keeps a copy alive during the call
        raise NotEvaluated
    return score


def _evaluate_rows(address: int, batch: Any) -> Any:
    points, scores = np.ascontiguousarray(np.asarray(batch, np.float64)), np.empty(len(batch))
    link = link_at(address)
    if link.state.takes_batches and len(points) and points.shape[1] == len(link.lower):
        both = np.concatenate((np.full(len(points), np.nan), points.ravel()))
        _tell(address, BATCH, both, len(points))
        if math.isnan(both[len(points) - 1]):
            raise NotEvaluated
        return both[: len(points)].copy()
    function = link.evaluate_address
    for row in range(len(points)):
        scores[row] = call_c_function(function, points[row].ctypes.data, points.shape[1], address)
        if math.isnan(scores[row]):
            raise NotEvaluated
    return scores


@lower_builtin(ProblemType, ProblemType, types.Any)
def _emit_call(context: Any, builder: Any, call: Any, args: Any) -> Any:
    function = _evaluate_point if call.return_type == types.float64 else _evaluate_rows
    return context.compile_internal(
        builder, function, call.return_type(types.intp, call.args[1]), args
    )


def _log_value(address: int, key: int, name: int, value: float) -> None:
    """Note a value in its name's slot. Python hears of it only if it is due to be kept."""
    link = link_at(address)
    take_turn(link)
    for slot in range(len(link.log_keys)):
        if link.log_keys[slot] == key or link.log_keys[slot] == 0:
            count = link.problem.tally.evaluations
            link.log_keys[slot], link.log_values[slot], link.log_counts[slot] = key, value, count
            if count >= link.log_due[slot]:
                tell_python(link, LOGGED, name, slot)
            break
    end_turn(link)


@lower_builtin(_LogType, _LogType, types.VarArg(types.float64))
def _emit_log(context: Any, builder: Any, call: Any, args: Any) -> Any:
    address, *values = args
    shape = types.none(types.intp, types.int64, types.uintp, types.float64)
    for name, value in zip(call.args[0].names, values, strict=True):
        key = WORD(1 + int.from_bytes(hashlib.sha256(name.encode()).digest()[:7]))
        text = builder.ptrtoint(context.insert_const_string(builder.module, name), WORD)
        context.compile_internal(builder, _log_value, shape, [address, key, text, value])
    return context.get_dummy_value()
