"""pypop7, which has many algorithms for large dimensions."""

from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
import pypop7.optimizers

_STEP = 0.3  # of the range, as in its own examples. Many of its algorithms have no default.
_SET_BY_US = {"max_function_evaluations", "seed_rng", "max_runtime"}


def _modules() -> dict[str, str]:
    """Each algorithm is the class NAME in family/name.py. A family's own file has its base."""
    paths = sorted(Path(pypop7.optimizers.__path__[0]).glob("*/[a-z]*.py"))
    return {
        path.stem.upper(): f"pypop7.optimizers.{path.parent.name}.{path.stem}"
        for path in paths
        if path.parent.name not in ("core", path.stem) and not path.stem.startswith("test")
    }


def names() -> list[str]:
    return list(_modules())


class _Options(dict[str, Any]):
    """Notes the names that are asked for. The library would ignore a misspelt one."""

    def get(self, key: str, default: Any = None) -> Any:
        vars(self).setdefault("asked", []).append(key)
        return super().get(key, default)


def _make(name: str, objective: Callable[[Any], Any], dim: int, options: dict[str, Any]) -> Any:
    problem = {"fitness_function": objective, "ndim_problem": dim}
    bounds = {"lower_boundary": np.zeros(dim), "upper_boundary": np.ones(dim)}
    return getattr(import_module(_modules()[name]), name)(problem | bounds, options)


def option_names(name: str) -> list[str]:
    options = _Options(sigma=_STEP, max_function_evaluations=10**6)
    _make(name, sum, 100, options)
    return sorted(set(vars(options)["asked"]) - _SET_BY_US)


def solve(
    name: str,
    objective: Callable[[Any], Any],
    dim: int,
    budget: int,
    seed: int,
    options: dict[str, Any],
) -> None:
    ours = {"max_function_evaluations": budget, "seed_rng": seed}
    _make(name, objective, dim, {"sigma": _STEP, "verbose": False, **options, **ours}).optimize()
