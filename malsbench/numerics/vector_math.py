"""sin and log2 as branch-free polynomials, good to a few ulp.

numba calls the C library for these, one number at a time, which keeps a whole loop scalar.
The coefficients are Chebyshev fits (mpmath.chebyfit), lowest power first.
"""

import numpy as np

from malsbench.numerics.compiler import inline
from malsbench.numerics.intrinsics import bits_of, float_from

MANTISSA_BITS = 52
EXPONENT_BIAS = 1023
SQRT_HALF_BITS = 0x3FE6A09E667F3BCD
_SMALLEST_NORMAL = 2.0**-1022

# sin(πr) / r in powers of r², for |r| ≤ 1/2
SIN_SERIES = (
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
LOG_SERIES = (
    2.8853900817779268,
    0.9617966939259898,
    0.5770780163455203,
    0.4121985858409005,
    0.32059853491395984,
    0.262334352504183,
    0.2209130842311768,
    0.2136589569431927,
)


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
    return r * _polynomial(r * r, SIN_SERIES)


@inline
def log2(x: float) -> float:
    """log2(x) for a finite x > 0, denormals included. Zero gives −1087."""
    denormal = x < _SMALLEST_NORMAL
    bits = bits_of(x * (2.0**64 if denormal else 1.0))
    exponent = (bits - SQRT_HALF_BITS) >> MANTISSA_BITS
    mantissa = float_from(bits - (exponent << MANTISSA_BITS))  # in [√½, √2)
    s = (mantissa - 1.0) / (mantissa + 1.0)
    whole = np.float64(np.int32(exponent)) - (64.0 if denormal else 0.0)
    return whole + s * _polynomial(s * s, LOG_SERIES)
