"""A whole study, from its flags to its tables. The command and `malsbench.run` call it."""

import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from malsbench.errors import InputError, Stopped, listed
from malsbench.files.writing import file_stem
from malsbench.store.labels import Label
from malsbench.store.origins import read_origins
from malsbench.store.outlook import add_wanted
from malsbench.store.protocol import Protocol
from malsbench.store.relabelling import Move, plan_moves
from malsbench.store.stored import StoredStudy
from malsbench.store.tables import write_tables
from malsbench.store.writing import StudyWriter, only_writer
from malsbench.study.config import load_parts
from malsbench.study.execute import make_run_here
from malsbench.study.identity import Identity, identify, records_of
from malsbench.study.inputs import adopt, as_they_are_now
from malsbench.study.origins import save_origins
from malsbench.study.plan import Study, plan
from malsbench.study.remarks import remarks, remarks_on_calls, remarks_on_revisions
from malsbench.study.replay import Agreement, Replayed, Replayer
from malsbench.study.runner import Runner, failure_text
from malsbench.study.summary import error_table
from malsbench.study.variants import Variant
from malsbench.study.workers import LocalWorkers, Workers
from malsbench.suites.registry import DEFAULT
from malsbench.system.processes import usable_cores
from malsbench.system.terminal import remark, say
from malsbench.validation import checked, whole_number

MAX_JOBS = 4096


def run_study(
    flags: Mapping[str, Any],
    config: str | None = None,
    out: Path | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    harmless: bool = False,
    dry_run: bool = False,
    when_made: Callable[[Path], None] = lambda folder: None,
) -> Path:
    """Make the runs that are missing, or with `dry_run` describe them. Returns the folder.

    `when_made` gets that folder before a failed run is raised as an error.
    """
    parts = load_parts(config, flags)
    out = out or _default_folder(parts[0].protocol)
    studies = plan(parts, out)
    with start_runner(jobs, None if dry_run else scheduler) as runner:
        if dry_run:
            _describe(studies, runner, jobs or usable_cores(), harmless)
        else:
            complete(studies, runner, harmless)
        for line in (*runner.inputs.remarks(), *remarks_on_calls(studies, runner)):
            remark(line)
    if not dry_run:
        when_made(out)
    runner.check_none_failed()
    return out


def _default_folder(protocol: Protocol) -> Path:
    suite = protocol.suite
    name = file_stem(suite.title if suite.own else suite.name)
    if protocol.until_groups:
        return Path("results", f"groups-{name}")
    return Path("results", "local" if suite is DEFAULT else f"local-{name}")


@contextmanager
def start_runner(jobs: int | None, scheduler: str | None = None) -> Iterator[Runner]:
    """A runner with its workers. Inside `with`, Ctrl-C only sets its `signal`."""
    jobs = usable_cores() if jobs is None else checked("jobs", jobs, whole_number(1, MAX_JOBS))
    if scheduler:
        from malsbench.study.cluster import DaskWorkers

        workers: Workers = DaskWorkers(scheduler)
    else:
        workers = LocalWorkers(jobs)
    runner = Runner(workers, None if scheduler else jobs)
    with closing(workers), runner.catching_signals():
        yield runner


class OpenFolder(NamedTuple):
    """A study's folder while runs are added to it, with the revisions of the user's code."""

    writer: StudyWriter
    identities: list[Identity]

    def admit(self, study: Study) -> list[Move]:
        """Leave only runs of today's code under the labels of the study's variants."""
        equal = [label for identity in self.identities for label in identity.equal]
        return self.writer.enter(records_of(study.variants.values(), self.identities), equal)


@contextmanager
def open_folder(study: Study, runner: Runner, harmless: bool = False) -> Iterator[OpenFolder]:
    """Lock a study's folder, find the revisions of the user's code, and admit the variants."""
    with only_writer(study.folder):
        stored, on_cluster = study.load(harmless, runner.is_on_cluster), runner.is_on_cluster
        if on_cluster:
            _send_files_read(study, stored)
        replay, own = Replayer(study, stored, runner).replay, study.users_algorithms()
        identities = [identify(x, stored, harmless, replay, on_cluster) for x in own]
        if study.own_suite:  # a replay may have shown further files
            stored.set_suites_files(study.own_suite.code.snapshot.digests_read())
        folder = OpenFolder(StudyWriter(stored), identities)
        for line in remarks_on_revisions(identities, folder.admit(study)):
            remark(line)
        save_origins(study)
        yield folder


def _send_files_read(study: Study, stored: StoredStudy) -> None:
    """Let the files that stored runs have read travel to a cluster, as they are now."""
    elsewhere = read_origins(study.folder).elsewhere
    for variant in study.users_algorithms():
        for text, record in stored.manifest.algorithms.items():
            label, code = Label.read(text), variant.code
            if code and label.name == variant.name and not label.revision:
                adopt(code, as_they_are_now(code, record.contents.read, elsewhere, True))
    for code in study.python_code():
        code.snapshot.copy_files_read()


def complete(studies: list[Study], runner: Runner, harmless: bool = False) -> None:
    """Make the missing runs of the studies, and write and show their tables."""
    left = 0
    with ExitStack() as stack:
        folders = [stack.enter_context(open_folder(study, runner, harmless)) for study in studies]
        for study in studies:
            add_wanted(study.folder, study.runs)
        for study, (writer, _) in zip(studies, folders, strict=True):
            tasks = study.missing(writer.study)
            done = len(study.runs) - len(tasks)
            remark(f"{study.folder}: {len(tasks)} runs to make, {done} already done.")
            if tasks and not runner.signal:
                runner.make_with_bar(tasks, writer)
            if not study.protocol.until_groups:  # whose errors mean nothing
                _wind_up(study, writer.study, runner)
            left += len(study.missing(writer.study))
    if runner.signal:
        raise Stopped(runner.signal, left)


def _wind_up(study: Study, stored: StoredStudy, runner: Runner) -> None:
    """Write and show the tables, and say what the user should know of the runs."""
    summaries, held = write_tables(stored)
    labels, suite = list(map(str, study.variants)), stored.protocol.suite
    nouns = {"error" if stored.has_minimum(key) else "value" for key in study.runs}
    if table := error_table(summaries, labels, suite.has_fixed_dims, " or ".join(sorted(nouns))):
        say(f"\n{table}")
    if not held:
        say(f"\nWrote {study.folder / 'errors.csv'}, and a table for each algorithm beside it.")
    for path in held:
        remark(
            f"Note: {path} is open in another program, such as Excel, so it is out of date. The "
            "runs are saved. Close it, and repeat this command."
        )
    for warning in remarks(study, stored, runner.endings):
        remark(warning)


def _describe(studies: list[Study], runner: Runner, jobs: int, harmless: bool) -> None:
    """Say what is left to do in each study, and estimate its time. Nothing is written."""
    from malsbench.study.estimate import describe_plan

    missing = []
    for study in studies:
        stored = study.load(harmless)
        identities = [identify(x, stored, harmless, _no_replay) for x in study.users_algorithms()]
        equal = [label for identity in identities for label in identity.equal]
        moves = plan_moves(stored, records_of(study.variants.values(), identities), equal)
        for line in remarks_on_revisions(identities, moves, is_dry_run=True):
            remark(line)
        for move in moves:
            move.apply(stored)
        missing.append((study, study.missing(stored)))
    for text in describe_plan(missing, runner, jobs):
        say(text)


def _no_replay(variant: Variant, revision: str) -> Replayed:
    return Replayed(Agreement.CANNOT_TELL)


def debug_run(flags: Mapping[str, Any], config: str | None) -> None:
    """Make the study's first run in this process, and store nothing."""
    studies = plan(load_parts(config, flags), Path(), is_debugged=True)
    tasks = [study.task(key, study.protocol) for study in studies for key in study.runs]
    task = next((task for task in tasks if not task.variant.algorithm.is_ours), tasks[0])
    remark(f"Debugging {task.key}. Nothing is stored.")
    task = task._replace(name_prefix="debug-", is_debugged=True)
    if task.variant.algorithm.may_exit():
        with start_runner(jobs=1) as runner:
            (outcome,) = runner.make_unsaved([task])
    else:
        with tempfile.TemporaryDirectory(
            prefix="malsbench-", ignore_cleanup_errors=True
        ) as scratch:
            outcome = make_run_here(task, Path(scratch))
    if failure := outcome.ending.failure:
        raise InputError(failure_text(task.key, failure))
    row = outcome.row
    if outcome.grouping:
        sizes = [len(group) for group in outcome.grouping.found]
        say(f"It noted {len(sizes)} groups, of {listed(sizes) or 'no'} variables.")
    say(f"Error {row.error:.6g} after {row.evaluations} evaluations, in {row.seconds:.3g} s.")
