"""One piece of work in a process of its own, so that nothing that it does lasts."""

import multiprocessing
import threading
from collections.abc import Callable
from contextlib import suppress
from time import monotonic
from typing import Any, NamedTuple, TypeAlias

from malsbench.system.exiting import EXIT_SECONDS, begin_like_a_script, exit_like_a_script
from malsbench.system.processes import (
    CAN_FORK,
    POLL_SECONDS,
    end_group,
    end_session,
    lead_group,
    lead_session,
    start_child,
    wait_for_exit,
)

Send: TypeAlias = Callable[[object], None]  # hands a message to the parent, from any thread


class Death(NamedTuple):
    """The process has ended, and has no more messages."""

    exit_code: int


class FreshProcess:
    """A process that calls `work(send)` and exits. The end of `with` kills all that is left of it.

    A worker's child is a copy of the worker on Linux. Any other is started as a worker is, in a
    session of its own, and then `work` must pickle.
    """

    def __init__(self, work: Callable[[Send], None], in_worker: bool = True) -> None:
        self._process: Any
        self._end = end_group if in_worker else end_session
        lead = lead_group if in_worker else lead_session
        if CAN_FORK and in_worker:
            self._pipe, theirs = multiprocessing.Pipe(duplex=False)
            self._process = multiprocessing.get_context("fork").Process(
                target=_work_and_exit, args=(theirs, lead, work)
            )
            self._process.start()
            theirs.close()
        else:
            self._process, self._pipe = start_child(_work_and_exit, lead, work)

    def __enter__(self) -> "FreshProcess":
        return self

    def __exit__(self, *exception: object) -> None:
        self._end(self._process)
        self._pipe.close()

    def receive(self) -> Any:
        """The next message, or a Death. None if neither has come within POLL_SECONDS."""
        is_alive = self._process.is_alive()  # its own children may keep the pipe open
        with suppress(EOFError, OSError):  # the other end has closed
            if self._pipe.poll(POLL_SECONDS):
                return self._pipe.recv()
            if is_alive:
                return None
        exit_code = wait_for_exit(self._process, POLL_SECONDS)
        return None if exit_code is None else Death(exit_code)

    def answer(self) -> Any:
        """Wait for its one message, or its Death, and then for its exit."""
        while (reply := self.receive()) is None:
            pass
        if not isinstance(reply, Death):
            self.let_exit()
        return reply

    def let_exit(self) -> int | None:
        """Wait until its files are whole. Returns its exit code, or None if it takes too long."""
        deadline = monotonic() + EXIT_SECONDS
        while monotonic() < deadline:
            if isinstance(message := self.receive(), Death):
                return message.exit_code
        return None


def _work_and_exit(pipe: Any, lead: Callable[[], None], work: Callable[[Send], None]) -> None:
    lead()
    begin_like_a_script(at_end=lambda: pipe.send(Death(0)))  # the system takes longer to tell
    one_at_a_time = threading.Lock()

    def send(message: object) -> None:
        with one_at_a_time:
            pipe.send(message)

    work(send)
    exit_like_a_script()
