"""nevergrad, which has hundreds of optimisers behind one interface."""

import gc
from typing import Any

import nevergrad
import numpy as np

from malsbench.user.borrowed.attempts import Attempt

_EVALS_TO_META_MODEL = 40  # enough at D = 2


def names() -> list[str]:
    return sorted(nevergrad.optimizers.registry)


def option_names(name: str) -> list[str]:
    """Only a configured member of a family has any."""
    optimizer = nevergrad.optimizers.registry[name]
    return list(optimizer.config()) if hasattr(optimizer, "config") else []


def solve(name: str, attempt: Attempt, options: dict[str, Any]) -> None:
    make = nevergrad.optimizers.registry[name]
    if options:
        make = type(make)(**make.config() | options)
    space = nevergrad.p.Array(shape=attempt.lower.shape, lower=attempt.lower, upper=attempt.upper)
    space.random_state = np.random.RandomState(attempt.seed)
    make(parametrization=space, budget=attempt.budget).minimize(attempt.objective)


def try_late_parts() -> None:
    """Try the meta-model, if the optimiser in this process has one. It fails on NumPy 2.4.

    A search first uses it after about D²/2 evaluations, so a short trial would not come to that.
    """
    if any(type(item).__name__ == "_MetaModel" for item in gc.get_objects()):
        small = Attempt(lambda x: x @ x, -np.ones(2), np.ones(2), _EVALS_TO_META_MODEL, seed=1)
        solve("MetaModel", small, {})
