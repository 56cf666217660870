"""Makes the missing runs of a study, saving each as it ends."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from tqdm import tqdm

from malsbench.errors import InputError
from malsbench.store.protocol import RunKey
from malsbench.store.writing import StudyWriter
from malsbench.study.outcomes import Finished, News, Outcome
from malsbench.study.pace import Pace
from malsbench.study.plan import Task
from malsbench.study.workers import Workers
from malsbench.system.terminal import printable

_NOTICES = {
    News.COMPILING: "Compiling kernels. They are cached, so later runs start at once.",
    News.NO_WORKERS: "Waiting for Dask workers to join the scheduler.",
}
_SCREEN_SECONDS, _LOG_SECONDS = 0.2, 30  # between two updates of the bar. A log needs few lines.
_MOST_NOTES = 20


@dataclass
class Progress:
    """What has happened to a command's runs, beyond the rows that they left."""

    failures: dict[RunKey, str] = field(default_factory=dict)
    caught: dict[RunKey, tuple[int, str]] = field(default_factory=dict)  # how many, and the last
    signal: int = 0  # the one that asked us to stop


@contextmanager
def catching_signals() -> Iterator[Progress]:
    """Note Ctrl-C and SIGTERM instead of raising, so that they never cut a write in two."""
    progress = Progress()

    def note(number: int, frame: object) -> None:
        progress.signal = number

    in_main_thread = threading.current_thread() is threading.main_thread()
    numbers = (signal.SIGINT, signal.SIGTERM) if in_main_thread else ()
    previous = {number: signal.signal(number, note) for number in numbers}
    try:
        yield progress
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)


def run_tasks(
    tasks: list[Task], workers: Workers, jobs: int | None, writer: StudyWriter, progress: Progress
) -> None:
    """Make the runs under a progress bar. `jobs` is None where a cluster decides that."""
    pace, done, said = Pace(tasks), 0, set[str]()
    on_screen = sys.stderr.isatty() or "ipykernel" in sys.modules
    with tqdm(
        total=sum(round(task.cost) for task in tasks),
        desc=f"0/{len(tasks)} runs",
        bar_format="{desc} {percentage:3.0f}%|{bar}| {elapsed}{postfix}",
        miniters=0,
        mininterval=_SCREEN_SECONDS if on_screen else _LOG_SECONDS,
    ) as bar:
        for event in workers.run(tasks):
            (what, task), cost, notes = event, 0, []
            pace.note(event)
            if isinstance(what, News):
                notes = [_NOTICES[what]] if what in _NOTICES else []
            elif task is not None:
                notes = _record(what, task, writer, progress)
                done, cost = done + 1, round(task.cost)
                bar.set_description_str(f"{done}/{len(tasks)} runs", refresh=False)
                if (seconds := pace.seconds_left(jobs)) is not None:
                    bar.set_postfix_str(f"{tqdm.format_interval(seconds)} left", refresh=False)
                if task.key in progress.failures:
                    bar.write(printable(f"Failed: {task.key}: {what[0]}"), file=sys.stderr)
            for line in [*notes, *pace.slow_runs()]:
                if line not in said and (len(said) < _MOST_NOTES or line not in notes):
                    said.add(line)
                    bar.write(printable(line), file=sys.stderr)
            bar.update(cost)
            if progress.signal:
                return


def _record(outcome: Outcome, task: Task, writer: StudyWriter, progress: Progress) -> list[str]:
    """Save a run or note its failure, and return what the user should hear of it now."""
    for snapshot in task.snapshots():
        if changed := snapshot.changed():
            raise InputError(
                f"{changed} has changed during the study, so the study stops here. The runs from "
                "before the change are saved. Repeat the command to run the new code."
            )
    if not isinstance(outcome, Finished):
        if not progress.signal:
            progress.failures[task.key] = outcome.reason
        return []
    writer.add(outcome.row, outcome.environment, outcome.curve, outcome.point)
    if outcome.caught:
        progress.caught[task.key] = outcome.caught, outcome.last_caught
    return [*outcome.notes, *map(in_use_note, writer.files_in_use())]


def in_use_note(path: object) -> str:
    return (
        f"Note: {path} is open in another program, such as Excel. New results are kept beside it, "
        "and `stats` reads them. Close it, and `run` moves them in."
    )
