"""SciPy's two ways from one local minimum to the next: basin hopping, and fresh starts.

Both have SciPy's defaults. The evaluations for a gradient count against the budget, but not
against SciPy's own limit for one local search.
"""

from abc import abstractmethod
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy.optimize import basinhopping, minimize

from malsbench.algorithms.base import Algorithm, parameter
from malsbench.algorithms.rivals.lbfgsb import Stop, scipy_arguments, value_and_slopes
from malsbench.numerics.arrays import Floats
from malsbench.problem.counting import CountedProblem


@dataclass(frozen=True)
class Multistart(Algorithm):
    """Starts a search of SciPy's from a uniform point, again and again, until the budget ends."""

    @abstractmethod
    def search_from(self, start: Floats, problem: CountedProblem, rng: np.random.Generator) -> None:
        """Search until SciPy returns, or until the objective raises `Stop`."""

    def search(self, problem: CountedProblem, rng: np.random.Generator) -> Iterator[None]:
        start = problem.best_point.copy() if problem.tally.evaluations else None
        while not problem.finished:
            if start is None:
                start = rng.uniform(problem.lower, problem.upper)
            with suppress(Stop), np.errstate(all="ignore"):
                self.search_from(start, problem, rng)
            start = None
            yield


@dataclass(frozen=True)
class LbfgsRestart(Multistart):
    """SciPy's L-BFGS-B on forward differences, restarted from uniform points."""

    def search_from(self, start: Floats, problem: CountedProblem, rng: np.random.Generator) -> None:
        minimize(value_and_slopes, start, **scipy_arguments(problem))


@dataclass(frozen=True)
class BasinHopping(Multistart):
    """SciPy's basin hopping (Wales and Doye, 1997), over L-BFGS-B on forward differences."""

    step: float = parameter(0.5, "the first longest move of a variable in a hop", 1e-300, 1e300)
    temperature: float = parameter(1.0, "a rise of this much is accepted one time in e", 0, 1e300)

    def search_from(self, start: Floats, problem: CountedProblem, rng: np.random.Generator) -> None:
        basinhopping(
            value_and_slopes,
            start,
            niter=problem.max_evals,  # more hops than the budget allows
            T=self.temperature,
            stepsize=self.step,
            minimizer_kwargs=scipy_arguments(problem),
            rng=rng,
        )
