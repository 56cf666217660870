"""Makes the missing runs of a study, saving each as it ends."""

import math
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from statistics import fmean

from tqdm import tqdm

from malsbench.store.protocol import RunKey
from malsbench.store.reading import StoredStudy
from malsbench.store.writing import StudyWriter
from malsbench.study.outcomes import Finished
from malsbench.study.plan import Study, Task
from malsbench.study.stragglers import Stragglers
from malsbench.study.workers import News, Workers

_NEARLY_ALL = 0.8
_NOTICES = {
    News.COMPILING: "Compiling kernels. They are cached, so later runs start at once.",
    News.NO_WORKERS: "Waiting for Dask workers to join the scheduler.",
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
    notices, done, stragglers = dict(_NOTICES), 0, Stragglers()
    with tqdm(
        total=sum(round(task.cost) for task in tasks),
        desc=f"0/{len(tasks)} runs",
        bar_format="{desc} {percentage:3.0f}%|{bar}| {elapsed}, {remaining} left",
        smoothing=0,
        miniters=0,
        mininterval=0.2 if sys.stderr.isatty() else 30,  # a log file needs few lines
    ) as bar:
        for event in workers.run(tasks):
            (what, task), cost = event, 0
            if isinstance(what, News):
                if what in notices:
                    bar.write(notices.pop(what), file=sys.stderr)
            elif task is not None:
                if isinstance(what, Finished):
                    writer.add(*what)
                elif not progress.signal:
                    progress.failures[task.key] = what.reason
                    bar.write(f"Failed: {task.key}: {what.reason}", file=sys.stderr)
                done, cost = done + 1, round(task.cost)
                bar.set_description_str(f"{done}/{len(tasks)} runs", refresh=False)
            stragglers.note(event)
            for line in stragglers.new_ones():
                bar.write(line, file=sys.stderr)
            bar.update(cost)
            if progress.signal:
                return


def unspent_budgets(study: Study, stored: StoredStudy) -> Iterator[str]:
    """An algorithm that gives up early looks worse than it is."""
    solved = study.protocol.suite.solved or -math.inf
    for label in sorted(study.users_labels()):
        rows = [row for row in stored.rows if row.key.algorithm == label]
        spent = [
            row.evaluations / (study.protocol.evals_per_dim * row.key.dim)
            for row in rows
            if row.error >= solved
        ]
        if short := [share for share in spent if share < _NEARLY_ALL]:
            yield (
                f"Note: in {len(short)} of {len(rows)} runs, {label} returned with much of its "
                f"budget unspent ({1 - fmean(short):.0%} on average). Let it restart, or go on."
            )
