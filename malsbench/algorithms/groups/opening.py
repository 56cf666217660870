"""The first steps of a run, which gain much before anything is known of the structure."""

import math
from collections.abc import Iterator

import numpy as np

from malsbench.algorithms.groups.searches import stretches
from malsbench.algorithms.local.lbfgs import lbfgs_chain
from malsbench.algorithms.operators.cma import Cma, default_offspring
from malsbench.algorithms.rivals.mmes import LEAST_SIGMA, Mmes, first_step_share
from malsbench.numerics.arrays import Floats, aligned_copy
from malsbench.numerics.streams import Stream
from malsbench.problem.counting import Problem, evaluate_one

# An unknown optimum is nearest to the middle of the domain, on average. The start is still random,
# so that a test function whose optimum is the centre itself is not solved by luck.
_MIDDLE = 0.4, 0.6  # shares of each variable's range
_REFINING = 10  # evaluations for each variable: enough for several steps of L-BFGS
_DESCENT = 20  # evaluations for each variable. By then MMES has made its fastest gains.
_DESCENT_SHARE = 0.25  # of a small budget, so that the other searches get their turns too
_FIRST_DEVIATION = 0.05  # of MMES, as a share of the domain. It soon adapts.
# Its first steps are at least this share of that. On a few variables they would all but vanish.
_LEAST_STEP_SHARE = 0.5
_MAX_DESCENT_DIM = 20_000  # the paths of MMES then take 45 MB
# On a small budget, CMA-ES opens in its place, with this share and this first deviation. There is
# no time to leave a poor basin later.
_CMA_SHARE, _CMA_DEVIATION = 0.3, 0.2


def open_search(problem: Problem, stream: Stream, rng: np.random.Generator) -> Iterator[None]:
    """Refine the user's start or draw one, and then descend with MMES on all the variables."""
    if problem.tally.evaluations:
        point, value = aligned_copy(problem.best_point), float(problem.tally.best_score)
        chain = lbfgs_chain(point, value, hold_kinks=False)
        chain.advance(problem, stream, point, value, _REFINING * problem.dim)
    else:
        evaluate_one(problem, _near_middle(problem, rng))
    yield
    if problem.dim <= _MAX_DESCENT_DIM:
        yield from _descend(problem, rng)


def open_small_search(problem: Problem, stream: Stream, rng: np.random.Generator) -> Iterator[None]:
    """The opening of a run with a small budget, and with no start of the user's."""
    offspring, evals = default_offspring(problem.dim), math.ceil(_CMA_SHARE * problem.max_evals)
    yield from search_from_middle(problem, stream, rng, _CMA_DEVIATION, offspring, evals)


def search_from_middle(
    problem: Problem,
    stream: Stream,
    rng: np.random.Generator,
    deviation: float,
    offspring: int,
    evals: int,
) -> Iterator[None]:
    """Run CMA-ES on all the variables. Its first `deviation` is a share of the domain."""
    point, value = _near_middle(problem, rng), math.inf
    cma = Cma(point, deviation * (problem.upper - problem.lower), offspring)
    for stretch in stretches(evals, problem):
        value = cma.advance(problem, stream, point, value, stretch)
        yield


def _near_middle(problem: Problem, rng: np.random.Generator) -> Floats:
    return problem.lower + rng.uniform(*_MIDDLE, problem.dim) * (problem.upper - problem.lower)


def _descend(problem: Problem, rng: np.random.Generator) -> Iterator[None]:
    width = float(np.median(problem.upper - problem.lower))
    stretch = max(1.0, _LEAST_STEP_SHARE / first_step_share(problem.dim))
    mmes = Mmes(sigma=max(stretch * _FIRST_DEVIATION * width, LEAST_SIGMA))
    evals = min(_DESCENT * problem.dim, _DESCENT_SHARE * problem.max_evals)
    end = problem.tally.evaluations + evals
    for _ in mmes.search(problem, rng):
        yield
        if problem.tally.evaluations >= end:
            return
