"""Studies in large-scale continuous optimisation: algorithms, suites, tests and reports."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from malsbench.api.comparing import compare, load
    from malsbench.api.optimize import minimize
    from malsbench.api.results import Results
    from malsbench.api.running import run
    from malsbench.errors import InputError
    from malsbench.experiments.public import bias, tune
    from malsbench.suites.blocks.instances import blocks_function
    from malsbench.suites.blocks.recipe import Block
    from malsbench.suites.cec2010.function import cec2010_function
    from malsbench.suites.cec2013.function import cec2013_function
    from malsbench.suites.real.function import real_function
    from malsbench.suites.soco.function import soco_function
    from malsbench.user.function import Function
    from malsbench.user.interface import Problem
    from malsbench.user.parts import coevolve, find_groups
    from malsbench.user.sum_of_blocks import sum_of_blocks

__version__ = "0.6.0"
__all__ = [
    "Block",
    "Function",
    "InputError",
    "Problem",
    "Results",
    "bias",
    "blocks_function",
    "cec2010_function",
    "cec2013_function",
    "coevolve",
    "compare",
    "find_groups",
    "load",
    "minimize",
    "real_function",
    "run",
    "soco_function",
    "sum_of_blocks",
    "tune",
]

_HOMES = {
    "Block": "malsbench.suites.blocks.recipe",
    "blocks_function": "malsbench.suites.blocks.instances",
    "coevolve": "malsbench.user.parts",
    "find_groups": "malsbench.user.parts",
    "sum_of_blocks": "malsbench.user.sum_of_blocks",
    "Function": "malsbench.user.function",
    "InputError": "malsbench.errors",
    "Problem": "malsbench.user.interface",
    "Results": "malsbench.api.results",
    "bias": "malsbench.experiments.public",
    "tune": "malsbench.experiments.public",
    "compare": "malsbench.api.comparing",
    "load": "malsbench.api.comparing",
    "cec2010_function": "malsbench.suites.cec2010.function",
    "cec2013_function": "malsbench.suites.cec2013.function",
    "minimize": "malsbench.api.optimize",
    "real_function": "malsbench.suites.real.function",
    "run": "malsbench.api.running",
    "soco_function": "malsbench.suites.soco.function",
}


def __getattr__(name: str) -> object:
    """Import on first use, so that the commands that need no compiler start quickly."""
    if name not in _HOMES:
        raise AttributeError(f"module 'malsbench' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
