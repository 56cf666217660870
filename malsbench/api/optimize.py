"""Our algorithms on the user's own objective, with SciPy's conventions."""

import inspect
import math
import numbers
import tempfile
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from malsbench.algorithms.registry import default_algorithm
from malsbench.errors import InputError
from malsbench.numerics.arrays import Floats
from malsbench.problem.bounds import checked_bounds
from malsbench.problem.counting import Problem, evaluate_one, new_problem
from malsbench.problem.user_objective import UserObjective
from malsbench.user.black_box import OTHER_PROCESS, BlackBox, Calls, close

_EVALS_PER_DIM = 5000
_STRETCH = 10  # evaluations for each variable between two callbacks, with a user's own algorithm


def minimize(
    fun: Callable[..., Any],
    bounds: Any,
    method: str | Callable[..., Any] = "ma-groups",
    max_evals: int | None = None,
    target: float | None = None,
    x0: ArrayLike | None = None,
    args: tuple[Any, ...] = (),
    seed: int | np.random.Generator | None = None,
    callback: Callable[..., Any] | None = None,
    options: Mapping[str, Any] | None = None,
    *,
    rng: int | np.random.Generator | None = None,
) -> OptimizeResult:
    """Minimise `fun(x, *args)` within bounds.

    >>> result = minimize(lambda x: (x[0] - 1) ** 2 + x[1] ** 2, [(-5, 5)] * 2, seed=1)
    >>> bool(result.fun < 1e-6), result.nfev
    (True, 10000)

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

    Returns
    -------
    OptimizeResult with the best `x` and `fun` ever evaluated, `nfev`, `nit` (stretches),
    `success`, `status` and `message`. With "ma-groups", `groups` lists the sets of variables that
    were found to interact, each as a list of indices. With other methods it is None.
    """
    if not callable(fun):
        raise TypeError(f"fun must be callable, not {type(fun).__name__}.")
    if rng is not None and seed is not None:
        raise TypeError("Give rng or seed, not both.")
    algorithm = (
        None if callable(method) else default_algorithm(str(method)).with_settings(options or {})
    )
    lower, upper = checked_bounds(bounds, 1 if x0 is None else np.size(x0))
    start = lower if x0 is None else _checked_start(x0, lower, upper)
    budget = _checked_budget(_EVALS_PER_DIM * len(lower) if max_evals is None else max_evals)
    if target is not None and math.isnan(target):
        raise InputError("target is NaN. Give a number, or None.")
    free = np.flatnonzero(lower < upper) if algorithm else np.arange(len(lower))
    if algorithm:
        algorithm.check_dim(len(free))
    rng = np.random.default_rng(seed if rng is None else rng)
    user = UserObjective(fun, args if isinstance(args, tuple) else (args,), start, free)
    goal = -math.inf if target is None else target
    problem = new_problem(user.objective, lower[free], upper[free], budget, goal)

    def so_far() -> OptimizeResult:
        user.raise_if_failed()
        x, tally = user.whole_point(problem.best_point), problem.tally
        return OptimizeResult(
            x=x,
            fun=float(tally.best_value),
            nfev=int(tally.evaluations),
            nit=nit,
            groups=groups and [free[group].tolist() for group in groups],
        )

    nit, stopped, groups = 0, False, None
    if x0 is not None or not len(free):
        evaluate_one(problem, start[free])

    def stops_after_a_stretch() -> bool:
        nonlocal nit, stopped
        nit += 1
        return (stopped := callback is not None and _asks_to_stop(callback, so_far()))

    if callable(method):
        _search_with(partial(method, **(options or {})), problem, rng, stops_after_a_stretch)
    elif algorithm and len(free):
        for groups in algorithm.search(problem, rng):  # noqa: B007 (`so_far` reads them)
            if stops_after_a_stretch():
                break
    result = so_far()
    result.status, result.message = _verdict(result.fun, target, stopped)
    result.success = result.status == 0
    return result


class _WatchedBox(BlackBox):
    """A black box that asks after each stretch of evaluations whether the search is to stop."""

    should_stop: Callable[[], bool]
    asked_at = 0

    def __call__(self, x: Any) -> Any:
        values = super().__call__(x)
        if self.evaluations - self.asked_at >= _STRETCH * self.dim:
            self.asked_at = self.evaluations
            if self.should_stop():
                self._problem.tally.remaining = 0
        return values


def _search_with(
    method: Callable[..., Any],
    problem: Problem,
    rng: np.random.Generator,
    should_stop: Callable[[], bool],
) -> None:
    """Run a user's algorithm in this process. Its exceptions reach the caller unchanged."""
    with tempfile.TemporaryDirectory(prefix="malsbench-") as scratch:
        calls = Calls(Path(scratch, "alarm"))
        box = _WatchedBox(problem, calls, "minimize", in_python=True)
        box.should_stop = should_stop
        try:
            method(box, rng)
        except BaseException:
            if calls.ended_at is None:  # otherwise it is our signal, perhaps wrapped by a library
                raise
        finally:
            close(box)
        if calls.alarm.exists():
            raise InputError(OTHER_PROCESS)


def _verdict(value: float, target: float | None, stopped: bool) -> tuple[int, str]:
    """The status and the message of a result."""
    if target is not None and value <= target:
        return 0, "The target was reached."
    if stopped:
        return 99, "The callback stopped the search."
    if not value < math.inf:
        return 2, "The objective never returned a finite value."
    if target is not None:
        return 1, "The search ended before the target was reached."
    return 0, "The search ran to its end."


def _asks_to_stop(callback: Callable[..., Any], result: OptimizeResult) -> bool:
    """Call the callback in the form that it takes, as SciPy does."""
    try:
        names = set(inspect.signature(callback).parameters)
    except ValueError:
        names = set()
    try:
        if names == {"intermediate_result"}:
            return bool(callback(intermediate_result=result))
        return bool(callback(result.x))
    except StopIteration:
        return True


def _checked_start(x0: ArrayLike, lower: Floats, upper: Floats) -> Floats:
    start = np.array(x0, dtype=float, ndmin=1)
    if start.shape != lower.shape:
        raise InputError(f"x0 has shape {start.shape}, but the bounds have {len(lower)} variables.")
    for i in np.flatnonzero(~((lower <= start) & (start <= upper))):
        raise InputError(f"x0[{i}] = {start[i]} is outside its bounds, ({lower[i]}, {upper[i]}).")
    return start


def _checked_budget(max_evals: Any) -> int:
    if (
        not isinstance(max_evals, numbers.Real)
        or not 1 <= float(max_evals) < 2**62
        or max_evals % 1
    ):
        raise InputError(f"max_evals must be a whole number from 1 up, not {max_evals!r}.")
    return int(float(max_evals))
