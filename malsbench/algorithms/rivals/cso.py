"""The competitive swarm optimiser (Cheng and Jin, 2015)."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from malsbench.algorithms.base import MAX_MEMBERS, Algorithm, parameter
from malsbench.algorithms.operators.population import Population, random_population
from malsbench.numerics.arrays import Floats, Integers, add_scaled, aligned_zeros, clip
from malsbench.numerics.compiler import inline, kernel
from malsbench.numerics.lanes import padded
from malsbench.numerics.streams import (
    WORD_SCALE,
    Stream,
    Words,
    fill_words,
    new_stream,
    shuffle,
    word_buffer,
)
from malsbench.problem.counting import CountedProblem, evaluate

# The authors' settings for non-separable functions, each from the dimension that is its key
_PARTICLES = {0: 100, 1000: 500, 2000: 1000, 5000: 1500}
_PHI = {0: 0.0, 500: 0.05, 1000: 0.1, 2000: 0.2}
_NEGLIGIBLE = 1e-290  # a smaller velocity becomes 0, since denormal numbers are very slow


class Swarm(NamedTuple):
    """The particles of CSO, and its working memory."""

    particles: Population
    velocities: Floats
    centre: Floats  # the mean position, at the start of the generation
    next_centre: Floats  # it is summed up meanwhile, so that each row is touched only once
    order: Integers
    words: Words  # three for each variable


@dataclass(frozen=True)
class Cso(Algorithm):
    """CSO, the competitive swarm: in each random pair, the loser learns from the winner."""

    population: int = parameter(0, "particles; 0 for the authors' number at this D", 0, MAX_MEMBERS)
    phi: float = parameter(-1.0, "pull towards the swarm's mean; below 0 for the authors'", -1, 10)

    def evaluation_cost(self, dim: int) -> float:
        return 3 * super().evaluation_cost(dim)

    def search(self, problem: CountedProblem, rng: np.random.Generator) -> Iterator[None]:
        """Run a swarm, whose size and φ follow from the dimension unless they are set."""
        stream, dim = new_stream(rng), problem.dim
        size = max(2, self.population or _PARTICLES[max(d for d in _PARTICLES if d <= dim)])
        phi = self.phi if self.phi >= 0 else _PHI[max(d for d in _PHI if d <= dim)]
        particles = random_population(problem, stream, size)
        swarm = Swarm(
            particles=particles,
            velocities=aligned_zeros(size, dim),
            centre=aligned_zeros(dim),
            next_centre=particles.points.mean(axis=0),
            order=np.arange(size),
            words=word_buffer(3 * padded(dim)),
        )
        while not problem.finished:
            _generation(problem, stream, swarm, phi)
            yield


@kernel
def _generation(problem: CountedProblem, stream: Stream, swarm: Swarm, phi: float) -> None:
    """Pair the particles at random, and let each loser learn from its winner."""
    points, values, order = swarm.particles.points, swarm.particles.values, swarm.order
    share = 1 / len(order)
    for i in range(len(swarm.centre)):
        swarm.centre[i], swarm.next_centre[i] = swarm.next_centre[i], 0.0
    shuffle(stream, order)
    for pair in range(len(order) // 2):
        winner, loser = order[2 * pair], order[2 * pair + 1]
        if values[loser] < values[winner]:
            winner, loser = loser, winner
        fill_words(stream, swarm.words)
        _learn(problem, swarm, points[winner], points[loser], swarm.velocities[loser], phi)
        values[loser] = evaluate(problem, points[loser])
        add_scaled(swarm.next_centre, share, points[winner])
        add_scaled(swarm.next_centre, share, points[loser])
    if len(order) % 2:
        add_scaled(swarm.next_centre, share, points[order[-1]])


@inline
def _learn(
    problem: CountedProblem,
    swarm: Swarm,
    winner: Floats,
    loser: Floats,
    velocity: Floats,
    phi: float,
) -> None:
    """Move the loser. Its position is clipped to the bounds, and its velocity is not."""
    dim = len(loser)
    inertia, to_winner, to_centre = swarm.words, swarm.words[dim:], swarm.words[2 * dim :]
    for i in range(dim):
        step = (
            (0.5 + WORD_SCALE * inertia[i]) * velocity[i]
            + (0.5 + WORD_SCALE * to_winner[i]) * (winner[i] - loser[i])
            + (0.5 + WORD_SCALE * to_centre[i]) * phi * (swarm.centre[i] - loser[i])
        )
        velocity[i] = step if abs(step) > _NEGLIGIBLE else 0.0
    for i in range(dim):
        loser[i] = clip(loser[i] + velocity[i], problem.lower[i], problem.upper[i])
