"""Worker processes on this machine.

Each has a pipe of its own. So a worker that dies names the run that it was making, and takes no
other run with it, which a shared pool such as joblib's does not allow.
"""

from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from multiprocessing.connection import wait
from typing import Any, Literal, Protocol, TypeAlias

from malsbench.study.execute import Failed, Finished, execute
from malsbench.study.plan import Task
from malsbench.system.processes import SPAWN, follow_parent, starting_children

POLL_SECONDS = 0.1
Event: TypeAlias = tuple[Task, Finished | Failed] | Literal["compiling", "no workers", "waiting"]


class Workers(Protocol):
    def run(self, tasks: list[Task]) -> Iterator[Event]:
        """Make the runs, yielding each outcome, and some event at least every POLL_SECONDS."""

    def close(self) -> None:
        """Stop at once, abandoning the runs under way."""


class LocalWorkers:
    def __init__(self, jobs: int) -> None:
        self._jobs = jobs
        self._processes: dict[Any, Any] = {}  # by our end of the pipe

    def run(self, tasks: list[Task]) -> Iterator[Event]:
        waiting, died_once = deque(tasks), set()
        busy: dict[Any, Task] = {}
        while waiting or busy:
            while waiting and len(busy) < self._jobs:
                pipe = next((p for p in self._processes if p not in busy), None) or self._start()
                busy[pipe] = waiting.popleft()
                with suppress(OSError):  # a dead worker shows when its pipe is read
                    pipe.send(busy[pipe])
            ready: list[Any] = wait(list(busy), POLL_SECONDS)
            if not ready:
                yield "waiting"
            for pipe in ready:
                try:
                    message = pipe.recv()
                except (EOFError, OSError):
                    task, code = busy.pop(pipe), self._stop(pipe)
                    if task.key in died_once:
                        yield task, Failed(f"its worker died twice (exit code {code})")
                    else:
                        died_once.add(task.key)
                        waiting.appendleft(task)
                else:
                    yield message if message == "compiling" else (busy.pop(pipe), message)

    def _start(self) -> Any:
        ours, theirs = SPAWN.Pipe()
        process = SPAWN.Process(target=_serve, args=(theirs,))
        with starting_children():
            process.start()
        theirs.close()
        self._processes[ours] = process
        return ours

    def _stop(self, pipe: Any) -> int:
        process = self._processes.pop(pipe)
        process.kill()
        process.join()
        pipe.close()
        return int(process.exitcode)

    def close(self) -> None:
        for pipe in list(self._processes):
            self._stop(pipe)


def _serve(pipe: Any) -> None:
    from numba.core import event

    class Announcer(event.Listener):
        def on_start(self, _: object) -> None:
            pipe.send("compiling")

        def on_end(self, _: object) -> None:
            pass

    follow_parent()
    event.register("numba:compile", Announcer())
    with suppress(EOFError, OSError):
        while True:
            pipe.send(execute(pipe.recv()))
