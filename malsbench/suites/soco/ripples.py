"""Computes g(p) = p^0.25 (sin²(50 p^0.1) + 1), which f9, f11 and six hybrids add up.

p is the sum of the squares of two neighbouring variables. A *part* is WIDTH such terms, which are
computed side by side as the lanes of one vector. An angle is counted in *half turns*, or units
of π.

Both roots are powers of u = p^(−1/20). A guess at u in single precision, and a short series in
what the guess missed, give them to a few ulp with no division and no full logarithm.
"""

import math

from malsbench.numerics.arrays import Floats, Integers
from malsbench.numerics.compiler import inline, plain_inline
from malsbench.numerics.lane_math import horner
from malsbench.numerics.lanes import (
    WIDTH,
    Lanes,
    as_bits,
    as_singles,
    as_words,
    load,
    low_words,
    nearest_whole,
    store,
    to_singles,
    total,
    widened,
)


def _binomial_series(power: float, factor: float) -> tuple[float, ...]:
    """factor · (1 + e)^power, up to e³."""
    return tuple(factor * math.prod((power - i) / (i + 1) for i in range(k)) for k in range(4))


# Chebyshev fits, lowest power first: log2(1 + m) on [0, 1], and 2^r on [−1/2, 1/2]
_LOG = (0.00011457996, 1.4368749, -0.67088268, 0.31226948, -0.078440676)
_EXP = (1.0, 0.69312105, 0.24022349, 0.055921976, 0.0096663685)
# 1 + sin²(πr) in powers of r², for |r| ≤ 1/2
_RIPPLE = (
    1.0,
    9.869604401089342,
    -32.46969701133157,
    42.72840860318588,
    -30.122320680781247,
    13.213128295265513,
    -3.9517670610208064,
    0.8571869223628276,
    -0.1409622851782889,
    0.01806899566712916,
    -0.001679838127445787,
)
_TO_QUARTER, _TO_TURNS = _binomial_series(-0.75, 1.0), _binomial_series(-0.9, 50 / math.pi)
_ROUNDER = 1.5 * 2.0**23  # adding it leaves the nearest integer in a single's low bits
# The layout of floating-point numbers, from which `_guess` reads a logarithm
_SCALE_POWER = 60  # p is multiplied by 2 to this power, so that a denormal number becomes normal
_SCALE = 2.0**_SCALE_POWER
_EXPONENT_OFFSET = 1023 + _SCALE_POWER  # a double's bias, and that scale
_HIGH_MANTISSA_BITS = 20  # in the upper half of a double
_SINGLE_MANTISSA_BITS = 23
_WIDENING = _SINGLE_MANTISSA_BITS - _HIGH_MANTISSA_BITS
_SINGLE_MANTISSA_MASK = 2**_SINGLE_MANTISSA_BITS - 1
_SINGLE_ONE = 0x3F800000  # the bits of 1.0
_POWER_OF_U = -1 / 20


@inline
def _guess(p: Lanes) -> Lanes:
    """About five digits of u = p^(−1/20), as 2 to the power of −log2(p) / 20."""
    high = low_words(as_bits(p * _SCALE) >> 32)
    mantissa = as_singles((high << _WIDENING) & _SINGLE_MANTISSA_MASK | _SINGLE_ONE) - 1.0
    exponent = to_singles((high >> _HIGH_MANTISSA_BITS) - _EXPONENT_OFFSET)
    power = _POWER_OF_U * (exponent + horner(mantissa, _LOG))
    rounded = power + _ROUNDER
    fraction = horner(power - (rounded - _ROUNDER), _EXP)
    return widened(as_singles(as_words(fraction) + (as_words(rounded) << _SINGLE_MANTISSA_BITS)))


@inline
def _roots(p: Lanes, u: Lanes) -> tuple[Lanes, Lanes]:
    """From the guess u, compute p^0.25, and 50 p^0.1 in half turns."""
    square = u * u
    cube = square * u
    fifth = cube * square
    quarter = p * (fifth * fifth) * fifth
    miss = quarter * fifth - 1.0
    return quarter * horner(miss, _TO_QUARTER), quarter * cube * horner(miss, _TO_TURNS)


@plain_inline
def note_sums_of_g(work: Floats, parts: Integers, values: Floats) -> None:
    """Store in `values` the sum of g over each of the listed parts.

    `work` has WIDTH numbers p for each of them, and its second half is scratch. Three short loops
    overlap in the processor far better than one long one.
    """
    scratch, count = work[len(work) // 2 :], len(parts) * WIDTH
    for i in range(0, count, WIDTH):
        store(scratch, i, WIDTH, _guess(load(work, i, WIDTH)))
    for i in range(0, count, WIDTH):
        quarter, turns = _roots(load(work, i, WIDTH), load(scratch, i, WIDTH))
        store(work, i, WIDTH, quarter)
        store(scratch, i, WIDTH, turns)
    for k in range(len(parts)):
        turns = load(scratch, k * WIDTH, WIDTH)
        r = turns - nearest_whole(turns)
        values[parts[k]] = total(load(work, k * WIDTH, WIDTH) * horner(r * r, _RIPPLE))
