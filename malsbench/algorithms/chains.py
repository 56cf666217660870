"""MA-LS-Chains (Fig. 1): a population method, and a local search that resumes where it stopped."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from time import perf_counter
from typing import Protocol

import numpy as np

from malsbench.algorithms.base import MAX_MEMBERS, Algorithm, parameter
from malsbench.algorithms.genetic import SteadyStateGA
from malsbench.algorithms.operators.crossover import Blx
from malsbench.algorithms.operators.mating import new_sketch
from malsbench.algorithms.operators.population import (
    Population,
    nearest_distance,
    random_population,
    scatter,
)
from malsbench.numerics.arrays import Floats, aligned
from malsbench.numerics.streams import Stream, new_stream
from malsbench.problem.counting import CountedProblem

CHAIN_MEMORY = 400 * 2**20  # bytes for all stored chains together


class Chain(Protocol):
    """A local search under way. It holds all of its state, so n calls equal one n times as long."""

    def advance(
        self, problem: CountedProblem, stream: Stream, point: Floats, value: float, evals: int
    ) -> float:
        """Spend `evals` evaluations. Leave the best point so far in `point`; return its value."""


class PopulationMethod(Protocol):
    """The global search that takes turns with the local one, such as a GA or DE."""

    def evolve(
        self, problem: CountedProblem, stream: Stream, population: Population, evals: int
    ) -> None:
        """Spend `evals` evaluations. Count a birth for each member whose chain must end."""


@dataclass(frozen=True)
class ChainAlgorithm(Algorithm):
    """Fig. 1, with the population method and the local search left open."""

    population: int = parameter(100, "members", 2, MAX_MEMBERS)
    stretch: int = parameter(500, "evaluations in one application of local search (I_str)", 1)
    ls_share: float = parameter(0.2, "local search's share of the evaluations (r_L/G)", 1e-6, 1)
    min_gain: float = parameter(0.0, "a chain goes on while a stretch gains more (δ_min)", 0, 1e300)

    @abstractmethod
    def population_method(self, problem: CountedProblem) -> PopulationMethod: ...

    @abstractmethod
    def start_chain(
        self, problem: CountedProblem, point: Floats, value: float, spacing: float
    ) -> Chain:
        """The default state. `spacing` is the distance to the nearest member, or inf."""

    def stretch_evals(self, dim: int) -> int:
        return self.stretch

    def chain_bytes(self, dim: int) -> int:
        """The size of a chain, for those that are large enough to matter."""
        return 1

    def search(self, problem: CountedProblem, rng: np.random.Generator) -> Iterator[None]:
        """Alternate between the population's method and a stretch of one member's chain."""
        stream = new_stream(rng)
        method = self.population_method(problem)
        stretch = self.stretch_evals(problem.dim)
        between_stretches = round(stretch * (1 - self.ls_share) / self.ls_share)  # Eq. 2
        population = random_population(problem, stream, self.population)  # step 1
        store = ChainStore(population, CHAIN_MEMORY // self.chain_bytes(problem.dim))
        while not problem.finished:  # step 12
            method.evolve(problem, stream, population, between_stretches)  # step 2
            member = store.best_candidate()  # steps 3 and 4
            if member is None:
                scatter(problem, stream, population, int(population.values.argmin()))
            else:
                self.refine(problem, stream, store, member)
            yield

    def refine(
        self, problem: CountedProblem, stream: Stream, store: "ChainStore", member: int
    ) -> None:
        """Steps 5 to 11: one stretch of local search on a member."""
        started = perf_counter()
        points, values, _ = store.population
        point, before = points[member], float(values[member])
        chain = store.take(member)
        if chain is None:
            chain = self.start_chain(problem, point, before, nearest_distance(points, member))
        stretch = self.stretch_evals(problem.dim)
        values[member] = after = chain.advance(problem, stream, point, before, stretch)
        store.put(member, chain if before - after > self.min_gain else None)
        problem.tally["ls_seconds"] += perf_counter() - started


class ChainStore:
    """The chains that can still be picked. A chain ends when its member is replaced."""

    def __init__(self, population: Population, capacity: int) -> None:
        self.population = population
        self._capacity = max(capacity, 1)
        self._chains: dict[int, tuple[int, Chain]] = {}  # member: its birth, its chain
        self._spent_at = np.full(len(population.values), -1)  # the birth that stopped improving

    def best_candidate(self) -> int | None:
        """The best member that is new to local search, or that gained from it last time."""
        (candidates,) = (self._spent_at != self.population.births).nonzero()
        if not len(candidates):
            return None
        return int(candidates[self.population.values[candidates].argmin()])

    def take(self, member: int) -> Chain | None:
        """Remove and return the member's chain, if it has one, and free the dead ones."""
        births = self.population.births
        self._chains = {m: entry for m, entry in self._chains.items() if entry[0] == births[m]}
        return self._chains.pop(member)[1] if member in self._chains else None

    def put(self, member: int, chain: Chain | None) -> None:
        """Keep a chain that may go on. None takes the member out of the candidates."""
        birth = int(self.population.births[member])
        if chain is None:
            self._spent_at[member] = birth
            return
        self._chains[member] = birth, chain
        if len(self._chains) > self._capacity:
            del self._chains[max(self._chains, key=lambda m: self.population.values[m])]


@dataclass(frozen=True)
class GeneticChains(ChainAlgorithm):
    """The paper's memetic algorithms: Fig. 1 on the steady-state GA (Section 4.1)."""

    mates: int = parameter(3, "the mate is the farthest of this many (n_ass)", 1, MAX_MEMBERS)
    blx_alpha: float = parameter(0.5, "how far a child may lie beyond its parents (α)", 0, 10)
    blx_cut: bool = parameter(True, "BLX cuts its interval at a bound; false clips the gene")
    mutation_rate: float = parameter(0.125, "chance that BGA mutates a child", 0, 1)
    mutation_range: float = parameter(0.1, "BGA's scale, as a share of the domain", 0, 1)

    def population_method(self, problem: CountedProblem) -> PopulationMethod:
        return SteadyStateGA(
            mates=self.mates,
            blx=Blx(self.blx_alpha, self.blx_cut),
            mutation_rate=self.mutation_rate,
            mutation_range=self.mutation_range,
            child=aligned(problem.dim),
            sketch=new_sketch(self.population, problem.dim),
        )


def first_step(spacing: float, dim: int, cap: float) -> float:
    """The paper's "half the distance to the nearest neighbour", per variable, and capped."""
    return min(spacing / dim / 2, cap)
