"""The arrays and records that kernels work on, and the small loops that they share."""

import math
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import DTypeLike, NDArray

from malsbench.numerics.compiler import inline
from malsbench.numerics.intrinsics import add

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.integer[Any]]
Record: TypeAlias = Any  # named scalars that Python and kernels both read and write

_CACHE_LINE = 64


def aligned(*shape: int, dtype: DTypeLike = np.float64) -> NDArray[Any]:
    """An uninitialised array that starts on a cache line, so that no vector load spans two."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    raw = np.empty(size + _CACHE_LINE, np.uint8)
    return np.ndarray(shape, dtype, raw, -raw.ctypes.data % _CACHE_LINE)


def aligned_zeros(*shape: int, dtype: DTypeLike = np.float64) -> NDArray[Any]:
    """A vector of zeros whose address suits vector instructions."""
    result = aligned(*shape, dtype=dtype)
    result.fill(0)
    return result


def aligned_copy(values: Floats) -> Floats:
    """A copy of a vector, at an address that suits vector instructions."""
    result = aligned(*values.shape)
    result[...] = values
    return result


def record_type(**fields: type) -> np.dtype[Any]:
    return np.dtype((np.record, np.dtype(list(fields.items()), align=True)))


def record(dtype: np.dtype[Any], **values: float) -> Record:
    """A record whose fields are zero unless given."""
    return np.array([tuple(values.get(name, 0) for name in dtype.names or ())], dtype)[0]


@inline
def copy(source: NDArray[Any], target: NDArray[Any]) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@inline
def clip(value: float, lower: float, upper: float) -> float:
    """The nearest value within the bounds. NaN goes to the lower one."""
    value = value if value > lower else lower
    return value if value < upper else upper


@inline
def add_scaled(target: Floats, factor: float, source: Floats) -> None:
    for i in range(len(source)):
        target[i] += factor * source[i]


@inline
def dot(first: Floats, second: Floats) -> float:
    total = 0.0
    for i in range(len(first)):
        total = add(total, first[i] * second[i])
    return total


@inline
def squared_distance(first: Floats, second: Floats) -> float:
    total = 0.0
    for i in range(len(first)):
        total = add(total, (first[i] - second[i]) ** 2)
    return total


@inline
def insert_sorted(order: Integers, count: int, item: int, values: Floats) -> None:
    """Put `item` among the first `count` of `order`, sorted by `values`, behind its equals."""
    low, high = 0, count
    while low < high:
        middle = (low + high) // 2
        if values[item] < values[order[middle]]:
            high = middle
        else:
            low = middle + 1
    tail = order[low : count + 1]
    for i in range(len(tail) - 1, 0, -1):
        tail[np.uint64(i)] = tail[np.uint64(i - 1)]  # unsigned: no test for a negative index
    order[low] = item
