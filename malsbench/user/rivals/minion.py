"""minionpy, which has the L-SHADE family in C++."""

import re
from collections.abc import Callable
from typing import Any

import minionpy

_NAMES = (
    *("LSHADE", "jSO", "LSRTDE", "ARRDE", "RDEX", "NLSHADE_RSP", "LSHADE_cnEpSin", "j2020", "JADE"),
    *("IMODE", "AGSK", "ABC", "PSO", "SPSO2011", "DMSPSO", "CMAES", "RCMAES", "BIPOP_aCMAES"),
)
_OPTION = re.compile(r'"(\w+)"\s*:\s*(-?\d+\.\d|\de-)?')  # as its docstrings list them


def names() -> list[str]:
    return [name for name in _NAMES if hasattr(minionpy, name)]


def _documented(name: str) -> dict[str, bool]:
    """Each option, and whether it is a float. The library would ignore a misspelt one."""
    found = _OPTION.findall(getattr(minionpy, name).__init__.__doc__ or "")
    return {option: bool(fraction) for option, fraction in reversed(found)}


def option_names(name: str) -> list[str]:
    return sorted({"population_size", *_documented(name)})


def solve(
    name: str,
    objective: Callable[[Any], Any],
    dim: int,
    budget: int,
    seed: int,
    options: dict[str, Any],
) -> None:
    is_float = _documented(name)
    typed = {key: float(value) if is_float.get(key) else value for key, value in options.items()}
    minionpy.Minimizer(
        lambda points: objective(points).tolist(),
        [(0.0, 1.0)] * dim,
        algo=name,
        maxevals=budget,
        seed=seed,
        options=typed,
    ).optimize()
