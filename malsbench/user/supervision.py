"""One run of a user's algorithm, watched so that it can neither hang on us nor be miscounted."""

import sys
import threading
from collections.abc import Callable
from time import perf_counter
from typing import Any

from malsbench.user.black_box import OTHER_PROCESS, BadPoint, Keeper, RunEnded, RunEndedInThread
from malsbench.user.ending import Ending
from malsbench.user.faults import describe

_WATCH_SECONDS = 0.05
GRACE_SECONDS = 3.0  # for an algorithm to return, once it has been told that its run has ended
WIND_UP_SECONDS = 60.0  # for what it does after its last evaluation, such as saving its own files


def supervise(
    search: Callable[[], object], keeper: Keeper, give_up: Callable[[Ending], None]
) -> Ending:
    """Call `search`, which uses the keeper's black box, and say how it ended.

    If it cannot be expected to return, another thread hands the ending to `give_up`.
    """
    threading.excepthook, sys.unraisablehook = _thread_hook, _callback_hook
    returned, log, started = threading.Event(), keeper.log, perf_counter()

    def watch() -> None:
        while not returned.wait(_WATCH_SECONDS):
            deaf = log.ended_at and perf_counter() > log.ended_at + GRACE_SECONDS
            lingers = log.finished_at and perf_counter() > log.finished_at + WIND_UP_SECONDS
            if deaf or lingers or keeper.escaped:
                give_up(_ending(keeper, started, None))

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        search()
    except BaseException as error:
        return _ending(keeper, started, error)
    else:
        return _ending(keeper, started, None)
    finally:
        returned.set()
        watcher.join()


def _ending(keeper: Keeper, started: float, error: BaseException | None) -> Ending:
    """`error` is what the algorithm raised, if anything."""
    keeper.close()
    log, note = keeper.log, ""
    if keeper.escaped:
        return Ending(failure=OTHER_PROCESS)
    if log.finished_at is None:
        if error is not None:
            return Ending(failure=describe(error))
        if log.last_fault and keeper.last_call_failed:
            return Ending(failure=f"It gave up after this error: {describe(log.last_fault)}")
        if not keeper.box.evaluations:
            return Ending(failure="It returned without calling problem(x).")
    elif error is not None and log.ended_at is None:  # otherwise, a library has wrapped our signal
        note = f"raised an error after its last evaluation. The run counts. {describe(error)}"
    seconds = (log.finished_at or perf_counter()) - started
    return Ending(seconds, "", log.faults, describe(log.last_fault) if log.last_fault else "", note)


def _thread_hook(event: threading.ExceptHookArgs) -> None:
    """Let a thread end quietly when its run does."""
    if not issubclass(event.exc_type, RunEnded | RunEndedInThread):
        threading.__excepthook__(event)


def _callback_hook(event: Any) -> None:
    """Keep quiet about our own exceptions inside a callback from C, which cannot pass them on."""
    if not issubclass(event.exc_type, RunEnded | RunEndedInThread | BadPoint):
        sys.__unraisablehook__(event)
