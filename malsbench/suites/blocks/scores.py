"""The scores of a block, plain as in CEC 2010, or after the maps O, A and L as in CEC 2013.

They are computed from `layout.v`, in several short loops. Those overlap in the processor far better
than one long one.
"""

import math

from malsbench.numerics.arrays import Floats, Integers
from malsbench.numerics.compiler import inline
from malsbench.numerics.intrinsics import add
from malsbench.numerics.lane_math import exp2, horner, log2, sin_pi
from malsbench.numerics.lanes import (
    WIDTH,
    Lanes,
    larger,
    load,
    magnitude,
    repeated,
    smaller,
    square_root,
    store,
    total,
    where,
)
from malsbench.suites import sums
from malsbench.suites.blocks.layout import Layout
from malsbench.suites.blocks.recipe import SCORES

_ELLIPTIC, _RASTRIGIN, _ACKLEY, _SCHWEFEL, _ROSENBROCK, _SPHERE = range(len(SCORES))
_HALF_TURNS = math.log(2) / math.pi  # in sin(h), for each unit of log2 |v|
# The organisers' constants of the map O: its amplitude, and a and b for each sign of v
_AMPLITUDE = 0.049
_A_ABOVE_0, _A_BELOW_0, _B_ABOVE_0, _B_BELOW_0 = 10.0, 5.5, 7.9, 3.1
_WOBBLE = tuple(_AMPLITUDE**k / math.factorial(k) for k in range(10))  # exp(0.049 s), for |s| ≤ 2
_LARGEST_POWER = 1020.0  # of two, which a double still holds


@inline
def _oscillate(layout: Layout, parts: Integers) -> None:
    """O(v) = v exp(0.049 (sin a·h + sin b·h)). It leaves log2 |O(v)| in `logs`, for A."""
    v, logs, waves = layout.v, layout.logs, layout.z
    for part in parts:
        store(logs, part * WIDTH, WIDTH, log2(magnitude(load(v, part * WIDTH, WIDTH))))
    for part in parts:
        i = part * WIDTH
        positive, h = load(v, i, WIDTH) > 0.0, load(logs, i, WIDTH)
        a = where(positive, repeated(_A_ABOVE_0 * _HALF_TURNS), _A_BELOW_0 * _HALF_TURNS)
        store(waves, i, WIDTH, sin_pi(a * h))
        b = where(positive, repeated(_B_ABOVE_0 * _HALF_TURNS), _B_BELOW_0 * _HALF_TURNS)
        store(waves, i, WIDTH, load(waves, i, WIDTH) + sin_pi(b * h))
    for part in parts:
        i = part * WIDTH
        wave = load(waves, i, WIDTH)
        store(v, i, WIDTH, load(v, i, WIDTH) * horner(wave, _WOBBLE))
        store(logs, i, WIDTH, load(logs, i, WIDTH) + _AMPLITUDE / math.log(2) * wave)


@inline
def _skew(layout: Layout, parts: Integers) -> None:
    """A(u) = u · u^(0.2 t √u). With √u taken as 0, the entries that are not positive stay."""
    for part in parts:
        i = part * WIDTH
        root = square_root(larger(load(layout.v, i, WIDTH), repeated(0.0)))
        power = load(layout.slopes, i, WIDTH) * root * load(layout.logs, i, WIDTH)
        store(layout.logs, i, WIDTH, smaller(power, repeated(_LARGEST_POWER)))
    for part in parts:
        i = part * WIDTH
        store(layout.v, i, WIDTH, load(layout.v, i, WIDTH) * exp2(load(layout.logs, i, WIDTH)))


@inline
def note_parts(layout: Layout, score: int, parts: Integers, values: Floats) -> None:
    """Renew the values of some parts that have one score."""
    is_skewed = score in (_RASTRIGIN, _ACKLEY, _SCHWEFEL)
    if layout.distorted and (is_skewed or score == _ELLIPTIC):
        _oscillate(layout, parts)
    if layout.distorted and is_skewed:
        _skew(layout, parts)
    v, scales, stride = layout.v, layout.scales, len(layout.counts)
    if score in (_ELLIPTIC, _SPHERE):
        for part in parts:
            u = load(v, part * WIDTH, WIDTH)
            values[part] = total(load(scales, part * WIDTH, WIDTH) * u * u)
    elif score == _RASTRIGIN:
        for part in parts:
            values[part] = sums.rastrigin_part(_stretched(layout, part))
    elif score == _ACKLEY:
        for part in parts:
            sums.note_ackley_part(_stretched(layout, part), values, part, stride)
    elif score == _SCHWEFEL:
        for part in parts:
            u = load(v, part * WIDTH, WIDTH)
            sums.note_schwefel_part(u, layout.counts[part], values, part, stride)


@inline
def _stretched(layout: Layout, part: int) -> Lanes:
    """A part of `v`, after the map L if the function is distorted."""
    u = load(layout.v, part * WIDTH, WIDTH)
    return u * load(layout.scales, part * WIDTH, WIDTH) if layout.distorted else u


@inline
def block_score(layout: Layout, block: int, values: Floats) -> float:
    """The score of a block, from the values of its parts."""
    score, first, size = layout.scores[block], layout.first_parts[block], layout.sizes[block]
    if score == _ACKLEY:
        return sums.ackley_of(values[first:], len(layout.counts), size)
    if score == _SCHWEFEL:
        return sums.schwefel_of(values[first:], len(layout.counts), size)
    if score == _ROSENBROCK:  # a term joins two parts, so it is only remembered whole
        u, result = layout.v[first * WIDTH :], 0.0
        for i in range(size - 1):
            result = add(result, (u[i] - 1.0) ** 2)
            result = add(result, 100.0 * (u[i] * u[i] - u[i + 1]) ** 2)
        return result
    return sums.sum_of(values[first : layout.first_parts[block + 1]])
