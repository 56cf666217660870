"""minionpy, which has the L-SHADE family in C++."""

import re
import struct
from itertools import starmap
from typing import Any

import minionpy
import numpy as np

from malsbench.errors import InputError
from malsbench.user.borrowed.attempts import Attempt

_NAMES = (
    *("LSHADE", "jSO", "LSRTDE", "ARRDE", "RDEX", "NLSHADE_RSP", "LSHADE_cnEpSin", "j2020", "JADE"),
    *("IMODE", "AGSK", "ABC", "PSO", "SPSO2011", "DMSPSO", "CMAES", "RCMAES", "BIPOP_aCMAES"),
)
_DOCUMENTED = re.compile(r'"(\w+)"\s*:')  # as its docstrings list the options
# These are in no docstring, but each changes a run of minionpy 1.9.1.
_STOPS = "maxiters x_tol f_tol"
_SWARM = f"{_STOPS} inertia_weight cognitive_coefficient velocity_clamp"
_UNDOCUMENTED = {
    "jSO": "maxiters",
    "IMODE": f"{_STOPS} memory_size minimum_population_size archive_size_ratio",
    "AGSK": f"{_STOPS} minimum_population_size bound_strategy",
    "PSO": _STOPS,
    "SPSO2011": f"{_SWARM} social_coefficient informant_degree normalize",
    "DMSPSO": f"{_SWARM} local_coefficient global_coefficient subswarm_count regroup_period "
    "bound_strategy",
    "CMAES": "maxiters",
}
# The library ignores a value of another type. All options that are not named here are floats.
_WHOLE = "population_size minimum_population_size memory_size maxiters max_restarts limit"
_WHOLE += " informant_degree subswarm_count regroup_period learning_period"
_TYPES: dict[str, type] = {
    **dict.fromkeys(_WHOLE.split(), int),
    **dict.fromkeys(("mutation_strategy", "reduction_strategy", "bound_strategy"), str),
    "normalize": bool,
}
_NO_TOLERANCE = {"x_tol": 0.0}  # as in its author's benchmark. The default stops at 1e-8.


def names() -> list[str]:
    return [name for name in _NAMES if hasattr(minionpy, name)]


def option_names(name: str) -> list[str]:
    """The library would ignore a misspelt one."""
    documented = _DOCUMENTED.findall(getattr(minionpy, name).__init__.__doc__ or "")
    return sorted({"population_size", *documented, *_UNDOCUMENTED.get(name, "").split()})


def _typed(option: str, value: Any) -> Any:
    """The value in the one type that the library reads."""
    kind = _TYPES.get(option, float)
    if isinstance(value, list) or isinstance(value, str) != (kind is str) or kind(value) != value:
        raise InputError(f"{option} must be of the type {kind.__name__}, not {value!r}.")
    return kind(value)


def solve(name: str, attempt: Attempt, options: dict[str, Any]) -> None:
    """The library turns whatever its objective raises into a RuntimeError, so we turn it back."""
    raised: list[BaseException] = []
    dim = len(attempt.lower)
    pack_point = struct.Struct(f"{dim}d").pack

    def objective(points: list[list[float]]) -> Any:
        try:
            packed = bytearray().join(starmap(pack_point, points))  # twice as fast as np.array
            return attempt.objective(np.ndarray((len(points), dim), float, packed)).tolist()
        except BaseException as error:
            raised.append(error)
            raise

    minimizer = minionpy.Minimizer(
        objective,
        list(zip(attempt.lower, attempt.upper, strict=True)),
        algo=name,
        maxevals=attempt.budget,
        seed=attempt.seed,
        options=_NO_TOLERANCE | {key: _typed(key, value) for key, value in options.items()},
    )
    try:
        minimizer.optimize()
    except RuntimeError as error:
        if raised:
            raise raised[0] from None
        if "KeyboardInterrupt" in str(error):  # it came while the library's own code ran
            raise KeyboardInterrupt from None
        raise
