"""pycma, which is CMA-ES by its authors."""

from typing import Any

import cma
import numpy as np

from malsbench.user.borrowed.attempts import Attempt

_STEP = 0.25  # of the range, as its docs advise
_RESTARTS, _GROWTH = 9, 2  # each with a doubled population, as in BIPOP-CMA-ES
_SET_BY_US = {"bounds", "maxfevals", "seed"}


def names() -> list[str]:
    return ["bipop", "ipop", "sep"]


def option_names(name: str) -> list[str]:
    of_strategy = (option for option in cma.CMAOptions() if option not in _SET_BY_US)
    return ["sigma0", "restarts", "incpopsize", *of_strategy]


def solve(name: str, attempt: Attempt, options: dict[str, Any]) -> None:
    """The library has no start of its own, so each restart gets a random one."""
    starts = np.random.default_rng(attempt.seed)
    settings = {"verbose": -9, "verb_log": 0, "CMA_diagonal": name == "sep", **options}
    step = settings.pop("sigma0", _STEP * attempt.usual_range)
    bounds = [attempt.lower.tolist(), attempt.upper.tolist()]
    cma.fmin2(
        attempt.objective,
        lambda: starts.uniform(attempt.lower, attempt.upper),
        step,
        restarts=settings.pop("restarts", _RESTARTS),
        incpopsize=settings.pop("incpopsize", _GROWTH),
        bipop=name == "bipop",
        options=settings | {"bounds": bounds, "maxfevals": attempt.budget, "seed": attempt.seed},
    )
