"""How a worker makes its runs: ours in its own process, and the user's code in a fresh one each."""

import math
import mmap
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, partial
from pathlib import Path
from time import monotonic
from typing import Any

import cloudpickle

from malsbench.errors import InputError
from malsbench.problem.counting import progress_in
from malsbench.study.outcomes import News, Outcome, Refused
from malsbench.study.run import PROGRESS_BYTES, Findings, Run, finished
from malsbench.study.task import Task
from malsbench.system.fresh import Answer, Death, Overdue, in_fresh_process
from malsbench.system.processes import CAN_FORK
from malsbench.user.failures import CannotRun, Ending, Failure, describe
from malsbench.user.probing import description_of
from malsbench.user.suite import check_is_same
from malsbench.user.template import Template

_KILLED = -getattr(signal, "SIGKILL", 9)  # from outside, as when memory runs out
_LONGEST_START_SECONDS = 60  # of a replay, until its first evaluation


class Executor:
    """Makes the runs of one worker. They all have the same user's code, or none."""

    def __init__(self, scratch: Path, tell: Callable[[News], None] = lambda news: None) -> None:
        """`scratch` is a folder of this worker, and `tell` sends news."""
        self._scratch, self._tell = scratch, tell
        self._template: Template | None = None
        self._checked: set[tuple[int, str]] = set()

    @cached_property
    def _memory(self) -> mmap.mmap:
        """A file in memory for the progress of a fresh process, which outlasts its crash."""
        with (self._scratch / "progress").open("a+b") as file:
            if not file.tell():
                file.write(bytes(PROGRESS_BYTES))
                file.flush()
            return mmap.mmap(file.fileno(), PROGRESS_BYTES)

    def execute(self, task: Task) -> Outcome:
        """Make a run."""
        try:
            if task.own_function and (task.dim, task.function_name) not in self._checked:
                self._check_function(task)
            if task.algorithms_code or task.own_function or task.most_seconds:
                return self._in_fresh_process(task)
            return self.in_this_process(task)
        except Exception as error:
            return Refused(describe(error))

    def in_this_process(self, task: Task) -> Outcome:
        """Make a run here, where a debugger can see it."""
        memory = bytearray(PROGRESS_BYTES)
        run = Run(task, self._loaded(task), self._scratch, memory)
        self._tell(News.SEARCHING)
        return finished(task, memory, run.make())

    def _ready(self, task: Task) -> Run:
        self._memory[:] = bytes(PROGRESS_BYTES)
        return Run(task, self._loaded(task), self._scratch, self._memory)

    def _loaded(self, task: Task) -> Template | None:
        if self._template is None and (task.algorithms_code or task.own_function):
            self._template = Template(task.algorithms_code, task.own_function, self._scratch)
        return self._template

    def _can_copy(self, task: Task) -> bool:
        """Whether a fresh process can be a copy of this one. Otherwise it is a new Python."""
        return CAN_FORK and ((template := self._loaded(task)) is None or template.can_be_copied)

    def _check_function(self, task: Task) -> None:
        """Make sure that this worker has the problem that the study was planned with."""
        own, as_copy = task.own_function, self._can_copy(task)
        work = partial(self._probe, task) if as_copy else partial(_probe_anew, self._scratch, task)
        found = in_fresh_process(work, as_copy)
        if isinstance(found, Refused):
            raise CannotRun(found.reason)
        assert own is not None
        check_is_same(own.code, own.description, None if isinstance(found, Death) else found)
        self._checked.add((task.dim, task.function_name))

    def _probe(self, task: Task, answer: Answer) -> None:
        template = self._loaded(task)
        function = template and template.function(task.dim, task.function_name)
        answer(function and description_of(function))

    def _in_fresh_process(self, task: Task, tries: int = 2) -> Outcome:
        """Make a run in a process of its own. One that is killed from outside is tried again."""
        if as_copy := self._can_copy(task):
            work = partial(self._search, self._ready(task))
        else:
            self._memory[:] = bytes(PROGRESS_BYTES)
            work = partial(_search_anew, self._scratch, task)
        self._tell(News.SEARCHING)
        started, reply = monotonic(), in_fresh_process(work, as_copy, self._alarm_clock(task))
        if isinstance(reply, Refused):
            return reply
        if isinstance(reply, Overdue):
            return finished(task, self._memory, Findings(Ending()))._replace(is_cut_short=True)
        if isinstance(reply, Death):
            if reply.exit_code == _KILLED and tries > 1:
                return self._in_fresh_process(task, tries - 1)
            return finished(task, self._memory, _of_crash(task, reply, monotonic() - started))
        findings, signatures = reply
        if as_copy and self._template and signatures:
            self._template.compile_for(cloudpickle.loads(signatures))
        return finished(task, self._memory, findings)

    def _alarm_clock(self, task: Task) -> Callable[[], bool]:
        """Tells when a replay's time is up. That counts from its first evaluation."""
        tally, deadline = progress_in(self._memory, 0)[0], monotonic() + _LONGEST_START_SECONDS

        def is_overdue() -> bool:
            nonlocal deadline
            if task.most_seconds and tally.evaluations:
                deadline = min(deadline, monotonic() + task.most_seconds)
            return bool(task.most_seconds) and monotonic() > deadline

        return is_overdue

    def _search(self, run: Run, answer: Answer) -> None:
        """The work of a fresh process. It also answers with the types that numba has met."""
        template, sys.breakpointhook = self._template, _refuse_breakpoint
        before = template and template.signatures()

        def report(findings: Findings) -> None:
            signatures = b""
            if template:
                template.flush_files()
                if template.signatures() != before:
                    with suppress(Exception):  # a type that does not pickle
                        signatures = cloudpickle.dumps(template.signatures())
            answer((findings, signatures))

        try:
            report(run.make(give_up=report))
        except CannotRun as error:
            answer(Refused(str(error)))


def _of_crash(task: Task, death: Death, seconds: float) -> Findings:
    """A noisy function's best value is only luck, and its point is lost. So there is no error."""
    failure = Failure(f"Its process crashed or exited (exit code {death.exit_code}).")
    is_noisy = task.own_function and task.own_function.description.noisy
    return Findings(Ending(seconds, failure), noisy_error=math.inf if is_noisy else None)


def _refuse_breakpoint(*args: Any, **keywords: Any) -> None:
    raise InputError("breakpoint() needs a terminal. Add --debug.")


def _anew(scratch: Path, task: Task, answer: Answer) -> Executor:
    """An executor in a new Python, with the user's code loaded."""
    from malsbench.study import libraries  # noqa: F401

    executor = Executor(scratch)
    try:
        if template := executor._loaded(task):
            template.cache_helpers_in(scratch)
    except InputError as error:
        answer(Refused(str(error)))
    return executor


def _probe_anew(scratch: Path, task: Task, answer: Answer) -> None:
    _anew(scratch, task, answer)._probe(task, answer)


def _search_anew(scratch: Path, task: Task, answer: Answer) -> None:
    executor = _anew(scratch, task, answer)
    executor._search(executor._ready(task), answer)
