"""pypop7, which has many algorithms for large dimensions."""

import inspect
import re
from importlib import import_module
from pathlib import Path
from typing import Any

import pypop7.optimizers

from malsbench.user.borrowed.attempts import Attempt

_STEP = 0.3  # of the range, as in its own examples. Many of its algorithms have no default.
_SET_BY_US = {"max_function_evaluations", "seed_rng", "max_runtime"}
_ASKED_FOR = re.compile(r"""options(?:\.get\(|\[)['"](\w+)""")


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


def _class_of(name: str) -> type:
    found: type = getattr(import_module(_modules()[name]), name)
    return found


def option_names(name: str) -> list[str]:
    """Those that the class and its bases ask for. The library would ignore a misspelt one."""
    sources = (inspect.getsource(one) for one in _class_of(name).__mro__ if one is not object)
    return sorted({x for source in sources for x in _ASKED_FOR.findall(source)} - _SET_BY_US)


def solve(name: str, attempt: Attempt, options: dict[str, Any]) -> None:
    problem = {
        "fitness_function": attempt.objective,
        "ndim_problem": len(attempt.lower),
        "lower_boundary": attempt.lower,
        "upper_boundary": attempt.upper,
    }
    usual = {"sigma": _STEP * attempt.usual_range, "verbose": False}
    ours = {"max_function_evaluations": attempt.budget, "seed_rng": attempt.seed}
    _class_of(name)(problem, usual | options | ours).optimize()
