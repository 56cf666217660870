"""Makes the missing runs of a study, saving each as it ends."""

import signal
import sys
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from malsbench.errors import InputError, Stopped
from malsbench.files.writing import AsTyped, FileInUse
from malsbench.options import option
from malsbench.store.attachments import CURVES, GROUPS, LOGS, POINTS
from malsbench.store.origins import add_places
from malsbench.store.outlook import at_work
from malsbench.store.protocol import RunKey
from malsbench.store.writing import StudyWriter
from malsbench.study.inputs import Inputs, changed_meanwhile, places_elsewhere
from malsbench.study.outcomes import FinishedRun, Refused, RunState
from malsbench.study.pace import Pace
from malsbench.study.problems import learn_from_run
from malsbench.study.task import Task
from malsbench.study.workers import Event, Workers
from malsbench.system.processes import POLL_SECONDS
from malsbench.system.progress_bar import Bar
from malsbench.system.terminal import printable
from malsbench.user.failures import Failure, SearchEnd

_NOTICES = {
    RunState.COMPILING: "Compiling kernels. They are cached, so later runs start at once.",
    RunState.NO_WORKERS: "Waiting for Dask workers to join the scheduler.",
}
_MOST_NOTES = 20
_MOST_NAMED = 5  # runs that fail in the same place, or that stall


class Runner:
    """Makes the runs of one command, and remembers how they ended."""

    def __init__(self, workers: Workers, jobs: int | None) -> None:
        """`jobs` is None where a cluster decides that."""
        self.workers, self._jobs = workers, jobs
        self.signal = 0  # the one that asked us to stop
        self.endings: dict[RunKey, SearchEnd] = {}  # of the runs that failed or caught our errors
        self.calls_outside: Counter[str] = Counter()  # of the user's functions, by their purpose
        self.inputs = Inputs()
        self._stalled = 0
        self._said: set[str] = set()
        self._failures_at: dict[str, int] = {}

    @property
    def is_on_cluster(self) -> bool:
        return self._jobs is None

    @contextmanager
    def catching_signals(self) -> Iterator[None]:
        """Note Ctrl-C and SIGTERM instead of raising, so that they never cut a write in two."""

        def note(number: int, frame: object) -> None:
            self.signal = number

        in_main_thread = threading.current_thread() is threading.main_thread()
        numbers = (signal.SIGINT, signal.SIGTERM) if in_main_thread else ()
        previous = {number: signal.signal(number, note) for number in numbers}
        try:
            yield
        finally:
            for number, handler in previous.items():
                signal.signal(number, handler)

    def check_signal(self) -> None:
        if self.signal:
            raise Stopped(self.signal)

    def check_none_failed(self) -> None:
        """Raise an error if any run has failed, so that the command's exit code shows it."""
        failures = {key: x.failure for key, x in self.endings.items() if x.failure}
        for key, failure in failures.items():
            raise InputError(
                f"{len(failures)} runs failed, first {key}: {failure.reason}\n"
                "They are stored as failed, and count against their algorithm. Mend the cause, "
                f"with the help of {option('debug', True)} in a `run`, and repeat the same command."
            )

    def make_with_bar(self, tasks: list[Task], writer: StudyWriter) -> None:
        """Make the runs under a progress bar."""
        pace, done = Pace(tasks), 0
        seconds = None
        with (
            Bar(sum(round(task.cost) for task in tasks), f"0/{len(tasks)} runs") as bar,
            at_work(writer.study.folder) as heartbeat,
        ):
            for event in self.make(tasks, writer):
                pace.note(event)
                for line in pace.slow_runs():
                    _write(line)
                if isinstance(event.what, FinishedRun) and event.task:
                    done += 1
                    bar.set_description_str(f"{done}/{len(tasks)} runs", refresh=False)
                    if (seconds := pace.seconds_left(self._jobs)) is not None:
                        bar.set_postfix_str(f"{Bar.format_interval(seconds)} left", refresh=False)
                    bar.n += round(event.task.cost)
                bar.update(0)
                heartbeat.beat(seconds)

    def make(self, tasks: list[Task], writer: StudyWriter) -> Iterator[Event]:
        """Make and save the runs until a signal comes, and yield all that happens."""
        writer.make_room_for({task.key for task in tasks})
        for event in self.workers.run(tasks):
            what, task = event
            if isinstance(what, Refused) and not self.signal:
                raise InputError(f"Cannot make {task and task.key}: {what.reason}")
            if isinstance(what, RunState) and what in _NOTICES:
                self._say_once(_NOTICES[what])
            elif what is RunState.STALLED and task:
                writer.mark_stalled(task.key, True)
                self._tell_of_stall(task)
            elif (
                isinstance(what, FinishedRun) and task and not (self.signal and what.ending.failure)
            ):
                self._save(what, task, writer)
                self._tell_of(task, what.ending)
            yield event
            if self.signal:
                break
        self._patiently(writer.tidy_rows)

    def make_unsaved(self, tasks: list[Task], purpose: str = "replays") -> list[FinishedRun]:
        """Make some runs beside the study, and return their outcomes in the same order."""
        outcomes = {}
        for what, task in self.workers.run(tasks):
            self.check_signal()
            if task is None:
                continue
            if isinstance(what, Refused):
                raise InputError(f"Cannot make {task.key}: {what.reason}")
            if what is RunState.STALLED:
                self._tell_of_stall(task)
            elif isinstance(what, FinishedRun):
                outcomes[id(task)] = what
                self.inputs.note(task, what.files)
                self._count_calls(what)
                if task.own_function:
                    self.calls_outside[purpose] += what.row.evaluations
        return [outcomes[id(task)] for task in tasks]

    def _count_calls(self, run: FinishedRun) -> None:
        self.calls_outside["probes"] += run.probes
        self.calls_outside["checks of best points"] += run.rechecked.calls

    def _tell_of_stall(self, task: Task) -> None:
        self._stalled += 1
        if self._stalled <= _MOST_NAMED:
            _write(
                f"Stalled: {task.key} has neither made an evaluation nor ended for "
                f"{task.stall_seconds:g} s. If you stop the study and resume it, that run comes "
                f"last. {option('timeout')} ends such runs."
            )

    def _save(self, run: FinishedRun, task: Task, writer: StudyWriter) -> None:
        """Save a run. Its row comes last, since that is what makes it count."""
        for snapshot in task.snapshots():
            if changed := snapshot.changed():
                raise changed_meanwhile(changed)
        if self.inputs.note(task, run.files):
            self._save_files_read(task, writer)
        key = run.row.key
        writer.add_environment(run.row.environment, run.environment)
        if task.own_function and (known := writer.study.description_of(key)):
            writer.describe(key.dim, learn_from_run(writer.study, known, run))
        if task.keep_curve:
            self._patiently(partial(writer.attach, CURVES, key, run.curve))
            self._patiently(partial(writer.attach, LOGS, key, run.logged))
        if run.grouping and task.keep_curve:
            self._patiently(partial(writer.attach, GROUPS, key, [run.grouping.cells()]))
        if run.saw_true_groups:
            writer.mark_given_true_groups(key.algorithm)
        if task.keep_point and run.point:
            point = AsTyped(" ".join(map(repr, run.point)))
            self._patiently(partial(writer.attach, POINTS, key, [[point]]))
        self._patiently(partial(writer.add, run.row))
        writer.mark_stalled(key, False)
        self._count_calls(run)

    def _save_files_read(self, task: Task, writer: StudyWriter) -> None:
        add_places(writer.study.folder, places_elsewhere(task.python_code().values()))
        if task.algorithms_code:
            writer.note_files_read(task.variant.label, task.algorithms_code.snapshot.digests_read())
        if task.own_function:
            writer.note_suites_files(task.own_function.code.snapshot.digests_read())

    def _patiently(self, write: Callable[[], Any]) -> None:
        """Write to a file. While another program holds it, wait, so that no run is lost."""
        while True:
            try:
                write()
                return
            except FileInUse as error:
                self._say_once(
                    f"{error.path} is open in another program, such as Excel. Close it, and the "
                    "study goes on."
                )
                self.check_signal()
                time.sleep(POLL_SECONDS)

    def _tell_of(self, task: Task, ending: SearchEnd) -> None:
        """Name a failed run, with the traceback if its failure is of a new kind."""
        if ending.failure or ending.caught:
            self.endings[task.key] = ending
        if ending.note:
            self._say_once(f"Note: {task.variant.label} {ending.note}")
        if failure := ending.failure:
            place = failure.frames or failure.reason
            count = self._failures_at[place] = self._failures_at.get(place, 0) + 1
            if count <= _MOST_NAMED:
                _write(failure_text(task.key, failure if count == 1 else Failure(failure.reason)))

    def _say_once(self, line: str) -> None:
        if line not in self._said and (
            len(self._said) < _MOST_NOTES or not line.startswith("Note")
        ):
            self._said.add(line)
            _write(line)


def failure_text(key: RunKey, failure: Failure) -> str:
    """A failure's reason, and its traceback if it has one."""
    frames = (
        failure.frames and f"\nWhere it failed, with the most recent call last:\n{failure.frames}"
    )
    return f"Failed: {key}: {failure.reason}{frames}"


def _write(line: str) -> None:
    Bar.write(printable(line), file=sys.stderr)
