"""The eleven basic functions of z = x − shift, in forms that do not cancel near the optimum.

All take `work`, a vector that is theirs alone, though most have no use for it.
"""

import math

from malsbench.numerics.arrays import Floats, squared_distance
from malsbench.numerics.compiler import inline
from malsbench.numerics.intrinsics import add, bits_of, float_from, multiply
from malsbench.numerics.vector_math import EXPONENT_BIAS, MANTISSA_BITS, sin_squared_pi
from malsbench.suites.soco.ripples import sum_of_g

_MANTISSA_MASK = (1 << MANTISSA_BITS) - 1
_ONE_BITS = EXPONENT_BIAS << MANTISSA_BITS
_EXACT_BELOW = 1e300
_BLOCK = 992  # so many mantissas, each below 2, cannot overflow


@inline
def sphere(x: Floats, shift: Floats, work: Floats) -> float:
    return squared_distance(x, shift)


@inline
def schwefel_2_21(x: Floats, shift: Floats, work: Floats) -> float:
    largest = 0
    for i in range(len(x)):
        # Magnitudes order as their bits do, and a maximum of integers vectorises.
        largest = max(largest, bits_of(abs(x[i] - shift[i])))
    return float_from(largest)


@inline
def rosenbrock(x: Floats, shift: Floats, work: Floats) -> float:
    total = 0.0
    for i in range(len(x) - 1):
        z, following = x[i] - shift[i], x[i + 1] - shift[i + 1]
        total = add(total, 100.0 * (z * (z + 2.0) - following) ** 2 + z * z)
    return total


@inline
def rastrigin(x: Floats, shift: Floats, work: Floats) -> float:
    total = 0.0
    for i in range(len(x)):
        z = x[i] - shift[i]
        total = add(total, z * z + 20.0 * sin_squared_pi(z))
    return total


@inline
def griewank(x: Floats, shift: Floats, frequencies: Floats) -> float:
    """`frequencies[i]` is 1 / (2π √(i + 1))."""
    squares, product, minus_log = 0.0, 1.0, 0.0
    for i in range(len(x)):
        z = x[i] - shift[i]
        drop = 2.0 * sin_squared_pi(z * frequencies[i])  # 1 − cos
        squares = add(squares, z * z)
        product = multiply(product, 1.0 - drop)
        minus_log = add(minus_log, drop + 0.5 * drop * drop)
    # Near the optimum 1 − product cancels, and two terms of the logarithm's series do better.
    return squares / 4000.0 + (-math.expm1(-minus_log) if minus_log < 1e-5 else 1.0 - product)


@inline
def ackley(x: Floats, shift: Floats, work: Floats) -> float:
    squares, ripples = 0.0, 0.0
    for i in range(len(x)):
        z = x[i] - shift[i]
        squares = add(squares, z * z)
        ripples = add(ripples, sin_squared_pi(z))
    bowl = -20.0 * math.expm1(-0.2 * math.sqrt(squares / len(x)))
    return bowl - math.e * math.expm1(-2.0 * ripples / len(x))


@inline
def _split(magnitude: float) -> tuple[float, int]:
    """A normal number as a mantissa in [1, 2) and a power of two."""
    bits = bits_of(magnitude)
    return float_from(bits & _MANTISSA_MASK | _ONE_BITS), (bits >> MANTISSA_BITS) - EXPONENT_BIAS


@inline
def schwefel_2_22(x: Floats, shift: Floats, work: Floats) -> float:
    """Exact below 1e300. A larger product P counts as 1e300 · (1 + ln(P / 1e300))."""
    total, mantissa, exponent, zeros = 0.0, 1.0, 0, 0
    for start in range(0, len(x), _BLOCK):
        block, block_shift = x[start : start + _BLOCK], shift[start : start + _BLOCK]
        for i in range(len(block)):
            size = abs(block[i] - block_shift[i])
            factor, power = _split(size * 2.0**52)  # scaled, so that a denormal splits too
            total = add(total, size)
            mantissa = multiply(mantissa, factor)
            exponent += power - 52
            zeros += size == 0.0
        mantissa, power = _split(mantissa)
        exponent += power
    if zeros:
        return total
    excess = math.log(mantissa / _EXACT_BELOW) + exponent * math.log(2.0) if exponent > 990 else 0.0
    return total + (_EXACT_BELOW * (1.0 + excess) if excess > 0 else math.ldexp(mantissa, exponent))


@inline
def schwefel_1_2(x: Floats, shift: Floats, work: Floats) -> float:
    """Two variables a turn, so that the running sum waits for one addition, not two."""
    total, prefix = 0.0, 0.0
    for pair in range(len(x) // 2):
        even, odd = x[2 * pair] - shift[2 * pair], x[2 * pair + 1] - shift[2 * pair + 1]
        halfway = prefix + even
        prefix += even + odd
        total += halfway * halfway + prefix * prefix
    if len(x) % 2:
        total += (prefix + (x[-1] - shift[-1])) ** 2
    return total


@inline
def _pair_squares(x: Floats, shift: Floats, work: Floats) -> None:
    for i in range(len(x) - 1):
        work[i] = (x[i] - shift[i]) ** 2 + (x[i + 1] - shift[i + 1]) ** 2


@inline
def schaffer(x: Floats, shift: Floats, work: Floats) -> float:
    _pair_squares(x, shift, work)
    return sum_of_g(work, len(x) - 1)


@inline
def extended_f10(x: Floats, shift: Floats, work: Floats) -> float:
    _pair_squares(x, shift, work)
    work[len(x) - 1] = (x[-1] - shift[-1]) ** 2 + (x[0] - shift[0]) ** 2
    return sum_of_g(work, len(x))


@inline
def _bohachevsky_terms(z: float) -> tuple[float, float]:
    """What z adds as the first of a pair and as the second. One sine gives both cosines."""
    s = sin_squared_pi(0.5 * z)
    as_first = z * z + 0.6 * s * (3.0 - 4.0 * s) ** 2  # 0.3 − 0.3 cos 3πz
    as_second = 2.0 * z * z + 12.8 * s * (1.0 - s) * (1.0 - 2.0 * s) ** 2  # 0.4 − 0.4 cos 4πz
    return as_first, as_second


@inline
def bohachevsky(x: Floats, shift: Floats, work: Floats) -> float:
    total = 0.0
    for i in range(len(x)):
        as_first, as_second = _bohachevsky_terms(x[i] - shift[i])
        total = add(total, (as_first if i < len(x) - 1 else 0.0) + (as_second if i > 0 else 0.0))
    return total
