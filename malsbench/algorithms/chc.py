"""Real-coded CHC (Eshelman, 1991; Eshelman and Schaffer, 1993; Section 7)."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from malsbench.algorithms.base import MAX_MEMBERS, Algorithm, parameter
from malsbench.algorithms.operators.crossover import Blx, blend
from malsbench.algorithms.operators.population import random_gene, random_population
from malsbench.numerics.arrays import (
    Floats,
    Integers,
    Record,
    aligned,
    copy,
    insert_sorted,
    record,
    record_type,
)
from malsbench.numerics.compiler import inline, kernel
from malsbench.numerics.intrinsics import count_ones
from malsbench.numerics.streams import Stream, below, new_stream, uniform
from malsbench.problem.counting import CountedProblem, evaluate

_GENERATIONS_PER_CALL = 20
_STATE = record_type(threshold=np.int64)


class Brood(NamedTuple):
    """Rows for the parents and as many children. Selection moves row numbers, never rows."""

    state: Record
    points: Floats
    values: Floats
    codes: Integers  # each gene's Gray code
    rows: Integers  # the parents, best first, and then the free rows
    couples: Integers
    levels: Floats  # code steps per unit of each variable
    blx: Blx
    first_threshold: int
    divergence: float


@dataclass(frozen=True)
class Chc(Algorithm):
    """Real-coded CHC: elitist selection, incest prevention and cataclysmic restarts."""

    population: int = parameter(50, "members", 2, MAX_MEMBERS)
    blx_alpha: float = parameter(0.5, "how far a child may lie beyond its parents (α)", 0, 10)
    blx_cut: bool = parameter(True, "BLX cuts its interval at a bound; false clips the gene")
    bits: int = parameter(20, "length of a gene's Gray code", 1, 30)
    threshold_share: float = parameter(0.25, "first mating threshold, as a share of all bits", 0, 1)
    divergence: float = parameter(0.35, "share of the best's genes redrawn at a restart", 0, 1)

    def search(self, problem: CountedProblem, rng: np.random.Generator) -> Iterator[None]:
        """Evolve one pool of parents and children, which restarts when its threshold runs out."""
        stream, size, dim = new_stream(rng), self.population, problem.dim
        parents = random_population(problem, stream, size)
        first_threshold = int(self.threshold_share * self.bits * dim)
        pool = Brood(
            state=record(_STATE, threshold=first_threshold),
            points=aligned(2 * size, dim),
            values=np.resize(parents.values, 2 * size),
            codes=aligned(2 * size, dim, dtype=np.uint32),
            rows=np.r_[np.argsort(parents.values, kind="stable"), size : 2 * size],
            couples=np.empty(size, np.int64),
            levels=(2**self.bits - 1) / np.maximum(problem.upper - problem.lower, 1e-290),
            blx=Blx(self.blx_alpha, self.blx_cut),
            first_threshold=first_threshold,
            divergence=self.divergence,
        )
        pool.points[:size] = parents.points
        for row in range(size):
            _encode(pool, problem, row)
        while not problem.finished:
            _generations(pool, problem, stream)
            yield


@kernel
def _generations(pool: Brood, problem: CountedProblem, stream: Stream) -> None:
    for _ in range(_GENERATIONS_PER_CALL):
        if _select(pool, problem, _breed(pool, problem, stream)):
            continue
        pool.state.threshold -= 1
        if pool.state.threshold <= 0:
            _restart(pool, problem, stream)


@inline
def _breed(pool: Brood, problem: CountedProblem, stream: Stream) -> int:
    """Pair the parents at random, and return how many children they had."""
    couples, size = pool.couples, len(pool.couples)
    for k in range(size):
        other = below(stream, k + 1)
        couples[k] = couples[other]
        couples[other] = pool.rows[k]
    children = 0
    for k in range(0, size - 1, 2):
        parent, mate = couples[k], couples[k + 1]
        if _hamming(pool.codes[parent], pool.codes[mate]) > 2 * pool.state.threshold:
            for _ in range(2):
                row = pool.rows[size + children]
                child = pool.points[row]
                blend(pool.blx, problem, stream, pool.points[parent], pool.points[mate], child)
                pool.values[row] = evaluate(problem, child)
                children += 1
    return children


@inline
def _select(pool: Brood, problem: CountedProblem, children: int) -> bool:
    """Keep the best of parents and children, parents first in a tie. Did any child stay?"""
    rows, size = pool.rows, len(pool.couples)
    stayed = False
    for k in range(size, size + children):
        child, worst = rows[k], rows[size - 1]
        if pool.values[child] < pool.values[worst]:
            rows[k] = worst
            insert_sorted(rows, size - 1, child, pool.values)
            _encode(pool, problem, child)
            stayed = True
    return stayed


@inline
def _restart(pool: Brood, problem: CountedProblem, stream: Stream) -> None:
    """Every other member becomes a copy of the best, with some genes drawn anew."""
    best = pool.points[pool.rows[0]]
    for k in range(1, len(pool.couples)):
        row = pool.rows[k]
        point = pool.points[row]
        copy(best, point)
        for i in range(len(point)):
            if uniform(stream) < pool.divergence:
                point[i] = random_gene(problem, stream, i)
        pool.values[row] = evaluate(problem, point)
        _encode(pool, problem, row)
        insert_sorted(pool.rows, k, row, pool.values)
    pool.state.threshold = pool.first_threshold


@kernel
def _encode(pool: Brood, problem: CountedProblem, row: int) -> None:
    point, codes = pool.points[row], pool.codes[row]
    for i in range(len(point)):
        level = np.int32((point[i] - problem.lower[i]) * pool.levels[i] + 0.5)
        codes[i] = level ^ (level >> 1)


@inline
def _hamming(first: Integers, second: Integers) -> int:
    total = 0
    for i in range(len(first)):
        total += count_ones(first[i] ^ second[i])
    return total
