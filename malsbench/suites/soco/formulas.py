"""The basic functions of z = x − shift, in forms that do not cancel near the optimum.

Each renews the `values` of a strand's stale `parts`, and returns the error of the whole strand.
"""

import math

from malsbench.numerics.arrays import Floats, Integers
from malsbench.numerics.compiler import inline, plain_inline
from malsbench.numerics.intrinsics import bits_of, float_from, multiply
from malsbench.numerics.lane_math import first_lanes, sin_squared_pi
from malsbench.numerics.lanes import (
    WIDTH,
    Lanes,
    as_bits,
    as_doubles,
    load,
    low_words,
    magnitude,
    positions,
    product,
    store,
    to_doubles,
    total,
    where,
)
from malsbench.numerics.vector_math import EXPONENT_BIAS, MANTISSA_BITS
from malsbench.suites import sums
from malsbench.suites.soco.ripples import note_sums_of_g
from malsbench.suites.soco.strands import Strand
from malsbench.suites.sums import sum_of

_MANTISSA_MASK = (1 << MANTISSA_BITS) - 1
_ONE_BITS = EXPONENT_BIAS << MANTISSA_BITS
_EXACT_BELOW = 1e300
_POWER_OF_ZERO = -1e12
_PARTS_PER_PRODUCT = 1008 // WIDTH  # so many mantissas, each below 2, cannot overflow


@inline
def _z(strand: Strand, part: int, offset: int = 0) -> Lanes:
    return load(strand.z, part * WIDTH + offset, WIDTH)


@inline
def _pairs_left(strand: Strand, part: int) -> int:
    return len(strand.shift) - 1 - part * WIDTH


@plain_inline
def largest_distance(x: Floats, shift: Floats) -> float:
    """Schwefel 2.21, of a whole point."""
    largest = 0
    for i in range(len(x)):
        # Magnitudes order as their bits do, and a maximum of integers vectorises.
        largest = max(largest, bits_of(abs(x[i] - shift[i])))
    return float_from(largest)


@plain_inline
def sphere(strand: Strand, parts: Integers, values: Floats) -> float:
    for part in parts:
        values[part] = total(_z(strand, part) * _z(strand, part))
    return sum_of(values[: strand.parts])


@plain_inline
def rosenbrock(strand: Strand, parts: Integers, values: Floats) -> float:
    for part in parts:
        z = _z(strand, part)
        bend = z * (z + 2.0) - _z(strand, part, 1)
        values[part] = total(first_lanes(100.0 * bend * bend + z * z, _pairs_left(strand, part)))
    return sum_of(values[: strand.parts])


@plain_inline
def rastrigin(strand: Strand, parts: Integers, values: Floats) -> float:
    for part in parts:
        values[part] = sums.rastrigin_part(_z(strand, part))
    return sum_of(values[: strand.parts])


@plain_inline
def griewank(strand: Strand, parts: Integers, values: Floats) -> float:
    """`strand.table[i]` is 1 / (2π √(i + 1))."""
    stride = strand.parts
    for part in parts:
        z = _z(strand, part)
        drop = 2.0 * sin_squared_pi(z * load(strand.table, part * WIDTH, WIDTH))  # 1 − cos
        values[part], values[stride + part] = total(z * z), product(1.0 - drop)
        values[2 * stride + part] = total(drop + 0.5 * drop * drop)
    cosines, minus_log = _product_of(values[stride : 2 * stride]), sum_of(values[2 * stride :])
    # Near the optimum 1 − product cancels, and two terms of the logarithm's series do better.
    ripple = -math.expm1(-minus_log) if minus_log < 1e-5 else 1.0 - cosines
    return sum_of(values[:stride]) / 4000.0 + ripple


@inline
def _product_of(factors: Floats) -> float:
    result = 1.0
    for i in range(len(factors)):
        result = multiply(result, factors[i])
    return result


@plain_inline
def ackley(strand: Strand, parts: Integers, values: Floats) -> float:
    for part in parts:
        sums.note_ackley_part(_z(strand, part), values, part, strand.parts)
    return sums.ackley_of(values, strand.parts, len(strand.shift))


@plain_inline
def schwefel_2_22(strand: Strand, parts: Integers, values: Floats) -> float:
    """Exact below 1e300. A larger product P counts as 1e300 · (1 + ln(P / 1e300))."""
    stride = strand.parts
    for part in parts:
        size, count = magnitude(_z(strand, part)), _pairs_left(strand, part) + 1
        values[part], values[stride + part] = total(size), product(size)
        if values[part] < 1e6 and values[stride + part] > 1e-200:  # so nothing underflowed
            values[stride + part], values[2 * stride + part] = _split(values[stride + part])
        else:
            values[stride + part], values[2 * stride + part] = _split_product(size, count)
    mantissa, power, factors = 1.0, sum_of(values[2 * stride :]), values[stride : 2 * stride]
    for start in range(0, stride, _PARTS_PER_PRODUCT):
        mantissa, more = _split(mantissa * _product_of(factors[start : start + _PARTS_PER_PRODUCT]))
        power += more
    excess = math.log(mantissa / _EXACT_BELOW) + power * math.log(2.0) if power > 990 else 0.0
    if excess > 0:
        return sum_of(values[:stride]) + _EXACT_BELOW * (1.0 + excess)
    return sum_of(values[:stride]) + (math.ldexp(mantissa, int(power)) if power > -1100 else 0.0)


@inline
def _split(size: float) -> tuple[float, float]:
    """A normal number as a mantissa in [1, 2) and a power of two."""
    bits = bits_of(size)
    mantissa = float_from(bits & _MANTISSA_MASK | _ONE_BITS)
    return mantissa, float((bits >> MANTISSA_BITS) - EXPONENT_BIAS)


@inline
def _split_product(sizes: Lanes, count: int) -> tuple[float, float]:
    """Of the first `count`, as a product of mantissas and a power of two."""
    bits = as_bits(sizes * 2.0**52)  # scaled, so that a denormal splits too
    powers = to_doubles(low_words(bits >> MANTISSA_BITS)) - (EXPONENT_BIAS + 52)
    powers = first_lanes(where(sizes > 0.0, powers, _POWER_OF_ZERO), count)
    return product(as_doubles(bits & _MANTISSA_MASK | _ONE_BITS)), total(powers)


@plain_inline
def schwefel_1_2(strand: Strand, parts: Integers, values: Floats) -> float:
    for part in parts:
        count = _pairs_left(strand, part) + 1
        sums.note_schwefel_part(_z(strand, part), count, values, part, strand.parts)
    return sums.schwefel_of(values, strand.parts, len(strand.shift))


@plain_inline
def schaffer(strand: Strand, parts: Integers, values: Floats) -> float:
    """On a ring, this is the extended f10."""
    for k in range(len(parts)):
        z, following = _z(strand, parts[k]), _z(strand, parts[k], 1)
        count = _pairs_left(strand, parts[k]) + strand.ring
        store(strand.table, k * WIDTH, WIDTH, first_lanes(z * z + following * following, count))
    note_sums_of_g(strand.table, parts, values)
    return sum_of(values[: strand.parts])


@plain_inline
def bohachevsky(strand: Strand, parts: Integers, values: Floats) -> float:
    """By what each z adds as the first of a pair and as the second. One sine gives both cosines."""
    for part in parts:
        z = _z(strand, part)
        s = sin_squared_pi(0.5 * z)
        triple, double = 3.0 - 4.0 * s, 1.0 - 2.0 * s
        as_first = z * z + 0.6 * s * triple * triple  # 0.3 − 0.3 cos 3πz
        as_second = 2.0 * z * z + 12.8 * s * (1.0 - s) * double * double  # 0.4 − 0.4 cos 4πz
        if part == 0:
            as_second = where(positions() > 0, as_second, 0.0)
        values[part] = total(first_lanes(as_first, _pairs_left(strand, part)) + as_second)
    return sum_of(values[: strand.parts])
