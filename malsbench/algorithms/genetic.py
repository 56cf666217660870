"""The steady-state GA (Section 4.1.1)."""

from typing import NamedTuple

from malsbench.algorithms.operators.crossover import Blx, blend
from malsbench.algorithms.operators.mating import Sketch, encode, farthest_mate, renew
from malsbench.algorithms.operators.population import Population, replace_member
from malsbench.numerics.arrays import Floats, clip
from malsbench.numerics.compiler import inline, kernel
from malsbench.numerics.streams import Stream, below, uniform
from malsbench.problem.counting import CountedProblem, evaluate

_BGA_TERMS = 16


class SteadyStateGA(NamedTuple):
    """The paper's genetic algorithm, which makes one child at a time."""

    mates: int
    blx: Blx
    mutation_rate: float
    mutation_range: float
    child: Floats
    sketch: Sketch

    def evolve(
        self, problem: CountedProblem, stream: Stream, population: Population, evals: int
    ) -> None:
        _evolve(self, problem, stream, population, evals)


@kernel
def _evolve(
    ga: SteadyStateGA, problem: CountedProblem, stream: Stream, population: Population, evals: int
) -> None:
    """Breed one child at a time. It takes the place of the worst member if it is better."""
    points, values = population.points, population.values
    worst = _worst(values)
    renew(ga.sketch, points, evals)
    for _ in range(evals):
        if problem.tally.remaining == 0:
            break
        parent = below(stream, len(values))
        mate = farthest_mate(ga.sketch, stream, points, parent, ga.mates)
        blend(ga.blx, problem, stream, points[parent], points[mate], ga.child)
        if uniform(stream) < ga.mutation_rate:
            _mutate(problem, stream, ga.child, ga.mutation_range)
        value = evaluate(problem, ga.child)
        if value < values[worst]:
            replace_member(population, worst, ga.child, value)
            encode(ga.sketch, points, worst)
            worst = _worst(values)


@inline
def _worst(values: Floats) -> int:
    worst, largest = 0, values[0]
    for member in range(1, len(values)):
        if values[member] > largest:
            worst, largest = member, values[member]
    return worst


@inline
def _mutate(problem: CountedProblem, stream: Stream, child: Floats, mutation_range: float) -> None:
    """BGA: one gene moves by ± range · Σ αₖ 2⁻ᵏ, where each αₖ is 1 with probability 1/16."""
    size, term = 0.0, 1.0
    for _ in range(_BGA_TERMS):
        size += term if uniform(stream) < 1.0 / _BGA_TERMS else 0.0
        term /= 2.0
    i = below(stream, len(child))
    lower, upper = problem.lower[i], problem.upper[i]
    step = mutation_range * (upper - lower) * size
    child[i] = clip(child[i] + (step if uniform(stream) < 0.5 else -step), lower, upper)
