"""One call of `minimize` while it runs: when it stops, and what it has found so far."""

import inspect
import math
from collections.abc import Callable
from time import perf_counter
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from malsbench.api.methods import Method
from malsbench.numerics.arrays import Floats
from malsbench.problem.counting import evaluate_one, new_problem
from malsbench.problem.groups import Groups
from malsbench.problem.user_objective import UserObjective
from malsbench.system.progress_bar import Bar

_GLANCE_SECONDS = 0.2  # between two looks at the bar, while an objective in Python is slow


class Minimisation:
    """Runs a method on an objective. Its result can be read at any time."""

    def __init__(
        self,
        *,
        fun: Callable[..., object],
        args: tuple[object, ...],
        bounds: tuple[Floats, Floats],
        start: Floats | None,
        method: Method,
        budget: int,
        target: float | None,
        callback: Callable[..., object] | None,
    ) -> None:
        """Nothing is evaluated yet."""
        (lower, upper), seen = bounds, method.variables
        self._method, self._start, self._target, self._callback = method, start, target, callback
        self._user = UserObjective(fun, args, lower if start is None else start, seen)
        goal = -math.inf if target is None else target
        self._problem = new_problem(self._user.objective, lower[seen], upper[seen], budget, goal)
        self._stretches = 0
        self._groups = method.first_groups
        self._stopped_by: tuple[int, str] | None = None  # the status and the message

    def search(self, rng: np.random.Generator, seconds: float, shows_bar: bool) -> None:
        """Search until the budget or the time is spent, the target met, or the callback content."""
        problem, seen = self._problem, self._method.variables
        self._deadline = perf_counter() + seconds
        self._user.glance = self._glance
        with Bar(problem.max_evals, "minimize", is_hidden=not shows_bar) as self._bar:
            if self._start is not None:
                evaluate_one(problem, self._start[seen])
            if len(seen):
                self._method.search(problem, rng, self._end_stretch)
            elif self._start is None:
                evaluate_one(problem, np.empty(0))
            self._show_progress()
        self._user.raise_if_failed()

    def _glance(self) -> float:
        """Look at the clock and renew the bar. Returns the time at which to do so again."""
        self._show_progress()
        if perf_counter() >= self._deadline and not self._problem.finished:
            self._stopped_by = 3, "The search has used up max_time."
            self._problem.tally.remaining = 1  # the evaluation that may be under way still counts
        return min(perf_counter() + _GLANCE_SECONDS, self._deadline)

    def _show_progress(self) -> None:
        if not self._bar.disable:
            tally = self._problem.tally
            self._bar.set_postfix_str(f"best: {tally.best_value:.6g}", refresh=False)
            self._bar.update(int(tally.evaluations) - self._bar.n)

    def _end_stretch(self, groups: Groups | None) -> bool:
        """Call the callback. Returns whether the search is to stop."""
        self._user.raise_if_failed()
        self._stretches += 1
        self._groups = self._groups if groups is None else groups
        self._glance()
        if self._callback and _asks_to_stop(self._callback, self._so_far()):
            self._stopped_by = 99, "The callback stopped the search."
        return self._stopped_by is not None

    def _so_far(self) -> OptimizeResult:
        tally, seen = self._problem.tally, self._method.variables
        return OptimizeResult(
            x=self._user.whole_point(self._problem.best_point),
            fun=float(tally.best_value),
            nfev=int(tally.evaluations),
            nit=self._stretches,
            groups=self._groups and [seen[group].tolist() for group in self._groups],
        )

    def result(self, error: BaseException | None = None) -> OptimizeResult:
        """The best so far, and why the search has ended. `error` is what has cut it short."""
        result = self._so_far()
        if error:
            result.status, result.message = 4, f"{type(error).__name__} ended the search."
        else:
            result.status, result.message = self._verdict(result.fun)
        result.success = result.status == 0
        return result

    def _verdict(self, value: float) -> tuple[int, str]:
        if self._target is not None and value <= self._target:
            return 0, "The target was reached."
        if self._stopped_by:
            return self._stopped_by
        if not value < math.inf:
            return 2, "The objective never returned a finite value."
        if self._target is not None:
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
