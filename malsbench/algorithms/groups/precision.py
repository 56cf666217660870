"""How many of an objective's digits can be trusted, after Moré and Wild (2011)."""

import math

import numpy as np

from malsbench.problem.counting import CountedProblem, evaluate_one

DOUBLE_PRECISION = 2.0**-52
_POINTS, _ORDER = 12, 6  # differences of this order leave nothing of a smooth function
# The points' spacing, as a share of the domain. A longer one is tried if the values do not change.
_SPACINGS = (1e-7, 1e-5, 1e-3)


def measure_precision(problem: CountedProblem, rng: np.random.Generator) -> float:
    """The noise in the objective's values, relative to them, along a short random line."""
    widths = problem.upper - problem.lower
    start = problem.lower + widths * rng.uniform(0.1, 0.9, problem.dim)
    direction = widths * rng.uniform(-1, 1, problem.dim)
    for spacing in _SPACINGS:
        points = start + spacing * np.arange(_POINTS)[:, None] * direction
        values = np.array(
            [evaluate_one(problem, x.clip(problem.lower, problem.upper)) for x in points]
        )
        size = np.abs(values).max()
        if 0 < size < math.inf and len(set(values)) > _POINTS / 2:
            rough = np.diff(values / size, _ORDER)
            noise = math.sqrt(np.mean(rough**2) / math.comb(2 * _ORDER, _ORDER))
            return max(noise, DOUBLE_PRECISION)
    return DOUBLE_PRECISION
