"""A user's callable as an `Objective` that kernels can call.

No exception can cross a kernel. So a failing call returns FAILURE, which ends any run, and
`raise_if_failed` raises the exception afterwards.
"""

import ctypes
import math
from collections.abc import Callable, Generator
from functools import cache, lru_cache
from time import perf_counter
from typing import Any

import numba
import numpy as np
from numba import NumbaError
from numba.extending import is_jitted

from malsbench.numerics.arrays import Floats, Integers
from malsbench.numerics.compiler import c_function
from malsbench.problem.batches import AllAtOnce, OfRows
from malsbench.problem.compiled import CompiledFunction
from malsbench.problem.counting import FAILURE, OBJECTIVE_SIGNATURE, Objective, call_c_function

# Python needs none of the arguments, but a generator takes one. C lets it ignore the others.
_CALLBACK = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_void_p)


class UserObjective:
    """`fun`, less `minimum`, as a function of the `free` variables alone.

    The others keep their values in `template`. `fun` gets a new array each time, to keep or change.
    """

    def __init__(
        self,
        fun: Callable[..., Any],
        args: tuple[Any, ...],
        template: Floats,
        free: Integers,
        minimum: float = 0.0,
        of_rows: OfRows | None = None,
    ) -> None:
        """Wrap `fun` as machine code if that is possible, and otherwise as a callback.

        `of_rows` is the same function for many points at once, if there is one.
        """
        self._of_rows = of_rows
        self.all_at_once = AllAtOnce(self._values_of_rows, float(minimum)) if of_rows else None
        self._fun, self._args, self._template, self.free = fun, args, template, free
        self._minimum, self.dim = float(minimum), len(template)
        self._error: BaseException | None = None
        self.seconds = math.nan  # spent in `fun`. They are known only if it is not compiled.
        # It is called after a call of a `fun` in Python, and returns the time for its next call.
        self.glance: Callable[[], float] = lambda: math.inf
        # For the compiled wrapper: a flag for failure, the whole point, the free indices,
        # and the minimum
        self._data = np.concatenate([[0.0], template, free, [minimum]])
        self.objective = self._compiled() or self._interpreted()

    def whole_point(self, free_values: Floats) -> Floats:
        point = self._template.copy()
        point[self.free] = free_values
        return point

    def _values_of_rows(self, points: Floats) -> Floats:
        """The values of `fun` at rows of the free variables."""
        assert self._of_rows is not None
        if len(self.free) < self.dim:
            free_values, points = points, np.tile(self._template, (len(points), 1))
            points[:, self.free] = free_values
        started = perf_counter()
        try:
            return self._of_rows(points)
        except BaseException as error:
            self._error = error
            return np.full(len(points), FAILURE)
        finally:
            self.seconds += perf_counter() - started

    def raise_if_failed(self) -> None:
        """Raise what `fun` has raised, if anything."""
        if self._error is not None:
            raise self._error
        if self._data[0]:  # compiled code cannot hand its exception over, so repeat the call
            self._fun(self._data[1 : len(self._template) + 1].copy(), *self._args)
            raise RuntimeError("The objective raised an exception, but not when called again.")

    def _compiled(self) -> Objective | None:
        """The objective as machine code, if `fun` is one of ours or numba has compiled it."""
        fun, dim = self._fun, len(self._template)
        whole = not self._args and not self._minimum and dim == len(self.free)
        if whole and isinstance(fun, CompiledFunction) and fun.dim == dim:
            return fun.new_objective()
        if not is_jitted(fun):
            return None
        try:
            function = _wrapper(fun, self._args, dim) if self._args else _plain_wrapper(fun, dim)
        except (NumbaError, ValueError, NotImplementedError):
            return None  # arguments that numba cannot freeze; Python reports any real fault
        return Objective(function.address, self._data, function)

    def _interpreted(self) -> Objective:
        data = np.empty(len(self.free) + 1)  # a copy of the point, and the address of the callback
        server, self.seconds = self._serve(data[:-1]), 0.0
        next(server)
        function = _CALLBACK(server.send)
        data[-1] = ctypes.cast(function, ctypes.c_void_p).value or 0
        return Objective(way_to_python().address, data, function)

    def _serve(self, values: Floats) -> Generator[float, int, None]:
        """A generator resumes inside its `try`, so it also catches a Ctrl-C that arrived while a
        kernel ran. A function would raise that on entry, where ctypes discards it."""
        all_free = len(values) == len(self._template)
        fun, args, minimum = self._fun, self._args, self._minimum
        value, next_glance = math.nan, 0.0
        try:
            while True:
                yield value
                point = values.copy() if all_free else self.whole_point(values)
                started = perf_counter()
                result = fun(point, *args)
                value = (result if isinstance(result, float) else as_number(result)) - minimum
                ended = perf_counter()
                self.seconds += ended - started
                if ended >= next_glance:
                    next_glance = self.glance()
        except GeneratorExit:
            raise
        except BaseException as error:
            self._error = error
        while True:
            yield FAILURE


def _copy_and_call(x: Any, count: int, address: Any) -> float:
    point, data = numba.carray(x, count), numba.carray(address, count + 1)
    for i in range(count):
        data[i] = point[i]
    value: float = call_c_function(int(data[count]), np.uintp(0), 0, 0)
    return value


@cache
def way_to_python() -> Any:
    """Machine code that copies a point for a callback. In Python, that would cost a microsecond."""
    return c_function(_copy_and_call, OBJECTIVE_SIGNATURE, "copy_and_call")


def as_number(value: Any) -> float:
    """What an objective has returned, as a float."""
    if isinstance(value, float):
        return value
    array = np.asarray(value)
    if value is None or array.size != 1 or array.dtype.kind in "USc":
        raise ValueError(f"The objective must return one real number, not {value!r:.60}.")
    return float(array.item())


def as_numbers(values: Any, count: int) -> Floats:
    """What an objective has returned for a batch of so many points, as a new vector."""
    array = np.asarray(values)
    if array.shape not in ((count,), (count, 1)) or array.dtype.kind not in "fiub":
        found = f"shape {array.shape}" if array.dtype.kind in "fiub" else f"{values!r:.60}"
        raise ValueError(
            f"With batch=True, the objective must return one real number for each row. It got "
            f"{count}, and returned {found}."
        )
    return array.astype(float).reshape(count)


def _wrapper(fun: Callable[..., Any], args: tuple[Any, ...], dim: int) -> Any:
    """A C function that calls a compiled `fun` on the whole point."""

    @numba.njit
    def with_args(point: Floats) -> float:  # numba cannot unpack arguments inside a `try`
        return float(fun(point, *args))

    def call(x: Any, count: int, address: Any) -> float:
        """Put the free values into the whole point, and evaluate that."""
        values, data = numba.carray(x, count), numba.carray(address, 2 + dim + count)
        point, free = data[1 : dim + 1], data[dim + 1 :]
        if count == dim:
            for i in range(dim):
                point[i] = values[i]
        else:
            for i in range(count):
                point[int(free[i])] = values[i]
        try:
            return with_args(point.copy()) - data[-1]
        except Exception:
            data[0] = 1.0
            return FAILURE

    return numba.cfunc(OBJECTIVE_SIGNATURE)(call)


@lru_cache(maxsize=32)
def _plain_wrapper(fun: Callable[..., Any], dim: int) -> Any:
    return _wrapper(fun, (), dim)
