"""Workers on a Dask cluster. Tasks carry all that they need, and results come back to us.

Each of Dask's threads hands its runs to a process of its own. So runs share no global generator,
and one that is cancelled can be killed.
"""

import logging
import pickle
import queue
import sys
import threading
import uuid
import warnings
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from multiprocessing.connection import wait
from typing import TYPE_CHECKING, Any

import malsbench
from malsbench.errors import InputError
from malsbench.study.outcomes import Failed, Outcome, describe
from malsbench.study.workers import POLL_SECONDS, Event, News, Worker

if TYPE_CHECKING:
    from malsbench.study.plan import Task

_CONNECT_SECONDS = 5
_MAX_SUBMITTED = 2000
_ASK_VERSIONS = """(
    "{}.{}".format(*__import__("sys").version_info),
    __import__("importlib.util").util.find_spec("malsbench")
    and getattr(__import__("malsbench"), "__version__", None),
)"""
_of_thread = threading.local()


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
        """The question goes as text, since another Python can crash on our bytecode."""
        answers = self._client.run(eval, _ASK_VERSIONS, {}, on_error="return")
        places = {f"the worker {name}": answer for name, answer in answers.items()}
        places["the scheduler"] = self._client.run_on_scheduler(eval, _ASK_VERSIONS, {})
        for place, answer in places.items():
            if isinstance(answer, BaseException):
                fault = f"Cannot ask {place} for its versions: {describe(answer)}. Restart it."
            else:
                fault = _difference(place, answer, _versions())
            if fault:
                self.close()
                raise InputError(fault)

    def run(self, tasks: list["Task"]) -> Iterator[Event]:
        waiting, topic = deque(enumerate(tasks)), f"malsbench-{uuid.uuid4().hex}"
        submitted: dict[Any, Task] = {}
        inbox: queue.Queue[Any] = queue.Queue()
        self._client.subscribe_topic(topic, lambda event: inbox.put(event[1]))
        while waiting or submitted:
            if self._client.status != "running":
                raise self._lost()
            if waiting and len(submitted) < _MAX_SUBMITTED:
                position, task = waiting.popleft()
                arguments = pickle.dumps(task), *_versions(), topic, position
                future = self._client.submit(_execute, *arguments, priority=-position, pure=False)
                submitted[future] = task
                future.add_done_callback(inbox.put)
            try:
                idle = not waiting or len(submitted) >= _MAX_SUBMITTED
                item = inbox.get(block=idle, timeout=POLL_SECONDS)
            except queue.Empty:
                yield Event(News.WAITING if not idle or self._has_workers() else News.NO_WORKERS)
                continue
            if isinstance(item, list | tuple):
                yield Event(News[item[0]], tasks[item[1]])
            else:
                yield Event(self._outcome(item), submitted.pop(item))

    def _outcome(self, future: Any) -> Outcome:
        try:
            outcome: Outcome = future.result()
        except Exception as error:
            if future.cancelled() or self._client.status != "running":
                raise self._lost() from None
            return Failed(describe(error))
        return outcome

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


def _versions() -> tuple[str, str]:
    return "{}.{}".format(*sys.version_info), malsbench.__version__


def _difference(place: str, theirs: tuple[str, str | None], ours: tuple[str, str]) -> str:
    for name, there, here in zip(("Python", "malsbench"), theirs, ours, strict=True):
        if there != here:
            return (
                f"{name} is {there or 'not installed'} on {place}, and {here} here. "
                "Install the same version everywhere."
            )
    return ""


def _execute(task: bytes, python: str, version: str, topic: str, position: int) -> Outcome:
    from distributed.worker import get_worker, thread_state

    if difference := _difference("its worker", _versions(), (python, version)):  # it joined late
        return Failed(difference)
    dask, worker = get_worker(), vars(_of_thread).setdefault("worker", Worker())
    worker.begin(task)
    message: News | Outcome = News.STARTED
    while isinstance(message, News):
        if message is not News.WAITING:
            dask.log_event(topic, (message.name, position))
        if getattr(dask.state.tasks.get(thread_state.key), "state", "cancelled") == "cancelled":
            worker.stop()
            from distributed import Reschedule

            raise Reschedule  # dropped, unless somebody has come to want it again
        wait([worker.pipe], POLL_SECONDS)
        message = worker.poll()
    return message
