"""The scores of a block, plain as in CEC 2010, or after the maps O, A and L as in CEC 2013.

A `note_` function renews the values of the listed parts from `layout.v`. Short loops overlap in the
processor far better than one long one.
"""

import math

from malsbench.numerics.arrays import Floats, Integers
from malsbench.numerics.compiler import inline, plain_inline
from malsbench.numerics.lane_math import exp2, horner, log2, sin_pi
from malsbench.numerics.lanes import (
    WIDTH,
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
def _oscillate_and_skew(layout: Layout, parts: Integers) -> None:
    """A(u) = u · u^(0.2 t √u). With √u taken as 0, the entries that are not positive stay."""
    _oscillate(layout, parts)
    for part in parts:
        i = part * WIDTH
        root = square_root(larger(load(layout.v, i, WIDTH), repeated(0.0)))
        power = load(layout.slopes, i, WIDTH) * root * load(layout.logs, i, WIDTH)
        store(layout.logs, i, WIDTH, smaller(power, repeated(_LARGEST_POWER)))
    for part in parts:
        i = part * WIDTH
        store(layout.v, i, WIDTH, load(layout.v, i, WIDTH) * exp2(load(layout.logs, i, WIDTH)))


@plain_inline
def note_elliptic(layout: Layout, parts: Integers, values: Floats) -> None:
    for part in parts:
        u = load(layout.v, part * WIDTH, WIDTH)
        values[part] = total(load(layout.scales, part * WIDTH, WIDTH) * u * u)


@plain_inline
def note_rastrigin(layout: Layout, parts: Integers, values: Floats) -> None:
    for part in parts:
        values[part] = sums.rastrigin_part(load(layout.v, part * WIDTH, WIDTH))


@plain_inline
def note_ackley(layout: Layout, parts: Integers, values: Floats) -> None:
    for part in parts:
        sums.note_ackley_part(load(layout.v, part * WIDTH, WIDTH), values, part, len(layout.counts))


@plain_inline
def note_schwefel(layout: Layout, parts: Integers, values: Floats) -> None:
    for part in parts:
        u = load(layout.v, part * WIDTH, WIDTH)
        sums.note_schwefel_part(u, layout.counts[part], values, part, len(layout.counts))


@plain_inline
def note_distorted_elliptic(layout: Layout, parts: Integers, values: Floats) -> None:
    _oscillate(layout, parts)
    note_elliptic(layout, parts, values)


@plain_inline
def note_distorted_rastrigin(layout: Layout, parts: Integers, values: Floats) -> None:
    _oscillate_and_skew(layout, parts)
    for part in parts:
        u = load(layout.v, part * WIDTH, WIDTH) * load(layout.scales, part * WIDTH, WIDTH)
        values[part] = sums.rastrigin_part(u)


@plain_inline
def note_distorted_ackley(layout: Layout, parts: Integers, values: Floats) -> None:
    _oscillate_and_skew(layout, parts)
    for part in parts:
        u = load(layout.v, part * WIDTH, WIDTH) * load(layout.scales, part * WIDTH, WIDTH)
        sums.note_ackley_part(u, values, part, len(layout.counts))


@plain_inline
def note_distorted_schwefel(layout: Layout, parts: Integers, values: Floats) -> None:
    _oscillate_and_skew(layout, parts)
    note_schwefel(layout, parts, values)


@plain_inline
def plain_sum(values: Floats, stride: int, count: int) -> float:
    return sums.sum_of(values[: -(-count // WIDTH)])
