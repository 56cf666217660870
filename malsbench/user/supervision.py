"""One run of a user's algorithm, watched so that it can neither hang on us nor be miscounted."""

import sys
import threading
from collections.abc import Callable
from time import perf_counter
from typing import Any

from malsbench.user.black_box import (
    OTHER_PROCESS,
    BadPoint,
    BlackBox,
    Calls,
    RunEnded,
    RunEndedInThread,
    close,
    real_cause,
)
from malsbench.user.failures import Failure, SearchEnd, describe, failure_of
from malsbench.user.numba_type import NotEvaluated

_WATCH_SECONDS = 0.05


def supervise(
    search: Callable[[], object],
    box: BlackBox,
    calls: Calls,
    give_up: Callable[[SearchEnd], None] | None,
) -> SearchEnd:
    """Call `search`, which uses the black box, and say how it ended.

    If it cannot be expected to return, another thread hands the ending to `give_up`.
    """
    threading.excepthook, sys.unraisablehook = _thread_hook, _callback_hook
    returned, started, error = threading.Event(), perf_counter(), None

    def watch() -> None:
        while give_up and not returned.wait(_WATCH_SECONDS):
            if calls.late.go_on or calls.alarm.exists():
                give_up(ending_of(box, calls, started, None))
                return

    threading.Thread(target=watch, daemon=True).start()
    try:
        search()
    except BaseException as raised:
        error = raised
    returned.set()
    return ending_of(box, calls, started, error)


def ending_of(
    box: BlackBox, calls: Calls, started: float, error: BaseException | None
) -> SearchEnd:
    """Close the black box, and judge the search. `error` is what it has raised, if anything."""
    close(box)
    error = real_cause(box, error)
    failure, note, fault = None, "", calls.last_fault
    if calls.alarm.exists():
        failure = Failure(OTHER_PROCESS)
    elif calls.groups.fault:
        failure = failure_of(calls.groups.fault)
    elif calls.finished_at is not None:
        if error is not None and not calls.late.count:  # or a library has wrapped our signal
            note = f"raised an error after its last evaluation. The run counts. {describe(error)}"
    elif error is not None:
        failure = failure_of(error)
    elif fault and calls.evaluations_at_fault == box.evaluations:
        failure = failure_of(fault, "It gave up after this error: ")
    elif not box.evaluations:
        failure = Failure("It returned without calling problem(x).")
    seconds = (calls.finished_at or perf_counter()) - started
    return SearchEnd(seconds, failure, calls.faults, describe(fault) if fault else "", note)


def _thread_hook(event: threading.ExceptHookArgs) -> None:
    """Let a thread end quietly when its run does."""
    if not issubclass(event.exc_type, RunEnded | RunEndedInThread | NotEvaluated):
        threading.__excepthook__(event)


def _callback_hook(event: Any) -> None:
    """Keep quiet about our own exceptions inside a callback from C, which cannot pass them on."""
    if not issubclass(event.exc_type, RunEnded | RunEndedInThread | BadPoint):
        sys.__unraisablehook__(event)
