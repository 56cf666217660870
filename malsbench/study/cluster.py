"""Workers on a Dask cluster. Tasks carry all that they need, and results come back to us."""

import logging
import queue
import warnings
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import malsbench
from malsbench.errors import InputError
from malsbench.study.execute import Failed, execute
from malsbench.study.plan import Task
from malsbench.study.user_algorithm import describe
from malsbench.study.workers import POLL_SECONDS, Event

_CONNECT_SECONDS = 5
_MAX_SUBMITTED = 5000


class DaskWorkers:
    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                "--scheduler needs Dask. In the malsbench checkout, run: pip install '.[cluster]'"
            ) from None
        for name in list(logging.root.manager.loggerDict):  # we explain failures ourselves
            if name.partition(".")[0] in ("distributed", "tornado"):
                logging.getLogger(name).setLevel(logging.CRITICAL + 1)
        self._address = address
        try:
            with warnings.catch_warnings(action="ignore"):
                self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, RuntimeError):
            raise InputError(
                f"Cannot reach a Dask scheduler at {address}. Start one with `dask scheduler`, "
                "and give the address that it prints."
            ) from None
        self._check_versions()

    def _check_versions(self) -> None:
        def installed() -> str:  # nested, so that it travels whole to a worker that lacks us
            try:
                return str(__import__("malsbench").__version__)
            except ImportError:
                return "not installed"

        for worker, version in self._client.run(installed, on_error="ignore").items():
            if version != malsbench.__version__:
                self.close()
                raise InputError(
                    f"malsbench is {version} on the worker {worker}, and {malsbench.__version__} "
                    "here. Install the same version on every worker."
                )

    def run(self, tasks: list[Task]) -> Iterator[Event]:
        waiting = deque(enumerate(tasks))
        submitted: dict[Any, Task] = {}
        done: queue.Queue[Any] = queue.Queue()
        while waiting or submitted:
            if self._client.status != "running":
                raise self._lost()
            if waiting and len(submitted) < _MAX_SUBMITTED:
                position, task = waiting.popleft()
                future = self._client.submit(
                    _execute, _Parcel(task), priority=-position, pure=False
                )
                submitted[future] = task
                future.add_done_callback(done.put)
            try:
                idle = not waiting or len(submitted) >= _MAX_SUBMITTED
                future = done.get(block=idle, timeout=POLL_SECONDS)
            except queue.Empty:
                yield "waiting" if not idle or self._has_workers() else "no workers"
                continue
            try:
                outcome = future.result()
            except Exception as error:
                if future.cancelled() or self._client.status != "running":
                    raise self._lost() from None
                outcome = Failed(describe(error))
            yield submitted.pop(future), outcome

    def _has_workers(self) -> bool:
        try:
            return bool(self._client.sync(self._client.scheduler.ncores, callback_timeout=1))
        except Exception:  # a slow or lost scheduler: the loop finds out which
            return True

    def _lost(self) -> InputError:
        return InputError(
            f"Lost the Dask scheduler at {self._address}. The finished runs are saved. "
            "Start it again, and repeat this command."
        )

    def close(self) -> None:
        with suppress(Exception):
            self._client.close(timeout=1)


class _Parcel:
    """Keeps Dask from searching a task's tuples for work of its own."""

    def __init__(self, task: Task) -> None:
        self.task, self.version = task, malsbench.__version__


def _execute(parcel: _Parcel) -> object:
    if parcel.version != malsbench.__version__:  # a worker that joined after the check
        return Failed(f"its worker has malsbench {malsbench.__version__}, not {parcel.version}")
    return execute(parcel.task)
