"""Worker processes. Every run is made by one, on Dask too.

Each has a pipe of its own. So a worker that dies names the run that it was making, and takes no
other run with it, which a shared pool such as joblib's does not allow.
"""

import os
import pickle
import shutil
import tempfile
import threading
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from malsbench.numerics.compiler import when_compiling
from malsbench.study.execute import Executor, Folders
from malsbench.study.libraries import load_libraries
from malsbench.study.outcomes import Outcome, RunState
from malsbench.study.progress import PROGRESS_BYTES, Findings, collect_outcome
from malsbench.study.task import Task
from malsbench.system.cache import compiled_folder
from malsbench.system.processes import end_session, lead_session, ready_pipes, start_child
from malsbench.user.failures import Failure, SearchEnd


class Event(NamedTuple):
    """A state or an outcome, with the task that it concerns."""

    what: RunState | Outcome
    task: Task | None = None


class Workers(Protocol):
    """Whatever makes runs: this machine's processes, or a cluster."""

    def run(self, tasks: list[Task]) -> Iterator[Event]:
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
            self._process, self.pipe = start_child(
                _serve, Folders(self._scratch, compiled_folder())
            )
        with suppress(OSError):  # a dead worker shows when it is polled
            self.pipe.send_bytes(self._payload)

    def poll(self) -> RunState | Outcome:
        """The worker's next message, without waiting. A run whose worker died gets a second try."""
        dead = self._process.exitcode is not None  # its own children may keep the pipe open
        with suppress(EOFError, OSError):
            if self.pipe.poll():
                message: RunState | Outcome = self.pipe.recv()
                return message
            if not dead:
                return RunState.WAITING
        code, self._deaths = self.stop(), self._deaths + 1
        if self._deaths > 1:
            failure = Failure(f"Its worker died twice (exit code {code}).")
            task, no_progress = pickle.loads(self._payload), bytearray(PROGRESS_BYTES)
            return collect_outcome(task, no_progress, Findings(SearchEnd(failure=failure)))
        self._send()
        return RunState.WAITING

    def stop(self) -> int | None:
        """End the process, and return its exit code."""
        process, self._process = self._process, None
        if process is None:
            return None
        end_session(process)
        self.pipe.close()
        shutil.rmtree(self._scratch, ignore_errors=True)
        return int(process.exitcode)


class LocalWorkers:
    """Makes up to `jobs` runs at a time on this machine."""

    def __init__(self, jobs: int) -> None:
        self._jobs = jobs
        self._idle: list[Worker] = []
        self._busy: dict[Worker, Task] = {}
        self._compiled: set[str] = set()  # the algorithms that have begun a search

    def run(self, tasks: list[Task]) -> Iterator[Event]:
        """Make the runs, in their order as far as `_next` allows."""
        waiting, busy = deque(tasks), self._busy
        while waiting or busy:
            while waiting and len(busy) < self._jobs:
                task = self._next(waiting)
                worker = self._idle.pop() if self._idle else Worker()
                busy[worker] = task
                worker.begin(pickle.dumps(task))
            ready = ready_pipes([worker.pipe for worker in busy])
            for worker, task in list(busy.items()):
                if ready and worker.pipe not in ready:
                    continue
                if not isinstance(message := worker.poll(), RunState):
                    del busy[worker]
                    self._idle.append(worker)
                if message not in (RunState.WAITING, RunState.COMPILING):
                    self._compiled.add(task.variant.name)
                yield Event(message, task)

    def _next(self, waiting: deque[Task]) -> Task:
        """Take the first task that need not wait while another worker compiles its algorithm."""
        compiling = {task.variant.name for task in self._busy.values()} - self._compiled
        place = next((i for i, x in enumerate(waiting) if x.variant.name not in compiling), 0)
        task = waiting[place]
        del waiting[place]
        return task

    def close(self) -> None:
        while self._busy:
            self._busy.popitem()[0].stop()
        while self._idle:
            self._idle.pop().stop()


def _serve(pipe: Any, folders: Folders) -> None:
    """A worker's life: it takes tasks from the pipe, and answers each with news and an outcome."""
    lead_session(lambda: shutil.rmtree(folders.scratch, ignore_errors=True))
    load_libraries()
    worker = os.getpid()  # the copies that make its runs must not use its pipe
    when_compiling(lambda: os.getpid() == worker and pipe.send(RunState.COMPILING))
    executor = Executor(folders, pipe.send)
    with suppress(EOFError, OSError):
        while True:
            pipe.send(executor.execute(pickle.loads(pipe.recv_bytes())))
    threading.Event().wait()  # the parent has gone, and `lead_session` clears up
