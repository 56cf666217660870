"""Makes the missing runs of a study, saving each as it ends."""

import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from tqdm import tqdm

from malsbench.store.protocol import RunKey
from malsbench.store.writing import StudyWriter
from malsbench.study.execute import Failed
from malsbench.study.plan import Task
from malsbench.study.workers import Workers

_NOTICES = {
    "compiling": "Compiling kernels. They are cached, so later runs start at once.",
    "no workers": "Waiting for Dask workers to join the scheduler.",
}


@dataclass
class Progress:
    failures: dict[RunKey, str] = field(default_factory=dict)
    signal: int = 0  # the one that asked us to stop


@contextmanager
def catching_signals() -> Iterator[Progress]:
    """Note Ctrl-C and SIGTERM instead of raising, so that they never cut a write in two."""
    progress = Progress()

    def note(number: int, frame: object) -> None:
        progress.signal = number

    previous = {number: signal.signal(number, note) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield progress
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)


def run_tasks(tasks: list[Task], workers: Workers, writer: StudyWriter, progress: Progress) -> None:
    notices, done = dict(_NOTICES), 0
    with tqdm(
        total=sum(round(task.cost) for task in tasks),
        desc=f"0/{len(tasks)} runs",
        bar_format="{desc} {percentage:3.0f}%|{bar}| {elapsed}, {remaining} left",
        smoothing=0,
        miniters=0,
        mininterval=0.2 if sys.stderr.isatty() else 30,  # a log file needs few lines
    ) as bar:
        for event in workers.run(tasks):
            cost = 0
            if not isinstance(event, str):
                task, outcome = event
                if not isinstance(outcome, Failed):
                    writer.add(*outcome)
                elif not progress.signal:
                    progress.failures[task.key] = outcome.reason
                    bar.write(f"Failed: {task.key}: {outcome.reason}", file=sys.stderr)
                done, cost = done + 1, round(task.cost)
                bar.set_description_str(f"{done}/{len(tasks)} runs", refresh=False)
            elif event in notices:
                bar.write(notices.pop(event), file=sys.stderr)
            bar.update(cost)
            if progress.signal:
                return
