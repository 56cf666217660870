"""sin, log2 and exp2 as branch-free polynomials, good to a few ulp.

numba calls the C library for these, one number at a time, which keeps a whole loop scalar.
The coefficients are Chebyshev fits (mpmath.chebyfit), lowest power first.
"""

from typing import Any

import numpy as np

from malsbench.numerics.compiler import inline
from malsbench.numerics.intrinsics import bits_of, float_from

MANTISSA_BITS = 52
EXPONENT_BIAS = 1023
_SQRT_HALF_BITS = 0x3FE6A09E667F3BCD
_SMALLEST_NORMAL = 2.0**-1022
_ROUNDER = 1.5 * 2.0**52  # adding it leaves the nearest integer in the low bits

# sin(πr) / r in powers of r², for |r| ≤ 1/2
_SIN = (
    3.141592653589793,
    -5.167712780049969,
    2.5501640398773007,
    -0.5992645293189447,
    0.0821458865731029,
    -0.007370430505916944,
    0.0004662998161898394,
    -2.1903497074626018e-05,
    7.697826768224191e-07,
)
# log2((1 + s) / (1 − s)) / s in powers of s², for |s| ≤ 3 − 2√2
_LOG = (
    2.8853900817779268,
    0.9617966939259898,
    0.5770780163455203,
    0.4121985858409005,
    0.32059853491395984,
    0.262334352504183,
    0.2209130842311768,
    0.2136589569431927,
)
# (2^r − 1) / r in powers of r, for |r| ≤ 1/2
_EXP = (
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
def horner(x: Any, coefficients: tuple[float, ...]) -> Any:
    """A polynomial of a number, or of lanes."""
    value = coefficients[-1] * x + coefficients[-2]
    for k in range(len(coefficients) - 3, -1, -1):
        value = value * x + coefficients[k]
    return value


@inline
def _polynomial(x: float, coefficients: tuple[float, ...]) -> float:
    """Horner's rule on the even and the odd powers apart, which halves the chain of waits."""
    square = x * x
    last = len(coefficients) - 1
    high, low = coefficients[last], coefficients[last - 1]
    for k in range(last - 2, -1, -1):
        high, low = low, high * square + coefficients[k]
    return low + x * high


@inline
def sin_half_turn(r: float) -> float:
    """sin(πr) for |r| ≤ 1/2."""
    return r * _polynomial(r * r, _SIN)


@inline
def sin_squared_pi(x: float) -> float:
    """sin²(πx). The period is 1, so the range reduction is exact for every x."""
    return sin_half_turn(x - np.rint(x)) ** 2


@inline
def log2(x: float) -> float:
    """log2(x) for a finite x > 0, denormals included. Zero gives −1087."""
    denormal = x < _SMALLEST_NORMAL
    bits = bits_of(x * (2.0**64 if denormal else 1.0))
    exponent = (bits - _SQRT_HALF_BITS) >> MANTISSA_BITS
    mantissa = float_from(bits - (exponent << MANTISSA_BITS))  # in [√½, √2)
    s = (mantissa - 1.0) / (mantissa + 1.0)
    whole = np.float64(np.int32(exponent)) - (64.0 if denormal else 0.0)
    return whole + s * _polynomial(s * s, _LOG)


@inline
def exp2(x: float) -> float:
    """2^x for |x| ≤ 1021."""
    rounded = x + _ROUNDER
    r = x - (rounded - _ROUNDER)
    power = 1.0 + r * _polynomial(r, _EXP)
    return float_from(bits_of(power) + (bits_of(rounded) << MANTISSA_BITS))
