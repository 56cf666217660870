"""Worker processes. Every run is made in one, on Dask too.

Each has a pipe of its own. So a worker that dies names the run that it was making, and takes no
other run with it, which a shared pool such as joblib's does not allow.
"""

import pickle
import shutil
import tempfile
import threading
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from enum import Enum, auto
from multiprocessing.connection import wait
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from malsbench.study.outcomes import Failed, Outcome
from malsbench.system.processes import end_group, lead_group, start_child

if TYPE_CHECKING:
    from malsbench.study.plan import Task

POLL_SECONDS = 0.1


class News(Enum):
    WAITING = auto()
    NO_WORKERS = auto()
    STARTED = auto()
    COMPILING = auto()


class Event(NamedTuple):
    what: News | Outcome
    task: "Task | None" = None


class Workers(Protocol):
    def run(self, tasks: list["Task"]) -> Iterator[Event]:
        """Make the runs, yielding each outcome, and some event at least every POLL_SECONDS."""

    def close(self) -> None:
        """Stop at once, abandoning the runs under way."""


class Worker:
    """Makes one run at a time, in a process that is started anew whenever it has to be."""

    def __init__(self) -> None:
        self._process: Any = None
        self._payload, self._deaths = b"", 0

    def begin(self, pickled_task: bytes) -> None:
        self._payload, self._deaths = pickled_task, 0
        self._send()

    def _send(self) -> None:
        if self._process is None:
            self._scratch = Path(tempfile.mkdtemp(prefix="malsbench-"))
            self._process, self.pipe = start_child(_serve, self._scratch)
        with suppress(OSError):  # a dead worker shows when it is polled
            self.pipe.send_bytes(self._payload)

    def poll(self) -> News | Outcome:
        dead = self._process.exitcode is not None  # its own children may keep the pipe open
        with suppress(EOFError, OSError):
            if self.pipe.poll():
                message, is_last = self.pipe.recv()
                if is_last:
                    self.stop()
                return message
            if not dead:
                return News.WAITING
        code, self._deaths = self.stop(), self._deaths + 1
        if self._deaths > 1:
            return Failed(f"its worker died twice (exit code {code})")
        self._send()
        return News.STARTED

    def stop(self) -> int | None:
        process, self._process = self._process, None
        if process is None:
            return None
        end_group(process)
        self.pipe.close()
        shutil.rmtree(self._scratch, ignore_errors=True)
        return int(process.exitcode)


class LocalWorkers:
    def __init__(self, jobs: int) -> None:
        self._workers = [Worker() for _ in range(jobs)]

    def run(self, tasks: list["Task"]) -> Iterator[Event]:
        waiting, idle = deque(tasks), self._workers[::-1]
        busy: dict[Worker, Task] = {}
        while waiting or busy:
            while waiting and idle:
                worker = idle.pop()
                busy[worker] = waiting.popleft()
                worker.begin(pickle.dumps(busy[worker]))
                yield Event(News.STARTED, busy[worker])
            ready = wait([worker.pipe for worker in busy], POLL_SECONDS)
            for worker, task in list(busy.items()):
                if ready and worker.pipe not in ready:
                    continue
                if not isinstance(message := worker.poll(), News):
                    del busy[worker]
                    idle.append(worker)
                yield Event(message, task)

    def close(self) -> None:
        for worker in self._workers:
            worker.stop()


def _serve(pipe: Any, scratch: Path) -> None:
    lead_group(lambda: shutil.rmtree(scratch, ignore_errors=True))
    from numba.core import event

    from malsbench.study.execute import execute

    sending = threading.Lock()

    def send(message: News | Outcome, is_last: bool = False) -> None:
        with sending:
            pipe.send((message, is_last))

    def give_up(outcome: Outcome) -> None:
        send(outcome, is_last=True)
        threading.Event().wait()  # until we are killed

    class Announcer(event.Listener):
        def on_start(self, compilation: Any) -> None:
            if compilation.data["dispatcher"].py_func.__module__.startswith("malsbench."):
                send(News.COMPILING)

        def on_end(self, _: object) -> None:
            pass

    event.register("numba:compile", Announcer())
    with suppress(EOFError, OSError):
        while True:
            send(execute(pickle.loads(pipe.recv_bytes()), scratch, give_up))
    threading.Event().wait()  # the parent has gone, and `lead_group` clears up
