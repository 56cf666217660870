"""Normal numbers of single precision, which are several times as quick to draw as `fill_normal`'s.

They have about seven digits, and reach to 6.6 deviations. That suits a search which spends most
of its time drawing them.
"""

import math

from malsbench.numerics.arrays import Floats
from malsbench.numerics.compiler import inline
from malsbench.numerics.lane_math import horner
from malsbench.numerics.lanes import (
    WIDTH,
    Lanes,
    as_singles,
    as_words,
    square_root,
    store,
    to_singles,
    widened,
)
from malsbench.numerics.streams import WORD_SCALE, Stream, random_bits, words_at
from malsbench.numerics.vector_math import LOG_SERIES, SIN_SERIES

_MANTISSA_BITS, _EXPONENT_BIAS = 23, 127  # of a single-precision number
_ONE_BITS, _SQRT_HALF_BITS, _SIGN_BIT = 0x3F800000, 0x3F3504F3, 31
_SIN_SERIES, _LOG_SERIES = SIN_SERIES[:7], LOG_SERIES[:4]  # the terms that single precision sees
_WORD_BITS = 31  # without the sign


@inline
def fill_quick_normal(stream: Stream, out: Floats) -> None:
    """Standard normal numbers, two at a time by Box and Muller's method."""
    radial_key, angular_key = random_bits(stream), random_bits(stream)
    for start in range(0, len(out), 2 * WIDTH):
        radial, turn = words_at(radial_key, start), words_at(angular_key, start)
        minus_log = _WORD_BITS - _log2(to_singles(radial >> 1) + 0.5)
        radius = square_root(2 * math.log(2) * minus_log)
        radius = as_singles(as_words(radius) ^ (radial << _SIGN_BIT))  # the circle's other half
        angle = to_singles(turn) * WORD_SCALE  # in half turns, from −1/2 to 1/2
        complement = 0.5 - as_singles((as_words(angle) << 1) >> 1)
        store(out, start, len(out) - start, widened(radius * _sin(angle)))
        store(out, start + WIDTH, len(out) - start - WIDTH, widened(radius * _sin(complement)))


@inline
def _sin(half_turns: Lanes) -> Lanes:
    return half_turns * horner(half_turns * half_turns, _SIN_SERIES)


@inline
def _log2(x: Lanes) -> Lanes:
    biased = (as_words(x) + (_ONE_BITS - _SQRT_HALF_BITS)) >> _MANTISSA_BITS
    exponent = biased - _EXPONENT_BIAS
    mantissa = as_singles(as_words(x) - (exponent << _MANTISSA_BITS))  # in [√½, √2)
    s = (mantissa - 1.0) / (mantissa + 1.0)
    return to_singles(exponent) + s * horner(s * s, _LOG_SERIES)
