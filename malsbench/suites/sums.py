"""Formulas that both suites have, in parts of WIDTH variables.

A part has up to three values. They lie in `values` as three rows, `stride` apart.
"""

import math

from malsbench.numerics.arrays import Floats
from malsbench.numerics.compiler import inline, plain_inline
from malsbench.numerics.intrinsics import add
from malsbench.numerics.lane_math import first_lanes, sin_squared_pi
from malsbench.numerics.lanes import WIDTH, Lanes, running_totals, total

VALUES_PER_PART = 3


@inline
def sum_of(values: Floats) -> float:
    result = 0.0
    for i in range(len(values)):
        result = add(result, values[i])
    return result


@inline
def rastrigin_part(z: Lanes) -> float:
    return float(total(z * z + 20.0 * sin_squared_pi(z)))


@inline
def note_ackley_part(z: Lanes, values: Floats, part: int, stride: int) -> None:
    values[part], values[stride + part] = total(z * z), total(sin_squared_pi(z))


@plain_inline
def ackley_of(values: Floats, stride: int, count: int) -> float:
    """Of `count` variables, whose parts are the first of `values`."""
    parts = -(-count // WIDTH)
    squares, ripples = sum_of(values[:parts]), sum_of(values[stride : stride + parts])
    bowl = -20.0 * math.expm1(-0.2 * math.sqrt(squares / count))
    return bowl - math.e * math.expm1(-2.0 * ripples / count)


@inline
def note_schwefel_part(z: Lanes, count: int, values: Floats, part: int, stride: int) -> None:
    """Only the first `count` lanes are variables."""
    sums = first_lanes(running_totals(z), count)
    values[part], values[stride + part] = total(z), total(sums)
    values[2 * stride + part] = total(sums * sums)


@plain_inline
def schwefel_of(values: Floats, stride: int, count: int) -> float:
    """Σ (z₀ + … + zᵢ)², with each part's Σ (before + s)² multiplied out.

    before² is itself a term of the sum, so that cancels little.
    """
    result, before = 0.0, 0.0
    for part in range(-(-count // WIDTH)):
        size = min(WIDTH, count - part * WIDTH)
        cross = size * before + 2.0 * values[stride + part]
        result += before * cross + values[2 * stride + part]
        before += values[part]
    return result
