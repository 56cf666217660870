"""A strand is the variables that one basic function gets: all of them, or its share of a hybrid."""

from typing import NamedTuple

import numpy as np

from malsbench.numerics.arrays import Floats, Integers, aligned_zeros
from malsbench.numerics.compiler import inline
from malsbench.numerics.intrinsics import highest_bit, lowest_bit
from malsbench.numerics.lane_math import load_up_to
from malsbench.numerics.lanes import WIDTH, every_other, padded, store
from malsbench.suites.memory import Memory


class Strand(NamedTuple):
    """Its first `pairs` variables alternate with the other strand's. The rest end the point."""

    pairs: int
    parity: int
    shift: Floats
    z: Floats  # x − shift, up to date in the stale parts and one variable beyond; then zeros
    table: Floats  # the formula's constants or scratch, two padded rows
    parts: int
    stale: Integers


def hybrid_parts(first_share: float, dim: int) -> tuple[Integers, Integers]:
    """The indices of a hybrid's first and second strand."""
    paired = 2 * int(dim * min(first_share, 1 - first_share))
    even, odd, rest = np.arange(0, paired, 2), np.arange(1, paired, 2), np.arange(paired, dim)
    return (even, np.r_[odd, rest]) if first_share <= 0.5 else (np.r_[even, rest], odd)


def new_strand(shift: Floats, pairs: int = 0, parity: int = 0) -> Strand:
    width = padded(len(shift))
    parts = width // WIDTH
    z, table = aligned_zeros(width + 2 * WIDTH), aligned_zeros(2 * width)
    return Strand(pairs, parity, shift, z, table, parts, np.zeros(parts + 1, np.int64))


@inline
def stale_parts(strand: Strand, x: Floats, memory: Memory, changed: int, ring: bool) -> int:
    """List the parts to compute again, and deal their z. A ring ends with its first variable."""
    size, last, count = len(strand.shift), strand.parts - 1, 0
    if 0 <= changed <= len(x) // (4 * WIDTH):
        for k in range(changed):
            start, mask = memory.blocks[k] * WIDTH, memory.masks[k]
            low = _before(strand, start + lowest_bit(mask))
            high = _before(strand, start + highest_bit(mask) + 1)
            if high > low:  # a part also reads the variable after it
                first = strand.stale[count - 1] + 1 if count else 0
                for part in range(max(first, (low - 1) // WIDTH), (high - 1) // WIDTH + 1):
                    strand.stale[count], count = part, count + 1
        if ring and count and strand.stale[0] == 0 and strand.stale[count - 1] != last:
            strand.stale[count], count = last, count + 1
        for part in strand.stale[:count]:
            _deal(strand, x, part * WIDTH, min((part + 1) * WIDTH + 1, size))
    else:
        count = strand.parts
        for part in range(count):
            strand.stale[part] = part
        _deal(strand, x, 0, size)
    if ring:
        strand.z[size] = x[0] - strand.shift[0]
    return count


@inline
def _before(strand: Strand, variable: int) -> int:
    """How many of the strand's variables come before this one of the point."""
    paired = min((variable + 1 - strand.parity) // 2, strand.pairs)
    return min(paired + max(variable - 2 * strand.pairs, 0), len(strand.shift))


@inline
def _deal(strand: Strand, x: Floats, start: int, stop: int) -> None:
    """Whole lanes at a time, so it may write further. Later parts are dealt later."""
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
