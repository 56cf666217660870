"""pycma, which is CMA-ES by its authors."""

from collections.abc import Callable
from typing import Any

import cma
import numpy as np

_STEP = 0.25  # of the range, as its docs advise
_RESTARTS = 9  # with a doubled population, as in BIPOP-CMA-ES
_SET_BY_US = {"bounds", "maxfevals", "seed"}


def names() -> list[str]:
    return ["bipop", "ipop", "sep"]


def option_names(name: str) -> list[str]:
    return ["sigma0", *(option for option in cma.CMAOptions() if option not in _SET_BY_US)]


def solve(
    name: str,
    objective: Callable[[Any], Any],
    dim: int,
    budget: int,
    seed: int,
    options: dict[str, Any],
) -> None:
    starts = np.random.default_rng(seed)
    settings = {"verbose": -9, "verb_log": 0, "CMA_diagonal": name == "sep", **options}
    step = settings.pop("sigma0", _STEP)
    cma.fmin2(
        objective,
        lambda: starts.random(dim),
        step,
        settings | {"bounds": [0, 1], "maxfevals": budget, "seed": seed},
        restarts=_RESTARTS,
        bipop=name == "bipop",
    )
