"""How a worker makes its runs: ours in its own process, and any other in a fresh one each.

The worker itself never imports a user's code, so every fresh process has only our libraries.
"""

import atexit
import math
import mmap
import signal
import sys
from collections.abc import Callable
from functools import cached_property, partial
from pathlib import Path
from time import monotonic
from typing import Any, NamedTuple

from malsbench.errors import InputError
from malsbench.problem.counting import progress_in
from malsbench.study.libraries import load_libraries
from malsbench.study.outcomes import FilesUsed, FinishedRun, Outcome, Refused, RunState
from malsbench.study.progress import PROGRESS_BYTES, Findings, collect_outcome
from malsbench.study.run import Run, load_kernels
from malsbench.study.task import Task
from malsbench.system.exiting import flush_files
from malsbench.system.fresh import Death, FreshProcess, Send
from malsbench.user.compile_once import share_compiled_code
from malsbench.user.failures import CannotRun, Failure, SearchEnd, describe
from malsbench.user.files_read import digest_of, stamp_of
from malsbench.user.imported import import_for_run
from malsbench.user.probing import Prober
from malsbench.user.snapshot import FileRead
from malsbench.user.suite import PROBED_INSTANCE, OwnFunction
from malsbench.user.watching import Activity, FileWatch

_KILLED = -getattr(signal, "SIGKILL", 9)  # from outside, as when memory runs out
_LEAST_LOADING_SECONDS = 300.0  # that --timeout allows for importing and compiling


class Folders(NamedTuple):
    """Where a worker may keep files."""

    scratch: Path  # its own
    compiled: Path  # shared with the other workers, for the user's numba functions


class _Abandoned(NamedTuple):
    """The findings of a search that cannot be expected to return."""

    findings: Findings


class Executor:
    """Makes the runs of one worker."""

    def __init__(self, folders: Folders, tell: Callable[[RunState], None]) -> None:
        """`tell` sends news of the run that is under way."""
        self._folders, self._tell = folders, tell
        self._checked: set[tuple[str, int]] = set()  # the user's functions, with their dimensions
        self._never_connected: dict[str, SearchEnd] = {}  # by the digest of the program

    @cached_property
    def _memory(self) -> mmap.mmap:
        return _map_progress(self._folders.scratch)

    def execute(self, task: Task) -> Outcome:
        """Make a run."""
        try:
            load_kernels(task)
            calls = self._check_problem(task)
            if task.needs_own_process:
                outcome = self._in_fresh_process(task)
                return (
                    outcome._replace(probes=calls) if isinstance(outcome, FinishedRun) else outcome
                )
            self._tell(RunState.SEARCHING)
            return make_run_here(task, self._folders.scratch)
        except Exception as error:
            return Refused(describe(error))

    def _check_problem(self, task: Task) -> int:
        """Make sure, once, that this machine has the user's function as it was planned.

        Returns how many calls of it that took.
        """
        own, place = task.own_function, (task.function_name, task.dim)
        if own is None or not task.checks_problem or place in self._checked:
            return 0
        self._checked.add(place)
        with FreshProcess(partial(_probe, own, self._folders)) as process:
            reply = process.answer()
        if isinstance(reply, Death):
            return 0  # its runs will crash too, and say so
        if isinstance(reply, Refused):
            raise CannotRun(reply.reason)
        return int(reply)

    def _in_fresh_process(self, task: Task, tries: int = 2) -> Outcome:
        """Make a run in a process of its own. One that is killed from outside is tried again."""
        self._memory[:] = bytes(PROGRESS_BYTES)
        if ending := self._never_connected.get(task.variant.digest):  # so only one run waits
            return collect_outcome(task, self._memory, Findings(ending))
        watch = _Watch(task, self._memory, self._tell)
        with FreshProcess(partial(_make_run, task, self._folders)) as process:
            reply = watch.wait_for_reply(process)
        if isinstance(reply, Refused):
            return reply
        if isinstance(reply, Death):
            if reply.exit_code == _KILLED and tries > 1:
                return self._in_fresh_process(task, tries - 1)
            reply = watch.cut_off(f"Its process crashed or exited ({_cause_of(reply.exit_code)}).")
        if reply.ending.never_connected:
            self._never_connected[task.variant.digest] = reply.ending
        return collect_outcome(task, self._memory, reply)._replace(files=watch.files)


class _Watch:
    """Follows one run from outside its process, by its messages and its count of evaluations."""

    def __init__(self, task: Task, memory: mmap.mmap, tell: Callable[[RunState], None]) -> None:
        self._task, self._tell, self._tally = task, tell, progress_in(memory, 0)[0]
        self._started = self._last_change = monotonic()
        self._evaluations, self._is_searching, self._was_named = 0, False, False
        self.files = FilesUsed()

    def wait_for_reply(self, process: FreshProcess) -> Findings | Refused | Death:
        """What the process has found, or what is known of a run whose time is up.

        A run counts only once its process has ended, so that the files which it writes are whole.
        """
        findings = None
        while True:
            message = process.receive()
            if message is RunState.SEARCHING:
                self._is_searching, self._started = True, monotonic()
                self._tell(message)
            elif isinstance(message, Activity):
                self.files = _with_digests(message)
            elif isinstance(message, _Abandoned):
                return message.findings
            elif isinstance(message, Refused):
                process.let_exit()
                return message
            elif isinstance(message, Findings) and not self._task.has_users_code:
                return message  # a library may leave threads behind, and has no files to save
            elif isinstance(message, Findings):
                findings = message
            elif isinstance(message, Death):
                return self._with_exit_code(findings, message.exit_code) if findings else message
            elif self._is_overdue():
                return findings or self._at_timeout()
            else:
                self._note_progress()

    def _at_timeout(self) -> Findings:
        """A run that has made all its evaluations counts, although it has not returned."""
        task, tally = self._task, self._tally
        stopped = f"was stopped by the timeout of {task.timeout:g} s"
        findings = self.cut_off(f"It {stopped}.")
        is_solved = tally.remaining == 0 and 0 <= tally.best_value < (task.protocol.solved or 0)
        if findings.noisy_error is None and (is_solved or tally.evaluations == task.budget):
            note = f"{stopped} after its last evaluation. The run counts, but has no log or point."
            return Findings(SearchEnd(max(0.0, self._last_change - self._started), note=note))
        return findings

    def _with_exit_code(self, reply: Findings, code: int) -> Findings:
        """A library that exits with an error before its run is over has failed."""
        if not (reply.ending.is_exiting and code):
            return reply
        if self._tally.remaining == 0:
            return reply
        failure = Failure(f"The program ended with exit code {code}.")
        return reply._replace(ending=reply.ending._replace(failure=failure))

    def _is_overdue(self) -> bool:
        limit = self._task.timeout
        if limit is None:
            return False
        if not self._is_searching:
            limit = max(limit, _LEAST_LOADING_SECONDS)
        return monotonic() - self._started > limit

    def _note_progress(self) -> None:
        """Tell once of a run that has made no evaluation for a long time."""
        if self._tally.evaluations != self._evaluations:
            self._evaluations, self._last_change = int(self._tally.evaluations), monotonic()
        is_stalled = monotonic() - self._last_change > self._task.stall_seconds
        if is_stalled and not self._was_named:
            self._was_named = True
            self._tell(RunState.STALLED)

    def cut_off(self, reason: str) -> Findings:
        """The findings of a run that could not report any.

        A noisy function's best value is only luck, and its point is lost. So that has no error.
        """
        own = self._task.own_function
        ending = SearchEnd(monotonic() - self._started, Failure(reason))
        return Findings(ending, noisy_error=math.inf if own and own.description.noisy else None)


def _with_digests(activity: Activity) -> FilesUsed:
    """A file that was touched after the run had opened it has no digest that we could vouch for."""
    read = []
    for owner, key, path, stamp in activity.read:
        digest = digest_of(path) if stamp_of(path) == stamp else None
        read.append((owner, key, FileRead(path, digest or "")))
    return FilesUsed(read, activity.written)


def make_run_here(task: Task, scratch: Path) -> FinishedRun:
    """Make a run in this process, where a debugger can see it."""
    memory = bytearray(PROGRESS_BYTES)
    return collect_outcome(task, memory, Run(task, scratch, memory).make())


def _map_progress(scratch: Path) -> mmap.mmap:
    """A file in memory for the progress of a fresh process, which outlasts its crash."""
    with (scratch / "progress").open("a+b") as file:
        if not file.tell():
            file.write(bytes(PROGRESS_BYTES))
            file.flush()
        return mmap.mmap(file.fileno(), PROGRESS_BYTES)


def _make_run(task: Task, folders: Folders, send: Send) -> None:
    """The work of a fresh process: import the user's code, search, and send the findings."""

    def send_activity() -> None:
        send(files.activity() if files else Activity([], []))

    def abandon(findings: Findings) -> None:
        flush_files()
        send_activity()
        send(findings if findings.ending.is_exiting else _Abandoned(findings))

    load_libraries()
    share_compiled_code(folders.compiled)
    sys.breakpointhook = _refuse_breakpoint
    files = FileWatch(folders) if task.algorithms_code or task.own_function else None
    if files:
        atexit.register(send_activity)  # it follows all the user's own handlers
    try:
        run = Run(task, folders.scratch, _map_progress(folders.scratch))
        send(RunState.SEARCHING)
        send(run.make(give_up=abandon))
    except Exception as error:
        send(Refused(str(error) if isinstance(error, CannotRun) else describe(error)))


def _probe(own: OwnFunction, folders: Folders, send: Send) -> None:
    """The work of a fresh process that checks a function. It sends the number of its calls."""
    load_libraries()
    share_compiled_code(folders.compiled)
    try:
        function = import_for_run(None, own, PROBED_INSTANCE, 0, folders.scratch).function
        assert function is not None
        prober = Prober(function)
        own.refuse_if(prober.difference_from(own.description))
        send(prober.calls)
    except Exception as error:
        send(Refused(describe(error)))


def _refuse_breakpoint(*args: Any, **keywords: Any) -> None:
    raise InputError("breakpoint() needs a terminal. Add --debug.")


def _cause_of(exit_code: int) -> str:
    """As in "exit code -11, Segmentation fault". A negative code is the number of a signal."""
    if -exit_code in signal.valid_signals():
        return f"exit code {exit_code}, {signal.strsignal(-exit_code)}"
    return f"exit code {exit_code}"
