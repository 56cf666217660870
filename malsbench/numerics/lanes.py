"""Sixteen numbers as one value, for kernels. Operators act on each, and a scalar is repeated.

A compiler vectorises a long formula one register at a time, and the processor then waits for each
result in turn. Sixteen lanes are several registers, whose steps overlap. Their sums also have one
fixed order.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.extending import (
    intrinsic,
    lower_builtin,
    models,
    register_jitable,
    register_model,
    type_callable,
)

from malsbench.numerics.compiler import inline
from malsbench.numerics.intrinsics import POINTER

WIDTH = 16
Lanes: TypeAlias = Any

_INDEX = ir.IntType(32)


class _Lanes(types.Type):
    def __init__(self, element: Any) -> None:
        self.element = element
        super().__init__(f"Lanes({element})")


@register_model(_Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Lanes) -> None:
        element = manager.lookup(kind.element).get_value_type()
        super().__init__(manager, kind, ir.VectorType(element, WIDTH))


def _shuffled(builder: Any, first: Any, second: Any, indices: Any) -> Any:
    indices = list(indices)
    mask = ir.Constant(ir.VectorType(_INDEX, len(indices)), indices)
    return builder.shuffle_vector(first, second, mask)


def _as_lanes(context: Any, builder: Any, value: Any, given: Any, wanted: _Lanes) -> Any:
    if isinstance(given, _Lanes):
        return value
    blank = ir.Constant(context.get_value_type(wanted), ir.Undefined)
    scalar = context.cast(builder, value, given, wanted.element)
    return _shuffled(builder, builder.insert_element(blank, scalar, _INDEX(0)), blank, [0] * WIDTH)


def _binary(operation: Any, emit: Callable[..., Any], compares: bool = False) -> None:
    """Define an operator for lanes, and for lanes with a scalar. It is never compiled by itself."""

    @type_callable(operation)
    def _(typing_context: Any) -> Any:
        def result(left: Any, right: Any) -> Any:
            kind = left if isinstance(left, _Lanes) else right
            if not isinstance(kind, _Lanes):
                return None
            return _Lanes(types.boolean) if compares else kind

        return result

    @lower_builtin(operation, _Lanes, _Lanes)
    @lower_builtin(operation, _Lanes, types.Number)
    @lower_builtin(operation, types.Number, _Lanes)
    def _generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        kind = next(given for given in signature.args if isinstance(given, _Lanes))
        pairs = zip(args, signature.args, strict=True)
        operands = [_as_lanes(context, builder, *pair, kind) for pair in pairs]
        return emit(builder, isinstance(kind.element, types.Float), *operands)


def _arithmetic(whole: str, real: str = "") -> Callable[..., Any]:
    def emit(builder: Any, is_real: bool, left: Any, right: Any) -> Any:
        if is_real:
            return getattr(builder, real)(left, right, flags=("contract",))
        return getattr(builder, whole)(left, right)

    return emit


def _comparison(symbol: str) -> Callable[..., Any]:
    def emit(builder: Any, is_real: bool, left: Any, right: Any) -> Any:
        return (builder.fcmp_ordered if is_real else builder.icmp_signed)(symbol, left, right)

    return emit


for _operation, _names in {
    operator.add: ("add", "fadd"),
    operator.sub: ("sub", "fsub"),
    operator.mul: ("mul", "fmul"),
    operator.truediv: ("sdiv", "fdiv"),
    operator.lshift: ("shl",),
    operator.rshift: ("lshr",),
    operator.and_: ("and_",),
    operator.or_: ("or_",),
    operator.xor: ("xor",),
}.items():
    _binary(_operation, _arithmetic(*_names))
for _operation, _symbol in {operator.lt: "<", operator.gt: ">", operator.ne: "!="}.items():
    _binary(_operation, _comparison(_symbol), compares=True)


def _conversion(instruction: str, element: Any) -> Callable[[Lanes], Lanes]:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return getattr(builder, instruction)(args[0], context.get_value_type(signature.return_type))

    return intrinsic(lambda typing_context, lanes: (_Lanes(element)(lanes), generate))


as_bits = _conversion("bitcast", types.int64)
as_doubles = _conversion("bitcast", types.float64)
as_words = _conversion("bitcast", types.int32)
as_singles = _conversion("bitcast", types.float32)
low_words = _conversion("trunc", types.int32)
to_singles = _conversion("sitofp", types.float32)
to_doubles = _conversion("sitofp", types.float64)
widened = _conversion("fpext", types.float64)


def _call(builder: Any, name: str, result: Any, *args: Any) -> Any:
    shape = ir.FunctionType(result, [arg.type for arg in args])
    declared = builder.module.globals.get(name)
    return builder.call(declared or ir.Function(builder.module, shape, name), args)


def _access(context: Any, builder: Any, signature: Any, args: Any) -> tuple[Any, ...]:
    """The suffix of LLVM's masked load and store, and their address, alignment and mask."""
    element, counts = signature.args[0].dtype, _Lanes(types.int32)
    array = context.make_array(signature.args[0])(context, builder, args[0])
    count = _as_lanes(context, builder, args[2], types.intp, counts)
    mask = builder.icmp_signed("<", ir.Constant(count.type, list(range(WIDTH))), count)
    start = builder.bitcast(array.data, POINTER)
    address = builder.gep(start, [args[1]], source_etype=context.get_data_type(element))
    suffix = f"v{WIDTH}{'f' if isinstance(element, types.Float) else 'i'}{element.bitwidth}.p0"
    return suffix, address, _INDEX(1), mask


@intrinsic
def load(typing_context: Any, array: Any, start: Any, count: Any) -> Any:
    """array[start : start + count], unchecked, and then zeros. A constant WIDTH is the fastest."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        suffix, *access = _access(context, builder, signature, args)
        zeros = ir.Constant(context.get_value_type(signature.return_type), None)
        return _call(builder, f"llvm.masked.load.{suffix}", zeros.type, *access, zeros)

    return _Lanes(array.dtype)(array, types.intp, types.intp), generate


@intrinsic
def store(typing_context: Any, array: Any, start: Any, count: Any, lanes: Any) -> Any:
    """Write the first `count` lanes to array[start:], unchecked."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        suffix, *access = _access(context, builder, signature, args)
        _call(builder, f"llvm.masked.store.{suffix}", ir.VoidType(), args[3], *access)

    return types.void(array, types.intp, types.intp, lanes), generate


@intrinsic
def positions(typing_context: Any) -> Any:
    """0, 1, … as 32-bit numbers."""
    numbers = ir.Constant(ir.VectorType(_INDEX, WIDTH), list(range(WIDTH)))
    return _Lanes(types.int32)(), lambda context, builder, signature, args: numbers


@intrinsic
def where(typing_context: Any, mask: Any, chosen: Any, otherwise: Any) -> Any:
    """Each lane of `chosen` where the mask is true, and of `otherwise` elsewhere."""
    kind = chosen if isinstance(chosen, _Lanes) else otherwise

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        pairs = zip(args[1:], signature.args[1:], strict=True)
        return builder.select(args[0], *(_as_lanes(context, builder, *p, kind) for p in pairs))

    return kind(mask, chosen, otherwise), generate


@inline
def smaller(first: Lanes, second: Lanes) -> Lanes:
    return where(first < second, first, second)


@inline
def larger(first: Lanes, second: Lanes) -> Lanes:
    return where(first > second, first, second)


@intrinsic
def repeated(typing_context: Any, value: Any) -> Any:
    """One number in all lanes."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _as_lanes(context, builder, args[0], value, signature.return_type)

    return _Lanes(value)(value), generate


def _function(name: str) -> Callable[[Lanes], Lanes]:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        bits = signature.return_type.element.bitwidth
        return _call(builder, f"llvm.{name}.v{WIDTH}f{bits}", args[0].type, *args)

    return intrinsic(lambda typing_context, lanes: (lanes(lanes), generate))


nearest_whole, magnitude, square_root = _function("rint"), _function("fabs"), _function("sqrt")


def _by_halves(builder: Any, instruction: str, vector: Any) -> Any:
    while half := vector.type.count // 2:
        low, high = (_shuffled(builder, vector, vector, range(k, k + half)) for k in (0, half))
        vector = getattr(builder, instruction)(low, high)
    return builder.extract_element(vector, _INDEX(0))


def _reduction(instruction: str) -> Callable[[Lanes], float]:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _by_halves(builder, instruction, args[0])

    return intrinsic(lambda typing_context, lanes: (lanes.element(lanes), generate))


total, product = _reduction("fadd"), _reduction("fmul")


@intrinsic
def running_totals(typing_context: Any, lanes: Any) -> Any:
    """Each lane plus all before it."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector, zeros = args[0], ir.Constant(args[0].type, None)
        # The upper of two runs of each size gains the lower one's total.
        for size in (2**k for k in range(WIDTH.bit_length() - 1)):
            last = [i // size * size - 1 if i // size % 2 else WIDTH for i in range(WIDTH)]
            vector = builder.fadd(vector, _shuffled(builder, vector, zeros, last))
        return vector

    return lanes(lanes), generate


@intrinsic
def every_other(typing_context: Any, first: Any, second: Any) -> Any:
    """Lanes 0, 2, 4, … of the first, and then of the second."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _shuffled(builder, args[0], args[1], range(0, 2 * WIDTH, 2))

    return first(first, second), generate


@intrinsic
def differ(typing_context: Any, first: Any, second: Any) -> Any:
    """Whether two lanes of doubles differ in any bit."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        word = ir.IntType(64)
        bits = builder.xor(*(builder.bitcast(arg, ir.VectorType(word, WIDTH)) for arg in args))
        some = _call(builder, f"llvm.vector.reduce.or.v{WIDTH}i64", word, bits)
        return builder.icmp_unsigned("!=", some, word(0))

    return types.boolean(first, second), generate


@intrinsic
def as_mask(typing_context: Any, truths: Any) -> Any:
    """A comparison's result as a number, with a bit for each lane."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.zext(builder.bitcast(args[0], ir.IntType(WIDTH)), ir.IntType(64))

    return types.int64(truths), generate


@register_jitable(forceinline=True)
def padded(count: int) -> int:
    """The next multiple of WIDTH."""
    return count + -count % WIDTH
