"""IPOP-CMA-ES (Auger and Hansen, 2005; Section 7)."""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from malsbench.algorithms.base import MAX_MEMBERS, Algorithm, check_square_memory, parameter
from malsbench.algorithms.operators.cma import Cma, default_offspring, sample_cost
from malsbench.numerics.streams import new_stream
from malsbench.problem.counting import CountedProblem, evaluate_one

_EVALS_BETWEEN_CHECKS = 200
_AXIS_CHECK_PERIOD = 50  # times D evaluations: the axes need an eigendecomposition


@dataclass(frozen=True)
class IpopCmaes(Algorithm):
    """IPOP-CMA-ES: CMA-ES, restarted with ever larger populations."""

    sigma_share: float = parameter(1 / 3, "the first σ, as a share of the domain", 1e-15, 1)
    growth: float = parameter(2.0, "a restart multiplies the population by this", 1, 10)
    flat_tolerance: float = parameter(1e-12, "restart if values differ by less, relatively", 0, 1)
    step_tolerance: float = parameter(
        1e-30, "restart if steps shrink below this of the first", 0, 1
    )
    max_condition: float = parameter(1e14, "restart if C's condition number is larger", 1, 1e300)

    def check_dim(self, dim: int) -> None:
        check_square_memory(dim)

    def evaluation_cost(self, dim: int) -> float:
        return super().evaluation_cost(dim) + sample_cost(dim)

    def search(self, problem: CountedProblem, rng: np.random.Generator) -> Iterator[None]:
        """Run CMA-ES again and again, each time with more offspring."""
        stream, offspring = new_stream(rng), float(default_offspring(problem.dim))
        deviations = self.sigma_share * (problem.upper - problem.lower)
        point, value = problem.best_point.copy(), float(problem.tally.best_score)
        given_start = bool(problem.tally.evaluations)
        while not problem.finished:
            if not given_start:
                point = rng.uniform(problem.lower, problem.upper).clip(problem.lower, problem.upper)
                value = evaluate_one(problem, point)
            cma = Cma(point, deviations, round(offspring))
            monitor = RestartMonitor(self, cma)
            while not problem.finished and not monitor.reason():
                for _ in range(math.ceil(_EVALS_BETWEEN_CHECKS / cma.batch_size)):
                    value = cma.advance(problem, stream, point, value, cma.batch_size)
                    monitor.note_batch()
                yield
            offspring, given_start = min(offspring * self.growth, MAX_MEMBERS), False
            del cma, monitor  # before the next, larger one is made


class RestartMonitor:
    """Watches one run of CMA-ES for a reason to restart."""

    def __init__(self, limits: IpopCmaes, cma: Cma) -> None:
        self._limits, self._cma = limits, cma
        self._first_sigma = float(cma.distribution.state.sigma)
        self._dim, offspring = len(cma.distribution.mean), len(cma.batch.order)
        self._bests: deque[float] = deque(maxlen=10 + math.ceil(30 * self._dim / offspring))
        self._since_axis_check = 0

    def note_batch(self) -> None:
        self._bests.extend(self._cma.batch.values.min(axis=1).tolist())
        self._since_axis_check += self._cma.batch_size

    def reason(self) -> str | None:
        """Why CMA-ES should restart now, or None."""
        covariance, distribution = self._cma.covariance, self._cma.distribution
        if covariance is None:
            return None
        mean, sigma = distribution.mean, float(distribution.state.sigma)
        low, high = min(self._bests), max(self._bests)
        flat = low == high or high - low <= self._limits.flat_tolerance * abs(low)
        if flat and len(self._bests) == self._bests.maxlen:
            return "flat fitness"
        deviations = sigma * np.sqrt(covariance.diagonal())
        longest = max(deviations.max(), sigma * np.abs(distribution.covariance_path).max())
        if longest < self._limits.step_tolerance * self._first_sigma:
            return "vanishing steps"
        # Hansen asks this of any one coordinate, but an error of 1e-14 can lie at the last bit.
        if (mean + deviations * distribution.scale == mean).all():
            return "no effect along the coordinates"
        if self._since_axis_check < _AXIS_CHECK_PERIOD * self._dim:
            return None
        self._since_axis_check = 0
        variances, axes = np.linalg.eigh(covariance, "L")
        if variances[-1] > self._limits.max_condition * variances[0]:
            return "ill-conditioned"
        steps = sigma * distribution.scale * (axes * np.sqrt(variances)).T
        if (mean + steps == mean).all(axis=1).any():
            return "no effect along an axis"
        return None
