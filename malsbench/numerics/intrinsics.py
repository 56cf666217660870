"""Single machine operations that numba has no name for."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import float64, int64, uint32
from numba.extending import intrinsic

_DOUBLE, WORD = ir.DoubleType(), ir.IntType(64)
POINTER = ir.PointerType()  # to anything: LLVM has no other kind


def _unary(signature: Any, emit: Callable[..., Any]) -> Callable[..., Any]:
    def typed(typing_context: Any, value: Any) -> Any:
        return signature, lambda context, builder, _, args: emit(builder, *args)

    return intrinsic(typed)


def _reorderable(instruction: str) -> Callable[[float, float], float]:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return getattr(builder, instruction)(*args, flags=("reassoc", "contract"))

    def typed(typing_context: Any, running: Any, term: Any) -> Any:
        return float64(float64, float64), emit

    return intrinsic(typed)


bits_of = _unary(int64(float64), lambda builder, value: builder.bitcast(value, WORD))
float_from = _unary(float64(int64), lambda builder, bits: builder.bitcast(bits, _DOUBLE))
count_ones = _unary(uint32(uint32), lambda builder, word: builder.ctpop(word))
lowest_bit = _unary(int64(int64), lambda builder, word: builder.cttz(word, ir.IntType(1)(1)))
highest_bit = _unary(
    int64(int64), lambda builder, word: builder.sub(WORD(63), builder.ctlz(word, ir.IntType(1)(1)))
)

# `total = add(total, term)` lets the compiler keep many partial sums. Allowing that for a whole
# function would also let it rearrange `x - shift`, and lose the digits near an optimum.
add = _reorderable("fadd")
multiply = _reorderable("fmul")
