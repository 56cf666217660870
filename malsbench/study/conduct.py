"""A whole study, from its flags to its tables. The command and `malsbench.run` call it."""

from collections.abc import Mapping
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

from malsbench.errors import InputError
from malsbench.files.writing import file_stem
from malsbench.store.protocol import check_whole
from malsbench.store.tables import write_tables
from malsbench.store.writing import StudyWriter, writing
from malsbench.study.cluster import DaskWorkers
from malsbench.study.config import load_parts
from malsbench.study.estimate import describe_plan
from malsbench.study.plan import Study, plan
from malsbench.study.remarks import remarks
from malsbench.study.runner import Progress, catching_signals, in_use_note, run_tasks
from malsbench.study.summary import error_table
from malsbench.study.workers import LocalWorkers, Workers
from malsbench.suites.registry import DEFAULT
from malsbench.suites.suite import Suite
from malsbench.system.processes import usable_cores
from malsbench.system.terminal import remark, say

MAX_JOBS = 4096


class Stopped(Exception):
    """A signal stopped the study. Its finished runs are saved."""

    def __init__(self, signal: int, left: int) -> None:
        super().__init__(f"Stopped with {left} runs left. Repeat the same command to go on.")
        self.signal = signal


def conduct(
    flags: Mapping[str, Any],
    config: str | None,
    out: Path | None,
    jobs: int | None,
    scheduler: str | None,
    harmless: bool,
    dry_run: bool,
) -> Path:
    """Make the runs that are missing, or with `dry_run` describe them. Returns the folder."""
    jobs = usable_cores() if jobs is None else check_whole("jobs", jobs, 1, MAX_JOBS)
    parts = load_parts(config, flags)
    out = out or _default_folder(parts[0].protocol.suite)
    studies = plan(parts, out)
    if dry_run:
        with closing(LocalWorkers(1)) as sampler:
            for text in describe_plan(studies, sampler, jobs, harmless):
                say(text)
    else:
        workers: Workers = DaskWorkers(scheduler) if scheduler else LocalWorkers(jobs)
        with closing(workers):
            _run_studies(studies, workers, None if scheduler else jobs, harmless)
    return out


def _default_folder(suite: Suite) -> Path:
    name = file_stem(suite.title if suite.own else suite.name)
    return Path("results", "local" if suite is DEFAULT else f"local-{name}")


def _run_studies(studies: list[Study], workers: Workers, jobs: int | None, harmless: bool) -> None:
    left = 0
    with ExitStack() as stack:
        progress = stack.enter_context(catching_signals())
        writers = [stack.enter_context(writing(s.folder, s.joiner(harmless))) for s in studies]
        for study, writer in zip(studies, writers, strict=True):
            for note in writer.notes:
                remark(note)
            if writer.set_aside.intersection(study.users_labels()):
                remark("If your change was harmless, --harmless makes them count on.")
            tasks = study.missing(writer.study)
            done = len(study.tasks) - len(tasks)
            remark(f"{study.folder}: {len(tasks)} runs to make, {done} already done.")
            if tasks and not progress.signal:
                run_tasks(tasks, workers, jobs, writer, progress)
            _wind_up(study, writer, progress)
            left += len(study.missing(writer.study))
    if progress.signal:
        raise Stopped(progress.signal, left)
    if progress.failures:
        key, reason = next(iter(progress.failures.items()))
        raise InputError(
            f"{len(progress.failures)} runs failed, first {key}: {reason}\n"
            "The others are saved. Mend the cause, and repeat the same command."
        )


def _wind_up(study: Study, writer: StudyWriter, progress: Progress) -> None:
    """Write and show the tables, and say what the user should know of the runs."""
    writer.finish()
    summaries, held = write_tables(writer.study)
    if table := error_table(summaries, list(study.entrants)):
        say(f"\n{table}")
    if not held:
        say(f"\nWrote {study.folder / 'errors.csv'}, and a table for each algorithm beside it.")
    for path in held:
        remark(
            f"Note: {path} is open in another program, such as Excel, so it is out of date. The "
            "runs are saved. Close it, and repeat this command."
        )
    for warning in [
        *map(in_use_note, writer.files_in_use()),
        *remarks(study, writer.study, progress),
    ]:
        remark(warning)
