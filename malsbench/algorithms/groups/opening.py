"""The first steps of a run, which gain much before anything is known of the structure."""

from collections.abc import Iterator

import numpy as np

from malsbench.algorithms.local.lbfgs import lbfgs_chain
from malsbench.algorithms.rivals.mmes import LEAST_SIGMA, Mmes, first_step_share
from malsbench.numerics.arrays import aligned_copy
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


def open_search(problem: Problem, stream: Stream, rng: np.random.Generator) -> Iterator[None]:
    """Refine the user's start or draw one, and then descend with MMES on all the variables."""
    if problem.tally.evaluations:
        point, value = aligned_copy(problem.best_point), float(problem.tally.best_score)
        chain = lbfgs_chain(point, value, hold_kinks=False)
        chain.advance(problem, stream, point, value, _REFINING * problem.dim)
    else:
        shares = rng.uniform(*_MIDDLE, problem.dim)
        evaluate_one(problem, problem.lower + shares * (problem.upper - problem.lower))
    yield
    if problem.dim <= _MAX_DESCENT_DIM:
        yield from _descend(problem, rng)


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
