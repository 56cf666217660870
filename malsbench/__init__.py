"""Memetic algorithms with local search chains, and the SOCO and CEC 2013 benchmark suites."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from malsbench.api.comparing import compare, load
    from malsbench.api.optimize import minimize
    from malsbench.suites.cec2013.function import cec2013_function
    from malsbench.suites.soco.function import soco_function

__version__ = "0.2.0"
__all__ = ["cec2013_function", "compare", "load", "minimize", "soco_function"]

_HOMES = {
    "compare": "malsbench.api.comparing",
    "load": "malsbench.api.comparing",
    "cec2013_function": "malsbench.suites.cec2013.function",
    "minimize": "malsbench.api.optimize",
    "soco_function": "malsbench.suites.soco.function",
}


def __getattr__(name: str) -> Any:
    """Import on first use, so that the commands that need no compiler start quickly."""
    if name not in _HOMES:
        raise AttributeError(f"module 'malsbench' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
