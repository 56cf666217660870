"""The first steps of a run, which gain much before anything is known of the structure."""

import math
from collections.abc import Iterator

import numpy as np

from malsbench.algorithms.groups.room import Room
from malsbench.algorithms.groups.searches import stretches
from malsbench.algorithms.local.lbfgs import lbfgs_chain
from malsbench.algorithms.operators.cma import Cma, default_offspring
from malsbench.algorithms.rivals.mmes import LEAST_SIGMA, Mmes, first_step_share
from malsbench.numerics.arrays import Floats, aligned_copy
from malsbench.numerics.streams import Stream
from malsbench.problem.counting import CountedProblem, evaluate_one

# An unknown optimum is nearest to the middle of the domain, on average. The start is still random,
# so that a test function whose optimum is the centre itself is not solved by luck.
_MIDDLE = 0.4, 0.6  # shares of each variable's range
_REFINING = 10  # evaluations for each variable: enough for several steps of L-BFGS
_DESCENT = 20  # evaluations for each variable. By then MMES has made its fastest gains.
_DESCENT_SHARE = 0.25  # of a small budget, so that the other searches get their turns too
_FIRST_DEVIATION = 0.05  # of MMES, as a share of the domain. It soon adapts.
# Its first steps are at least this share of that. On a few variables they would all but vanish.
_LEAST_STEP_SHARE = 0.5
# Where CMA-ES opens, it has this share of the budget, and this first deviation.
_CMA_SHARE, _CMA_DEVIATION = 0.3, 0.2


def open_search(
    room: Room, problem: CountedProblem, stream: Stream, rng: np.random.Generator
) -> Iterator[None]:
    """Refine the user's start or draw one, and then descend with MMES on all the variables.

    On a small budget, and with no start of the user's, CMA-ES takes the place of both.
    """
    if room.opens_with_cma and not problem.tally.evaluations:
        offspring, evals = default_offspring(room.dim), math.ceil(_CMA_SHARE * problem.max_evals)
        yield from search_from_middle(problem, stream, rng, _CMA_DEVIATION, offspring, evals)
        return
    if problem.tally.evaluations:
        point, value = aligned_copy(problem.best_point), float(problem.tally.best_score)
        chain = lbfgs_chain(point, value, hold_kinks=False)
        chain.advance(problem, stream, point, value, _REFINING * problem.dim)
    else:
        evaluate_one(problem, _near_middle(problem, rng))
    yield
    if room.has_mmes:
        yield from _descend(problem, rng)


def search_from_middle(
    problem: CountedProblem,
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


def _near_middle(problem: CountedProblem, rng: np.random.Generator) -> Floats:
    return problem.lower + rng.uniform(*_MIDDLE, problem.dim) * (problem.upper - problem.lower)


def _descend(problem: CountedProblem, rng: np.random.Generator) -> Iterator[None]:
    width = float(np.median(problem.upper - problem.lower))
    stretch = max(1.0, _LEAST_STEP_SHARE / first_step_share(problem.dim))
    mmes = Mmes(sigma=max(stretch * _FIRST_DEVIATION * width, LEAST_SIGMA))
    evals = min(_DESCENT * problem.dim, _DESCENT_SHARE * problem.max_evals)
    end = problem.tally.evaluations + evals
    for _ in mmes.search(problem, rng):
        yield
        if problem.tally.evaluations >= end:
            return
