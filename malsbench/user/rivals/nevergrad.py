"""nevergrad, which has hundreds of optimisers behind one interface."""

from collections.abc import Callable
from typing import Any

import nevergrad
import numpy as np


def names() -> list[str]:
    return sorted(nevergrad.optimizers.registry)


def option_names(name: str) -> list[str]:
    """Only a configured member of a family has any."""
    optimizer = nevergrad.optimizers.registry[name]
    return list(optimizer.config()) if hasattr(optimizer, "config") else []


def solve(
    name: str,
    objective: Callable[[Any], Any],
    dim: int,
    budget: int,
    seed: int,
    options: dict[str, Any],
) -> None:
    make = nevergrad.optimizers.registry[name]
    if options:
        make = type(make)(**make.config() | options)
    # Its own start would be the centre of the domain, where many test functions have their optimum.
    space = nevergrad.p.Array(init=np.random.default_rng(seed).random(dim), lower=0.0, upper=1.0)
    space.random_state = np.random.RandomState(seed)
    make(parametrization=space, budget=budget).minimize(objective)
