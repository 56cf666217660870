"""Named tuples of numbers, vectors and records, handed to compiled code behind one pointer."""

from collections.abc import Callable, Iterator
from itertools import count
from typing import Any, TypeVar

import numba
import numpy as np
from numba import types
from numba.extending import intrinsic

from malsbench.numerics.arrays import Floats
from malsbench.numerics.intrinsics import POINTER, WORD

Bundle = TypeVar("Bundle", bound=tuple[Any, ...])


def packed(bundle: tuple[Any, ...]) -> Floats:
    """Its numbers, and the address and length of each vector. The bundle must be kept alive."""

    def words(item: Any) -> list[int]:
        if isinstance(item, tuple):
            return [word for field in item for word in words(field)]
        if isinstance(item, np.record):
            return [np.asarray(item.base).ctypes.data]
        if isinstance(item, float):
            return [int(np.float64(item).view(np.int64))]
        return [item.ctypes.data, len(item)] if isinstance(item, np.ndarray) else [item]

    return np.array(words(bundle), np.int64).view(np.float64)


def unpacker(example: Bundle) -> Callable[[Any], Bundle]:
    """For kernels: from a pointer to a packed bundle with the example's types, to that bundle."""
    kind = numba.typeof(example)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        cast = builder.inttoptr if isinstance(signature.args[0], types.Integer) else builder.bitcast
        start = cast(args[0], POINTER)
        places = (builder.gep(start, [WORD(i)], source_etype=WORD) for i in count())
        words = (builder.load(place, typ=WORD) for place in places)
        return _rebuilt(context, builder, kind, words)

    return intrinsic(lambda typing_context, pointer: (kind(pointer), generate))


def _rebuilt(context: Any, builder: Any, kind: Any, words: Iterator[Any]) -> Any:
    """Emit the code that makes a value of numba's type `kind` from the next words."""
    if isinstance(kind, types.BaseTuple):
        fields = [_rebuilt(context, builder, field, words) for field in kind]
        return context.make_tuple(builder, kind, fields)
    if isinstance(kind, types.Record):
        return builder.inttoptr(next(words), context.get_value_type(kind))
    if not isinstance(kind, types.Array):
        return builder.bitcast(next(words), context.get_value_type(kind))
    return _vector_at(context, builder, kind, address=next(words), length=next(words))


def _vector_at(context: Any, builder: Any, kind: Any, address: Any, length: Any) -> Any:
    """Emit the code for a contiguous vector of numba's type `kind`, over memory that we own."""
    vector = context.make_array(kind)(context, builder)
    size = context.get_constant(types.intp, kind.dtype.bitwidth // 8)
    vector.data = builder.inttoptr(address, vector.data.type)
    vector.nitems, vector.itemsize = length, size
    vector.shape = builder.insert_value(vector.shape, length, 0)
    vector.strides = builder.insert_value(vector.strides, size, 0)
    return vector._getvalue()  # as numba's guide to extending it does
