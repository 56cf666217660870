"""BLX-α, which the steady-state GA and CHC share."""

from typing import NamedTuple

from malsbench.numerics.arrays import Floats
from malsbench.numerics.compiler import inline
from malsbench.numerics.lanes import WIDTH, Lanes, larger, load, smaller, store, to_doubles
from malsbench.numerics.streams import WORD_SCALE, Stream, next_words, random_bits, words_at
from malsbench.problem.counting import CountedProblem


class Blx(NamedTuple):
    """The settings of blend crossover, which draws a gene around its parents' genes."""

    alpha: float
    cut: bool  # at a bound: cut the interval and then draw, or else draw and then clip


@inline
def blend(
    blx: Blx, problem: CountedProblem, stream: Stream, parent: Floats, mate: Floats, child: Floats
) -> None:
    """Each gene is uniform on the parents' interval, widened by α of its length at both ends."""
    words, rest = words_at(random_bits(stream), 0), len(child) % WIDTH
    whole = len(child) - rest
    for i in range(0, whole, WIDTH):
        store(child, i, WIDTH, _genes(blx, problem, words, parent, mate, i, WIDTH))
        words = next_words(words)
    if rest > 0:
        store(child, whole, rest, _genes(blx, problem, words, parent, mate, whole, rest))


@inline
def _genes(
    blx: Blx,
    problem: CountedProblem,
    words: Lanes,
    parent: Floats,
    mate: Floats,
    start: int,
    count: int,
) -> Lanes:
    first, second = load(parent, start, count), load(mate, start, count)
    low, high = smaller(first, second), larger(first, second)
    low, high = low - blx.alpha * (high - low), high + blx.alpha * (high - low)
    if blx.cut:
        low = larger(low, load(problem.lower, start, count))
        high = smaller(high, load(problem.upper, start, count))
        return _between(low, high, words)
    genes = larger(_between(low, high, words), load(problem.lower, start, count))
    return smaller(genes, load(problem.upper, start, count))


@inline
def _between(low: Lanes, high: Lanes, words: Lanes) -> Lanes:
    return low + (0.5 + WORD_SCALE * to_doubles(words)) * (high - low)
