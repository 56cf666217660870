"""One run of a user's algorithm, watched so that it can neither hang on us nor be miscounted."""

import random
import threading
from collections.abc import Callable
from pathlib import Path
from time import perf_counter

import numpy as np

from malsbench.errors import InputError
from malsbench.problem.counting import Problem
from malsbench.study.outcomes import Failed, describe
from malsbench.study.user.algorithm import UserAlgorithm
from malsbench.study.user.black_box import OTHER_PROCESS, Keeper, RunEnded, RunEndedInThread
from malsbench.study.user.loading import make_importable

_WATCH_SECONDS = 0.05
_GRACE_SECONDS = 3.0  # for the function to return, once its run has ended


def supervise(
    algorithm: UserAlgorithm,
    problem: Problem,
    rng: np.random.Generator,
    scratch: Path,
    give_up: Callable[[float | Failed], None],
) -> float | Failed:
    """The run's wall time, which also covers the algorithm's threads, or why it failed.

    If the function cannot be expected to return, another thread hands that to `give_up`.
    """
    function, keeper, returned = algorithm.function(), Keeper(problem, scratch), threading.Event()
    make_importable(algorithm.code, scratch)
    threading.excepthook = _unless_run_ended
    legacy_seed = int(rng.spawn(1)[0].integers(2**32))  # code that ignores `rng` repeats too
    random.seed(legacy_seed)
    np.random.seed(legacy_seed)
    started = perf_counter()

    def outcome(error: BaseException | None = None) -> float | Failed:
        keeper.close()
        if keeper.escaped:
            return Failed(OTHER_PROCESS)
        if keeper.ended_at:  # whatever a library has made of our exception
            return keeper.ended_at - started
        if error is None and not problem.tally.evaluations:
            error = InputError(f"{algorithm.function_name} returned without calling problem(x).")
        return perf_counter() - started if error is None else Failed(describe(error))

    def watch() -> None:
        while not returned.wait(_WATCH_SECONDS):
            overdue = keeper.ended_at and perf_counter() > keeper.ended_at + _GRACE_SECONDS
            if overdue or keeper.escaped:
                give_up(outcome())

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        function(keeper.box, rng, **dict(algorithm.changes))
    except BaseException as error:
        return outcome(error)
    else:
        return outcome()
    finally:
        returned.set()
        watcher.join()


def _unless_run_ended(event: threading.ExceptHookArgs) -> None:
    if not issubclass(event.exc_type, RunEnded | RunEndedInThread):
        threading.__excepthook__(event)
