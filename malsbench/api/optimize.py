"""Our algorithms on the user's own objective, with SciPy's conventions."""

import math
import numbers
from collections.abc import Callable, Mapping
from typing import Never

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from malsbench.api.methods import choose_method
from malsbench.api.minimisation import Minimisation
from malsbench.api.types import Search
from malsbench.errors import InputError
from malsbench.numerics.arrays import Floats
from malsbench.problem.bounds import Limits, checked_bounds

_EVALS_PER_DIM = 5000
_IN_PLACE_OF_SCIPYS = {
    "constraints": "Add a fine for each broken constraint to what fun returns.",
    "integrality": "Round the whole variables inside fun, and again in the result's x.",
    "workers": "It evaluates one point at a time. To make several runs at once, use malsbench.run.",
}


def minimize(
    fun: Callable[..., object],
    bounds: Limits,
    method: Search = "ma-groups",
    max_evals: int | float | None = None,
    target: float | None = None,
    x0: ArrayLike | None = None,
    args: tuple[object, ...] = (),
    seed: int | np.random.Generator | None = None,
    callback: Callable[..., object] | None = None,
    options: Mapping[str, object] | None = None,
    *,
    rng: int | np.random.Generator | None = None,
    max_time: float | None = None,
    disp: bool = False,
    **unsupported: Never,
) -> OptimizeResult:
    """Minimise `fun(x, *args)` within bounds.

    >>> result = minimize(lambda x: (x[0] - 1) ** 2 + x[1] ** 2, [(-5, 5)] * 2, seed=1)
    >>> bool(result.fun < 1e-6), result.nfev
    (True, 10000)

    If Ctrl-C or an exception ends the search, the exception has the best result so far as `result`.

    Parameters
    ----------
    fun : any callable that returns a number. NaN counts as worse than everything. One compiled
        with `numba.njit` is called without passing through Python.
    bounds : a (lower, upper) pair for each variable, or `scipy.optimize.Bounds`. They must be
        finite. A variable with lower == upper is fixed.
    method : any algorithm of `malsbench list`, or your own function of `(problem, rng)`.
    max_evals : the budget. The default is 5000 for each variable.
    target : stop at a value at or below this.
    x0 : a point to evaluate first and to start from.
    rng, seed : anything that `numpy.random.default_rng` takes. They are two names for one thing.
    callback : called between stretches of the search, as `callback(intermediate_result)` if that
        is its parameter's name, else as `callback(x)`. It stops the search by raising
        StopIteration or returning any true value.
    args : further arguments for `fun`, after the point.
    options : the algorithm's parameters, such as `{"ls_share": 0.5}`.
    max_time : stop after so many seconds. It is checked after each call of a `fun` in Python, and
        between stretches for a compiled one.
    disp : show a progress bar with the best value.
    unsupported : SciPy's `constraints`, `integrality` and `workers` get a message that says what
        to do instead.

    Returns
    -------
    OptimizeResult with the best `x` and `fun` ever evaluated, `nfev`, `nit` (stretches),
    `success`, `status` and `message`. If the method notes groups, as "ma-groups" does, `groups`
    lists the sets of variables that were found to interact, by their indices. Otherwise it is None.
    """
    for name in unsupported:
        if name not in _IN_PLACE_OF_SCIPYS:
            raise TypeError(f"minimize() got an unexpected keyword argument {name!r}")
        raise InputError(f"minimize has no `{name}`. {_IN_PLACE_OF_SCIPYS[name]}")
    if not callable(fun):
        raise TypeError(f"fun must be callable, not {type(fun).__name__}.")
    if rng is not None and seed is not None:
        raise TypeError("Give rng or seed, not both.")
    if target is not None and math.isnan(target):
        raise InputError("target is NaN. Give a number, or None.")
    if max_time is not None and not max_time > 0:
        raise InputError(f"max_time must be a number of seconds above 0, not {max_time!r}.")
    lower, upper = checked_bounds(bounds, 1 if x0 is None else np.size(x0))
    minimisation = Minimisation(
        fun=fun,
        args=args if isinstance(args, tuple) else (args,),
        bounds=(lower, upper),
        start=None if x0 is None else _checked_start(x0, lower, upper),
        method=choose_method(method, options or {}, lower, upper),
        budget=_checked_budget(_EVALS_PER_DIM * len(lower) if max_evals is None else max_evals),
        target=target,
        callback=callback,
    )
    generator = np.random.default_rng(seed if rng is None else rng)
    try:
        minimisation.search(generator, max_time or math.inf, disp)
    except BaseException as error:
        _attach(minimisation.result(error), error)
        raise
    return minimisation.result()


def _attach(result: OptimizeResult, error: BaseException) -> None:
    """Give an exception the result so far."""
    vars(error)["result"] = result
    error.add_note(
        f"The best of {result.nfev} evaluations, {result.fun:.6g}, is in this exception's `result`."
        " At a prompt or in a notebook, that is sys.last_value.result."
    )


def _checked_start(x0: ArrayLike, lower: Floats, upper: Floats) -> Floats:
    start = np.array(x0, dtype=float, ndmin=1)
    if start.shape != lower.shape:
        raise InputError(f"x0 has shape {start.shape}, but the bounds have {len(lower)} variables.")
    for i in np.flatnonzero(~((lower <= start) & (start <= upper))):
        raise InputError(f"x0[{i}] = {start[i]} is outside its bounds, ({lower[i]}, {upper[i]}).")
    return start


def _checked_budget(max_evals: object) -> int:
    if (
        not isinstance(max_evals, numbers.Real)
        or not 1 <= float(max_evals) < 2**62
        or max_evals % 1
    ):
        raise InputError(f"max_evals must be a whole number from 1 up, not {max_evals!r}.")
    return int(float(max_evals))
