"""A user's algorithm under `numba.njit`: compiling it before its run begins."""

import inspect
import re
from collections.abc import Callable, Mapping
from typing import Any

import numba
import numpy as np
from numba.core.errors import NumbaError, UnsupportedBytecodeError

from malsbench.user.failures import CannotRun
from malsbench.user.lost_errors import where_errors_get_lost
from malsbench.user.numba_type import PROBLEM_TYPE

_COLOUR = re.compile(r"\x1b\[[\d;]*m")
_OF_NUMBAS_PASSES = re.compile(
    r"^(During: Pass|Failed in nopython mode pipeline).*\n?", re.MULTILINE
)
_LONGEST_MESSAGE = 3000  # characters


def compile_search(
    function: Any, name: str, settings: Mapping[str, Any]
) -> Callable[[Any, np.random.Generator], object]:
    """Compile an algorithm for these values of its parameters, and return it with them filled in.

    All values are passed, also the defaults, so that all variants share their machine code.
    """
    given = inspect.signature(function.py_func).bind("problem", "rng", **settings)
    given.apply_defaults()
    _, _, *values = (*given.args, *given.kwargs.values())
    try:
        kinds = PROBLEM_TYPE, *map(numba.typeof, [np.random.default_rng(0), *values])
        function.compile(kinds)
    except (NumbaError, UnsupportedBytecodeError, ValueError) as error:
        message = _OF_NUMBAS_PASSES.sub("", _COLOUR.sub("", str(error))).strip()
        if len(message) > _LONGEST_MESSAGE:  # the user's line comes last
            message = f"{message[: _LONGEST_MESSAGE // 2]}\n…\n{message[-_LONGEST_MESSAGE // 2 :]}"
        raise CannotRun(
            f"numba cannot compile {name}. Mend that, or remove `numba.njit`.\n{message}"
        ) from None
    if place := where_errors_get_lost(function):
        raise CannotRun(
            f"{name} uses problem {place}, where compiled code would not learn of a point outside "
            "the bounds, or of the end of its run. Move that call outside. For many points, call "
            "problem(X) once, with a point in each row."
        )
    return lambda problem, rng: function(problem, rng, *values)
