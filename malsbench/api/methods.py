"""The kinds of algorithm that `minimize` takes, behind one interface."""

import tempfile
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numba.extending import is_jitted

from malsbench.algorithms.base import Algorithm
from malsbench.algorithms.registry import default_algorithm, is_borrowed
from malsbench.api.types import Search
from malsbench.errors import InputError, unknown_name
from malsbench.numerics.arrays import Floats, Integers
from malsbench.problem.counting import CountedProblem
from malsbench.problem.groups import Groups
from malsbench.user.black_box import OTHER_PROCESS, BlackBox, Calls, close, real_cause
from malsbench.user.borrowed.algorithm import borrowed_named
from malsbench.user.group_notes import GroupNotes
from malsbench.user.jitted import compile_search

_STRETCH = 10  # evaluations for each variable between two reports of an algorithm that is not ours

# It is called after each stretch of a search, and says whether to stop.
Report: TypeAlias = Callable[[Groups | None], bool]


class Method(NamedTuple):
    """An algorithm with its parameters."""

    search: Callable[[CountedProblem, np.random.Generator, Report], None]
    variables: Integers  # those that it sees
    first_groups: Groups | None = None  # for the result, until it has found some


def choose_method(
    method: Search, options: Mapping[str, Any], lower: Floats, upper: Floats
) -> Method:
    """A user's own function sees all the variables. Others see only those that are not fixed."""
    if callable(method):
        if is_jitted(method):
            function = compile_search(method, method.__name__, options)
        else:
            function = partial(method, **options)
        return Method(partial(_search_black_box, function), np.arange(len(lower)))
    free = np.flatnonzero(lower < upper)
    if is_borrowed(method):
        rival = borrowed_named(method)
        for name in set(options) - set(rival.parameters()):
            raise unknown_name(f"option of {rival.name}:", name, rival.parameters())
        return Method(partial(_search_black_box, partial(rival.load(), **options)), free)
    algorithm = default_algorithm(method).with_settings(options)
    algorithm.check_dim(len(free))
    return Method(
        partial(_search_with_ours, algorithm), free, [] if algorithm.notes_groups else None
    )


def _search_with_ours(
    algorithm: Algorithm, problem: CountedProblem, rng: np.random.Generator, report: Report
) -> None:
    for groups in algorithm.search(problem, rng):
        if report(groups):
            return


class _ReportingBox(BlackBox):
    """A black box that reports after each stretch of evaluations."""

    report: Report
    _reported_at = 0

    def __call__(self, x: Any) -> Any:
        values = super().__call__(x)
        self._pause()
        return values

    def note_groups(self, groups: Iterable[Iterable[int]]) -> None:
        super().note_groups(groups)
        if (noted := self._calls.groups.noted) and self.report(noted.groups):
            self._problem.tally.remaining = 0

    def _pause(self) -> int:
        if self.evaluations >= self._reported_at + _STRETCH * self.dim:
            self._reported_at = self.evaluations
            if self.report(None):
                self._problem.tally.remaining = 0
        return self._reported_at + _STRETCH * self.dim


def _search_black_box(
    function: Callable[..., object],
    problem: CountedProblem,
    rng: np.random.Generator,
    report: Report,
) -> None:
    """Run a user's algorithm in this process. Its exceptions reach the caller unchanged."""
    with tempfile.TemporaryDirectory(prefix="malsbench-") as scratch:
        calls, raised = Calls(Path(scratch, "alarm"), GroupNotes(problem)), None
        box = _ReportingBox(problem, calls, "minimize", in_python=True)
        box.report = report
        try:
            function(box, rng)
        except BaseException as error:
            # After the end it is our own signal, perhaps wrapped by a library.
            raised = error if not calls.late.count else None
        finally:
            close(box)
        if cause := calls.groups.fault or real_cause(box, raised):
            raise cause
        if calls.alarm.exists():
            raise InputError(OTHER_PROCESS)
