"""Hands a point's variables to the basic functions, and finds what has to be computed again.

- A *strand* is the variables that one basic function gets. A plain function has one strand, with
  all the variables. A hybrid has two: with D = 8 and a first share of 0.25, they are x0 x2 and
  x1 x3 x4 x5 x6 x7. To *deal* is to copy them out of the point, less their shifts.
- A *part* is WIDTH neighbouring variables of a strand. Its value is remembered, and it is *stale*
  once one of its variables has changed.
- A strand is a *ring* if its last variable is paired with its first, as in f9.
"""

from typing import NamedTuple

import numpy as np

from malsbench.numerics.arrays import Floats, Integers, aligned_zeros
from malsbench.numerics.compiler import inline, plain_inline
from malsbench.numerics.intrinsics import highest_bit, lowest_bit
from malsbench.numerics.lane_math import load_up_to
from malsbench.numerics.lanes import WIDTH, every_other, padded, store
from malsbench.suites.memory import Memory

_FEW_CHANGED = 4  # if more than one block in so many has changed, computing all is quicker


class Strand(NamedTuple):
    """The variables of one basic function, with the memory in which it works."""

    pairs: int  # so many of its first variables alternate with the other strand's
    parity: int  # 0 if those have the even places of the point, and 1 if the odd ones
    ring: int  # 1 if it is a ring, and else 0
    shift: Floats
    z: Floats  # x − shift, up to date in the stale parts and one variable beyond; then zeros
    table: Floats  # the formula's constants or scratch, two padded rows
    parts: int  # how many it has
    stale: Integers  # starts with the parts that `stale_parts` has listed


def hybrid_parts(first_share: float, dim: int) -> tuple[Integers, Integers]:
    """The indices of a hybrid's first and second strand."""
    paired = 2 * int(dim * min(first_share, 1 - first_share))
    even, odd, rest = np.arange(0, paired, 2), np.arange(1, paired, 2), np.arange(paired, dim)
    return (even, np.r_[odd, rest]) if first_share <= 0.5 else (np.r_[even, rest], odd)


def new_strand(shift: Floats, pairs: int = 0, parity: int = 0, ring: bool = False) -> Strand:
    width = padded(len(shift))
    parts = width // WIDTH
    z, table = aligned_zeros(width + 2 * WIDTH), aligned_zeros(2 * width)
    return Strand(pairs, parity, int(ring), shift, z, table, parts, np.zeros(parts + 1, np.int64))


@plain_inline
def stale_parts(strand: Strand, x: Floats, memory: Memory, changed: int) -> int:
    """List the stale parts in `strand.stale`, deal their variables, and return their number.

    `changed` counts the blocks of the point that `memory` found changed, and is −1 for all.
    """
    size, last, count = len(strand.shift), strand.parts - 1, 0
    if 0 <= changed <= len(x) // (_FEW_CHANGED * WIDTH):
        for k in range(changed):
            start, mask = memory.blocks[k] * WIDTH, memory.masks[k]
            low = _before(strand, start + lowest_bit(mask))
            high = _before(strand, start + highest_bit(mask) + 1)
            if high > low:  # a part also reads the variable after it
                first = strand.stale[count - 1] + 1 if count else 0
                for part in range(max(first, (low - 1) // WIDTH), (high - 1) // WIDTH + 1):
                    strand.stale[count], count = part, count + 1
        if strand.ring and count and strand.stale[0] == 0 and strand.stale[count - 1] != last:
            strand.stale[count], count = last, count + 1
        for part in strand.stale[:count]:
            _deal(strand, x, part * WIDTH, min((part + 1) * WIDTH + 1, size))
    else:
        count = strand.parts
        for part in range(count):
            strand.stale[part] = part
        _deal(strand, x, 0, size)
    if strand.ring:
        strand.z[size] = x[0] - strand.shift[0]
    return count


@inline
def _before(strand: Strand, variable: int) -> int:
    """How many of the strand's variables come before this one of the point."""
    paired = min((variable + 1 - strand.parity) // 2, strand.pairs)
    return min(paired + max(variable - 2 * strand.pairs, 0), len(strand.shift))


@inline
def _deal(strand: Strand, x: Floats, start: int, stop: int) -> None:
    """Set z[start:stop] from the point. It writes whole lanes, so it may set more than that."""
    z, shift, pairs = strand.z, strand.shift, strand.pairs
    for k in range(start, min(stop, pairs), WIDTH):
        i, count = 2 * k + strand.parity, 2 * (pairs - k) - 1
        dealt = every_other(load_up_to(x, i, count), load_up_to(x, i + WIDTH, count - WIDTH))
        store(z, k, WIDTH, dealt - load_up_to(shift, k, pairs - k))
    for k in range(max(start, pairs), stop, WIDTH):
        store(
            z,
            k,
            WIDTH,
            load_up_to(x, k + pairs, len(shift) - k) - load_up_to(shift, k, len(shift) - k),
        )
