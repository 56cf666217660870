"""Sines, logarithms and powers of sixteen numbers at a time, good to a few ulp."""

from malsbench.numerics.arrays import Floats
from malsbench.numerics.compiler import inline
from malsbench.numerics.lanes import (
    WIDTH,
    Lanes,
    as_bits,
    as_doubles,
    load,
    low_words,
    nearest_whole,
    positions,
    to_doubles,
    where,
)
from malsbench.numerics.vector_math import (
    LOG_SERIES,
    MANTISSA_BITS,
    SIN_SERIES,
    SQRT_HALF_BITS,
)

_ROUNDER = 1.5 * 2.0**52  # adding it leaves the nearest integer in the low bits
# (2^r − 1) / r in powers of r, for |r| ≤ 1/2
_EXP_SERIES = (
    0.6931471805599453,
    0.24022650695910097,
    0.0555041086648216,
    0.009618129107606888,
    0.0013333558146416936,
    0.0001540353044173605,
    1.525273382983612e-05,
    1.321544258792169e-06,
    1.0178062445845774e-07,
    7.072585949269223e-09,
    4.4549605981865186e-10,
)


@inline
def horner(x: Lanes, coefficients: tuple[float, ...]) -> Lanes:
    """The value of a polynomial, whose coefficients start with the lowest power."""
    value = coefficients[-1] * x + coefficients[-2]
    for k in range(len(coefficients) - 3, -1, -1):
        value = value * x + coefficients[k]
    return value


@inline
def load_up_to(array: Floats, start: int, count: int) -> Lanes:
    """`load`, for a count that is mostly WIDTH or more."""
    return load(array, start, WIDTH) if count >= WIDTH else load(array, start, count)


@inline
def first_lanes(lanes: Lanes, count: int) -> Lanes:
    """Zeros from `count` on."""
    return lanes if count >= WIDTH else where(positions() < count, lanes, 0.0)


@inline
def sin_squared_pi(x: Lanes) -> Lanes:
    """sin²(πx). The period is 1, so the range reduction is exact for every x."""
    r = x - nearest_whole(x)
    sine = r * horner(r * r, SIN_SERIES)
    return sine * sine


@inline
def sin_pi(x: Lanes) -> Lanes:
    """sin(πx) for |x| < 2^51."""
    rounded = x + _ROUNDER
    r = x - (rounded - _ROUNDER)
    return as_doubles(as_bits(r * horner(r * r, SIN_SERIES)) ^ (as_bits(rounded) << 63))


@inline
def log2(x: Lanes) -> Lanes:
    """log2(x) for a normal x > 0. Zero and the denormals give about −1023."""
    biased = (as_bits(x) + ((1024 << MANTISSA_BITS) - SQRT_HALF_BITS)) >> MANTISSA_BITS
    mantissa = as_doubles(as_bits(x) - ((biased - 1024) << MANTISSA_BITS))  # in [√½, √2)
    s = (mantissa - 1.0) / (mantissa + 1.0)
    return (to_doubles(low_words(biased)) - 1024.0) + s * horner(s * s, LOG_SERIES)


@inline
def exp2(x: Lanes) -> Lanes:
    """2^x for |x| ≤ 1021."""
    rounded = x + _ROUNDER
    r = x - (rounded - _ROUNDER)
    power = 1.0 + r * horner(r, _EXP_SERIES)
    return as_doubles(as_bits(power) + (as_bits(rounded) << MANTISSA_BITS))
