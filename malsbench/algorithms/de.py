"""Differential evolution, rand/1/exp (Storn and Price, 1997; Section 7)."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from malsbench.algorithms.base import MAX_MEMBERS, Algorithm, parameter
from malsbench.algorithms.operators.population import Population, random_gene, random_population
from malsbench.numerics.arrays import Floats, Integers
from malsbench.numerics.compiler import inline, kernel
from malsbench.numerics.streams import Stream, below, new_stream, other_than, uniform
from malsbench.problem.counting import CountedProblem, evaluate

_GENERATIONS_PER_CALL = 10


class Trials(NamedTuple):
    """This generation's trials, each as the run of genes that it changes."""

    genes: Floats
    starts: Integers
    lengths: Integers


@dataclass(frozen=True)
class DifferentialEvolution(Algorithm):
    """Differential evolution, rand/1/exp: the paper's strongest reference."""

    population: int = parameter(60, "members", 4, MAX_MEMBERS)
    weight: float = parameter(0.5, "scale of the difference vector (F)", 0, 2)
    crossover_rate: float = parameter(0.9, "chance that a trial takes one more gene (CR)", 0, 1)

    def search(self, problem: CountedProblem, rng: np.random.Generator) -> Iterator[None]:
        stream, size = new_stream(rng), self.population
        population = random_population(problem, stream, size)
        trials = Trials(np.empty((size, problem.dim)), np.zeros(size, int), np.zeros(size, int))
        while not problem.finished:
            _generations(problem, stream, population, trials, self.weight, self.crossover_rate)
            yield


@kernel
def _generations(
    problem: CountedProblem,
    stream: Stream,
    population: Population,
    trials: Trials,
    weight: float,
    crossover_rate: float,
) -> None:
    """A trial changes few genes of its parent, so it is made in place, and undone if it loses."""
    points, values, size = population.points, population.values, len(population.values)
    genes, starts, lengths = trials
    for generation in range(_GENERATIONS_PER_CALL):
        for member in range(size):
            starts[member], lengths[member] = mutant_run(
                problem, stream, points, member, weight, crossover_rate, genes[member]
            )
        for turn in range(size):
            # To and fro, so that a generation begins with the members that are still in the cache
            member = size - 1 - turn if generation % 2 else turn
            swap_run(points[member], genes[member], starts[member], lengths[member])
            value = evaluate(problem, points[member])
            if value <= values[member]:
                values[member] = value
            else:
                swap_run(points[member], genes[member], starts[member], lengths[member])


@inline
def mutant_run(
    problem: CountedProblem,
    stream: Stream,
    points: Floats,
    member: int,
    weight: float,
    crossover_rate: float,
    genes: Floats,
) -> tuple[int, int]:
    """Write the genes that a trial changes into `genes`; return their start and their number."""
    base, plus, minus = _three_others(stream, len(points), member)
    dim = len(genes)
    start = i = below(stream, dim)
    length = 0
    while True:
        gene = points[base, i] + weight * (points[plus, i] - points[minus, i])
        inside = problem.lower[i] <= gene <= problem.upper[i]
        genes[length] = gene if inside else random_gene(problem, stream, i)
        length += 1
        i = i + 1 if i + 1 < dim else 0
        if length == dim or uniform(stream) >= crossover_rate:
            return start, length


@inline
def swap_run(point: Floats, genes: Floats, start: int, length: int) -> None:
    i = start
    for k in range(length):
        point[i], genes[k] = genes[k], point[i]
        i = i + 1 if i + 1 < len(point) else 0


@inline
def _three_others(stream: Stream, size: int, member: int) -> tuple[int, int, int]:
    first = second = third = other_than(stream, size, member)
    while second == first:
        second = other_than(stream, size, member)
    while third in (first, second):
        third = other_than(stream, size, member)
    return first, second, third
