"""A short search on a sphere, which shows before a study whether a library's algorithm works."""

import warnings
from time import monotonic
from types import ModuleType
from typing import Any

import numpy as np

from malsbench.user.borrowed.attempts import Attempt
from malsbench.user.failures import Failure, failure_of

# A trial ends with the first of these. Most algorithms have then made several generations.
_MOST_EVALS, _MOST_SECONDS = 2000, 2.0
_HALF_WIDTH, _OPTIMUM = 5.0, 1.0


class _TrialEnded(BaseException):
    """It is no Exception, so that a library lets it through."""


def failure_in_trial(
    adapter: ModuleType, method: str, options: dict[str, Any], dim: int, budget: int
) -> Failure | None:
    """Why an algorithm cannot start at this dimension, or None. It plans for the whole budget."""
    evaluations, deadline = 0, np.inf

    def sphere(points: Any) -> Any:
        nonlocal evaluations, deadline
        deadline = min(deadline, monotonic() + _MOST_SECONDS)
        if evaluations >= _MOST_EVALS or monotonic() > deadline:
            getattr(adapter, "try_late_parts", lambda: None)()
            raise _TrialEnded
        evaluations += len(np.atleast_2d(points))
        return np.square(np.subtract(points, _OPTIMUM)).sum(axis=-1)

    upper = np.full(dim, _HALF_WIDTH)
    try:
        with warnings.catch_warnings(action="ignore"):
            adapter.solve(method, Attempt(sphere, -upper, upper, budget, seed=1), options)
    except _TrialEnded:
        pass
    except Exception as error:
        return failure_of(error)
    return None
