"""jDE (Brest et al., 2006) with exponential crossover, as the population method of Fig. 1."""

from typing import NamedTuple

from malsbench.algorithms.de import mutant_run, swap_run
from malsbench.algorithms.operators.population import Population
from malsbench.numerics.arrays import Floats
from malsbench.numerics.compiler import kernel
from malsbench.numerics.streams import Stream, below, uniform
from malsbench.problem.counting import CountedProblem, evaluate


class SelfAdaptingDE(NamedTuple):
    """Each member carries its own F and CR, and keeps new ones when their trial wins."""

    weights: Floats
    crossover_rates: Floats
    renewal_rate: float  # τ
    genes: Floats

    def evolve(
        self, problem: CountedProblem, stream: Stream, population: Population, evals: int
    ) -> None:
        _evolve(self, problem, stream, population, evals)


@kernel
def _evolve(
    de: SelfAdaptingDE, problem: CountedProblem, stream: Stream, population: Population, evals: int
) -> None:
    """A trial changes few genes, so a member that takes one counts as the same member."""
    points, values = population.points, population.values
    first = below(stream, len(values))
    for turn in range(first, first + evals):
        if problem.tally.remaining == 0:
            break
        member = turn % len(values)
        weight, rate = de.weights[member], de.crossover_rates[member]
        if uniform(stream) < de.renewal_rate:
            weight = 0.1 + 0.9 * uniform(stream)
        if uniform(stream) < de.renewal_rate:
            rate = uniform(stream)
        start, length = mutant_run(problem, stream, points, member, weight, rate, de.genes)
        swap_run(points[member], de.genes, start, length)
        value = evaluate(problem, points[member])
        if value <= values[member]:
            values[member], de.weights[member], de.crossover_rates[member] = value, weight, rate
        else:
            swap_run(points[member], de.genes, start, length)
