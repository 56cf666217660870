"""SHADE-ILS (Molina, LaTorre and Herrera, 2018), as its authors coded it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from malsbench.algorithms.base import MAX_MEMBERS, Algorithm, parameter
from malsbench.algorithms.operators.population import random_population, scatter
from malsbench.algorithms.rivals.gain import relative_gain
from malsbench.algorithms.rivals.lbfgsb import lbfgsb
from malsbench.algorithms.rivals.ranked_mts import first_steps, ranked_mts
from malsbench.algorithms.rivals.shade import FIRST_MEMORY, evolve, new_shade
from malsbench.numerics.arrays import Floats, aligned_copy
from malsbench.numerics.streams import new_stream
from malsbench.problem.counting import CountedProblem, evaluate_one

_MTS, _LBFGSB = "MTS-LS1", "L-BFGS-B"
# A phase has so many evaluations for each variable, counting at most _MOST_COUNTED variables.
_LONG_PHASE, _SHORT_PHASE, _MOST_COUNTED = 50, 10, 500


@dataclass(frozen=True)
class ShadeIls(Algorithm):
    """SHADE-ILS, the winner of CEC 2018: SHADE in turns with MTS-LS1 or L-BFGS-B, and restarts."""

    population: int = parameter(100, "members of SHADE, and cells of its memory", 10, MAX_MEMBERS)
    threshold: float = parameter(0.01, "a round that gains less than this share is poor", 0, 1)
    poor_rounds: int = parameter(3, "poor rounds in a row that cause a restart", 1)
    noise: float = parameter(0.01, "a restart's disturbance, as a share of the domain", 0, 1)

    def evaluation_cost(self, dim: int) -> float:
        return 2 * super().evaluation_cost(dim)

    def search(self, problem: CountedProblem, rng: np.random.Generator) -> Iterator[None]:
        """Repeat rounds of SHADE and local search, and restart after too many poor ones."""
        run, poor_rounds = _Run(problem, rng, self.population), 0
        while not problem.finished:
            before = run.value
            run.search_long()
            yield
            run.evolve()
            yield
            method = run.search_short()
            is_poor = before != 0 and relative_gain(before, run.value) < self.threshold
            poor_rounds = poor_rounds + 1 if is_poor else 0
            if is_poor and method == _MTS:
                run.steps = first_steps(problem)
            if poor_rounds == self.poor_rounds:
                run.restart(self.noise)
                poor_rounds = 0
            yield


class _Chooser:
    """Tries each local search once, and from then on takes the one that gained more last time."""

    def __init__(self, rng: np.random.Generator) -> None:
        self._rng, self.gains = rng, dict[str, float]()

    def choose(self) -> str:
        options = [method for method in (_MTS, _LBFGSB) if method not in self.gains]
        if not options:
            options = [method for method, x in self.gains.items() if x == max(self.gains.values())]
        return options[self._rng.integers(len(options))]


class _Run:
    """The population, and the incumbent: the point that the three phases of a round hand on."""

    def __init__(self, problem: CountedProblem, rng: np.random.Generator, size: int) -> None:
        self._problem, self._rng, self._stream = problem, rng, new_stream(rng)
        self._members = members = random_population(problem, self._stream, size)
        self._shade = new_shade(members, cells=size)
        self._home = int(members.values.argmin())  # the member that the incumbent returns to
        centre = (problem.lower + problem.upper) / 2
        if (value := evaluate_one(problem, centre)) < members.values[self._home]:
            members.points[self._home], members.values[self._home] = centre, value
        self.point = aligned_copy(members.points[self._home])
        self.value = float(members.values[self._home])
        self._forget()

    def _forget(self) -> None:
        self._shade.memory[:] = FIRST_MEMORY
        self.steps = first_steps(self._problem)
        self._long, self._short = _Chooser(self._rng), _Chooser(self._rng)

    def _evals(self, phase: int) -> int:
        return phase * min(self._problem.dim, _MOST_COUNTED)

    def search_long(self) -> None:
        self._search(self._long, self.steps, self._evals(_LONG_PHASE))

    def search_short(self) -> str:
        """Returns the method that it used. What MTS-LS1 learns of its steps here is dropped."""
        return self._search(self._short, self.steps.copy(), self._evals(_SHORT_PHASE))

    def _search(self, chooser: _Chooser, steps: Floats, evals: int) -> str:
        method, before = chooser.choose(), self.value
        if method == _MTS:
            self.value = ranked_mts(self._problem, self._rng, self.point, before, steps, evals)
        else:
            self.value = lbfgsb(self._problem, self.point, before, evals)
        chooser.gains[method] = relative_gain(before, self.value)
        return method

    def evolve(self) -> None:
        points, values, _ = self._members
        if self.value < values[self._home]:
            points[self._home], values[self._home] = self.point, self.value
        points[0] = self.point  # as in the authors' code, member 0 keeps its old value
        evolve(self._shade, self._problem, self._stream, self._evals(_LONG_PHASE))
        best = int(values.argmin())
        self.point[:], self.value = points[best], float(values[best])

    def restart(self, noise: float) -> None:
        """Go on from near a random member, with a new population."""
        problem, points = self._problem, self._members.points
        disturbance = (
            noise * (problem.upper - problem.lower) * self._rng.uniform(-1, 1, problem.dim)
        )
        moved = points[self._rng.integers(len(points))] + disturbance
        self.point[:] = moved.clip(problem.lower, problem.upper)
        self.value = evaluate_one(problem, self.point)
        scatter(problem, self._stream, self._members, -1)
        self._forget()
