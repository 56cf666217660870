"""Workers on a Dask cluster. Tasks carry all that they need, and results come back to us.

Each of Dask's threads hands its runs to a process, as the local workers do. So runs share no global
generator, a user's code stays apart from all other, and a run that is cancelled can be killed.
"""

import logging
import pickle
import queue
import sys
import uuid
import warnings
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import malsbench
from malsbench.errors import InputError
from malsbench.options import option
from malsbench.study.outcomes import Outcome, Refused, RunState
from malsbench.study.task import Task
from malsbench.study.workers import Event, Worker
from malsbench.system.processes import POLL_SECONDS, ready_pipes
from malsbench.user.failures import describe

_CONNECT_SECONDS = 5
# The scheduler holds every submitted task, with the user's files, until it is done.
_MAX_SUBMITTED, _MAX_SUBMITTED_BYTES = 2000, 10**9
_ASK_VERSIONS = """(
    "{}.{}".format(*__import__("sys").version_info),
    __import__("importlib.util").util.find_spec("malsbench")
    and getattr(__import__("malsbench"), "__version__", None),
)"""
_IDLE: dict[str, list[Worker]] = {}  # of this Dask worker, by the study that they serve


class DaskWorkers:
    """Makes runs on the workers of a Dask cluster."""

    def __init__(self, address: str) -> None:
        """Connect to the scheduler, and check that all its workers have our versions."""
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                f"{option('scheduler')} needs Dask. In the malsbench checkout, run: pip install "
                "'.[cluster]'"
            ) from None
        for name in list(logging.root.manager.loggerDict):  # we explain failures ourselves
            if name.partition(".")[0] in ("distributed", "tornado"):
                logging.getLogger(name).setLevel(logging.CRITICAL + 1)
        self._address, self._study = address, uuid.uuid4().hex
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
                self._client.close(timeout=1)
                raise InputError(fault)

    def run(self, tasks: list[Task]) -> Iterator[Event]:
        """Submit the runs in their order, some at a time, and yield what happens to them."""
        waiting, topic = deque(enumerate(tasks)), f"malsbench-{uuid.uuid4().hex}"
        submitted: dict[Any, Task] = {}
        most = _MAX_SUBMITTED
        inbox: queue.Queue[Any] = queue.Queue()
        self._client.subscribe_topic(topic, lambda event: inbox.put(event[1]))
        while waiting or submitted:
            if self._client.status != "running":
                raise self._lost()
            if waiting and len(submitted) < most:
                position, task = waiting.popleft()
                pickled = pickle.dumps(task._replace(checks_problem=True))
                most = min(most, 1 + _MAX_SUBMITTED_BYTES // len(pickled))
                arguments = pickled, self._study, *_versions(), topic, position
                future = self._client.submit(_execute, *arguments, priority=-position, pure=False)
                submitted[future] = task
                future.add_done_callback(inbox.put)
            try:
                idle = not waiting or len(submitted) >= most
                item = inbox.get(block=idle, timeout=POLL_SECONDS)
            except queue.Empty:
                yield Event(
                    RunState.WAITING if not idle or self._has_workers() else RunState.NO_WORKERS
                )
                continue
            if isinstance(item, list | tuple):
                yield Event(RunState[item[0]], tasks[item[1]])
            else:
                yield Event(self._outcome(item), submitted.pop(item))

    def _outcome(self, future: Any) -> Outcome:
        try:
            outcome: Outcome = future.result()
        except Exception as error:
            if future.cancelled() or self._client.status != "running":
                raise self._lost() from None
            return Refused(describe(error))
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
            self._client.run(_stop_workers_of, self._study, callback_timeout=_CONNECT_SECONDS)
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


def _stop_workers_of(study: str) -> None:
    for worker in _IDLE.pop(study, []):
        worker.stop()


def _execute(
    task: bytes, study: str, python: str, version: str, topic: str, position: int
) -> Outcome:
    """Make one run on a Dask worker. `study` names the command that it belongs to."""
    from distributed import Reschedule
    from distributed.worker import get_worker, thread_state

    if difference := _difference("its worker", _versions(), (python, version)):  # it joined late
        return Refused(difference)
    dask, idle = get_worker(), _IDLE.setdefault(study, [])
    try:
        worker = idle.pop()
    except IndexError:
        worker = Worker()
    worker.begin(task)
    message: RunState | Outcome = RunState.WAITING
    while isinstance(message, RunState):
        if message is not RunState.WAITING:
            dask.log_event(topic, (message.name, position))
        if getattr(dask.state.tasks.get(thread_state.key), "state", "cancelled") == "cancelled":
            worker.stop()
            raise Reschedule  # dropped, unless somebody has come to want it again
        ready_pipes([worker.pipe])
        message = worker.poll()
    idle.append(worker)
    return message
