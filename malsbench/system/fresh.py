"""One piece of work in a process of its own, which ends with it. So nothing that it does lasts."""

import multiprocessing
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple, NoReturn, TypeAlias

from malsbench.system.processes import POLL_SECONDS, end_group, lead_group, start_child

Answer: TypeAlias = Callable[[Any], NoReturn]  # sends the result, from any thread, and ends


class Death(NamedTuple):
    """The process ended without an answer."""

    exit_code: int


class Overdue(NamedTuple):
    """The process was killed, because the caller would wait no longer."""


def in_fresh_process(
    work: Callable[[Answer], object], as_copy: bool, is_overdue: Callable[[], bool] = lambda: False
) -> Any:
    """What `work` answers, or a Death or an Overdue.

    The process is a copy of this one if `as_copy`. Otherwise it is a new Python, and `work` must
    pickle.
    """
    if as_copy:
        pipe, theirs = multiprocessing.Pipe(duplex=False)
        process: Any = multiprocessing.get_context("fork").Process(
            target=_work, args=(theirs, work)
        )
        process.start()
        theirs.close()
    else:
        process, pipe = start_child(_work, work, context=multiprocessing.get_context("spawn"))
    try:
        while not pipe.poll(POLL_SECONDS) and process.is_alive():  # its children may hold the pipe
            if is_overdue():
                return Overdue()
        with suppress(EOFError, OSError):
            if pipe.poll():
                return pipe.recv()
    except OSError:  # how Windows says that the other end has gone
        pass
    finally:
        end_group(process)
        pipe.close()
    process.join()
    return Death(process.exitcode)


def _work(pipe: Any, work: Callable[[Answer], object]) -> None:
    lead_group()
    only_once = threading.Lock()

    def answer(result: object) -> NoReturn:
        only_once.acquire()
        pipe.send(result)
        while True:
            threading.Event().wait()  # until we are killed

    work(answer)
