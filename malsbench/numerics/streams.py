"""Random numbers for kernels: SplitMix64 (Steele, Lea and Flood, 2014).

Its n-th output is a hash of a counter, so a loop that draws many numbers vectorises.
"""

import math
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from malsbench.numerics.arrays import Floats, Integers, aligned
from malsbench.numerics.compiler import inline, kernel
from malsbench.numerics.intrinsics import float_from
from malsbench.numerics.lanes import WIDTH, Lanes, positions, store
from malsbench.numerics.vector_math import log2, sin_half_turn

Stream: TypeAlias = NDArray[np.uint64]  # one element: the counter
Words: TypeAlias = NDArray[np.int32]

_GAMMA = np.uint64(0x9E3779B97F4A7C15)
_ONE_BITS = np.uint64(0x3FF0000000000000)
WORD_SCALE = 2.0**-32  # a random word times this is uniform on [−1/2, 1/2)


def new_stream(rng: np.random.Generator) -> Stream:
    """A random stream for kernels, seeded from a NumPy generator."""
    return rng.integers(0, 2**64, size=1, dtype=np.uint64)


def word_buffer(count: int) -> Words:
    """Room for at least `count` words."""
    return aligned(count + -count % WIDTH, dtype=np.int32)


@inline
def _hash(z: np.uint64) -> np.uint64:
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@inline
def _unit(bits: np.uint64) -> float:
    return float_from((bits >> np.uint64(12)) | _ONE_BITS) - 1.0


@inline
def random_bits(stream: Stream) -> np.uint64:
    stream[0] += _GAMMA
    return _hash(stream[0])


@inline
def uniform(stream: Stream) -> float:
    """Uniform on [0, 1)."""
    return _unit(random_bits(stream))


@inline
def below(stream: Stream, count: int) -> int:
    """Uniform on 0 … count − 1."""
    return int(uniform(stream) * count)


@inline
def other_than(stream: Stream, count: int, taken: int) -> int:
    """Uniform on 0 … count − 1, leaving out `taken`."""
    drawn = below(stream, count - 1)
    return drawn + (drawn >= taken)


@inline
def shuffle(stream: Stream, items: Integers) -> None:
    """Put the items into a random order, by Fisher and Yates's method."""
    for last in range(len(items) - 1, 0, -1):
        other = below(stream, last + 1)
        items[last], items[other] = items[other], items[last]


@inline
def words_at(key: np.uint64, start: int) -> Lanes:
    """Random 32-bit words: those from `start` on, of the sequence that some random bits name.

    The hash is Wellons's lowbias32, since AVX2 has no multiplication of 64-bit numbers.
    """
    z = positions() * 0x9E3779B9 + (np.int64(key) + start * 0x9E3779B9)
    z = (z ^ (z >> 16)) * 0x7FEB352D
    z = (z ^ (z >> 15) ^ np.int64(key >> np.uint64(32))) * 0x846CA68B
    return z ^ (z >> 16)


@inline
def next_words(words: Lanes) -> Lanes:
    """A congruential step in each lane (L'Ecuyer's multiplier), for a short run from `words_at`.

    It costs a fifth of the hash. Use the words as fractions: their lowest bits are weak.
    """
    return words * 747796405 + 1


@inline
def fill_words(stream: Stream, words: Words) -> None:
    """The length of `words` is a multiple of WIDTH."""
    key = random_bits(stream)
    for start in range(0, len(words), WIDTH):
        store(words, start, WIDTH, words_at(key, start))


@kernel
def fill_normal(stream: Stream, out: Floats) -> None:
    """Standard normal numbers, two at a time by Box and Muller's method."""
    half = len(out) // 2
    sines, cosines = out[:half], out[half:]
    counter = stream[0]
    for i in range(half):
        sines[i], cosines[i] = _normal_pair(counter)
        counter += _GAMMA + _GAMMA
    if len(out) % 2:
        out[-1], _ = _normal_pair(counter)
        counter += _GAMMA + _GAMMA
    stream[0] = counter


@inline
def _normal_pair(counter: np.uint64) -> tuple[float, float]:
    radial, angular = _hash(counter + _GAMMA), _hash(counter + _GAMMA + _GAMMA)
    radius = math.sqrt(-2.0 * math.log(2.0) * log2(1.0 - _unit(radial)))
    radius = radius if angular & np.uint64(1) else -radius  # the other half of the circle
    turn = _unit(angular) - 0.5
    return radius * sin_half_turn(turn), radius * sin_half_turn(0.5 - abs(turn))
