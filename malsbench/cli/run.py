"""malsbench run"""

import shlex
import time
from collections import defaultdict
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from malsbench.cli.terminal import columns, duration, say
from malsbench.report.document import scientific

if TYPE_CHECKING:
    from malsbench.store.reading import StoredStudy
    from malsbench.study.plan import Study, Task
    from malsbench.study.workers import Workers


@click.command()
@click.option(
    "--alg", multiple=True, help="Algorithms, or your own file.py:name.  [default: ma-ssw]"
)
@click.option("--suite", metavar="NAME", help="soco or cec2013.  [default: soco]")
@click.option("--dim", multiple=True, help="Dimensions.  [default: the suite's]")
@click.option("--func", multiple=True, help="Functions, such as 1,4,12-19 or f4.  [default: all]")
@click.option("--runs", type=int, help="Runs of each function.  [default: 25]")
@click.option("--seed", type=int, help="The study's seed.  [default: 0]")
@click.option("--evals-per-dim", type=int, help="A run's budget, over D.  [default: the suite's]")
@click.option("--no-early-stop", is_flag=True, help="Go on below an error of 1e-14.")
@click.option("--set", "settings", multiple=True, metavar="NAME=VALUE", help="Change a parameter.")
@click.option("--shifts", metavar="PATH", help="The suite's data, from a file or a folder.")
@click.option("--config", metavar="NAME|FILE", help="A TOML study. Flags narrow or override it.")
@click.option(
    "--out", type=Path, metavar="DIR", help="[default: results/local, or results/local-SUITE]"
)
@click.option(
    "--jobs", type=click.IntRange(1, 4096), metavar="N", help="Workers.  [default: all cores]"
)
@click.option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster at this address.")
@click.option("--harmless", is_flag=True, help="Your last change of code changed no result.")
@click.option("--dry-run", is_flag=True, help="List what is left to do, and estimate its time.")
def run(
    no_early_stop: bool,
    settings: tuple[str, ...],
    config: str | None,
    out: Path | None,
    harmless: bool,
    jobs: int | None,
    scheduler: str | None,
    dry_run: bool,
    **given: Any,
) -> None:
    """Run algorithms on a suite, and write error tables.

    Lists take commas, or repeat the flag. The same command again makes only the missing runs.
    """
    from malsbench.store.labels import parse_settings
    from malsbench.study.config import load_parts
    from malsbench.study.plan import plan
    from malsbench.suites.registry import DEFAULT
    from malsbench.system.processes import usable_cores

    flags = {key: value for key, value in given.items() if value not in (None, ())}
    flags["set"] = parse_settings(settings)
    if no_early_stop:
        flags["early_stop"] = False
    parts = load_parts(config, flags)
    suite = parts[0].protocol.suite
    out = out or Path("results", "local" if suite is DEFAULT else f"local-{suite.name}")
    studies = plan(parts, out)
    jobs = jobs or usable_cores()
    if dry_run:
        with closing(_workers(1, None)) as workers:
            _show_plan(studies, workers, jobs, harmless)
        return
    with closing(_workers(jobs, scheduler)) as workers:
        _run_studies(studies, workers, out, harmless)


def _workers(jobs: int, scheduler: str | None) -> "Workers":
    from malsbench.study.cluster import DaskWorkers
    from malsbench.study.workers import LocalWorkers

    return DaskWorkers(scheduler) if scheduler else LocalWorkers(jobs)


def _kept(study: "Study", harmless: bool) -> set[str]:
    return study.users_labels() if harmless else set()


def _run_studies(studies: list["Study"], workers: "Workers", out: Path, harmless: bool) -> None:
    from malsbench.store.writing import writing
    from malsbench.study.runner import catching_signals, run_tasks, unspent_budgets

    started = time.monotonic()
    with ExitStack() as stack:
        progress = stack.enter_context(catching_signals())
        writers = [
            stack.enter_context(writing(s.folder, s.protocol, s.revisions(), _kept(s, harmless)))
            for s in studies
        ]
        left = 0
        for study, writer in zip(studies, writers, strict=True):
            for note in writer.notes:
                click.echo(note, err=True)
            if writer.notes and not harmless and study.users_labels():
                click.echo("If your change was harmless, --harmless makes them count on.", err=True)
            tasks = study.missing(writer.study)
            done = len(study.tasks) - len(tasks)
            click.echo(f"{study.folder}: {len(tasks)} runs to make, {done} already done.", err=True)
            if tasks and not progress.signal:
                run_tasks(tasks, workers, writer, progress)
            _show_errors(study, writer.study)
            for warning in unspent_budgets(study, writer.study):
                click.echo(warning, err=True)
            left += len(study.missing(writer.study))
    if progress.signal:
        click.echo(f"Stopped with {left} runs left. Repeat the same command to go on.", err=True)
        raise SystemExit(128 + progress.signal)
    if progress.failures:
        key, reason = next(iter(progress.failures.items()))
        raise click.ClickException(
            f"{len(progress.failures)} runs failed, first {key}: {reason}\n"
            "The others are saved. Mend the cause, and repeat the same command."
        )
    elapsed = duration(time.monotonic() - started)
    say(f"Done in {elapsed}. Next: malsbench stats {shlex.quote(str(out))}")


def _show_errors(study: "Study", stored: "StoredStudy") -> None:
    from malsbench.store.tables import by_dimension, write_tables

    summaries = write_tables(stored)
    for label in study.entrants:
        if counts := {s.runs for s in summaries if s.algorithm == label}:
            dims, table = by_dimension(summaries, label)
            runs = " to ".join(map(str, sorted({min(counts), max(counts)})))
            rows = [[name, *map(scientific, means)] for name, means in table.items()]
            say(f"\n{label}: mean error of {runs} run{'' if runs == '1' else 's'}")
            say(columns([["", *(f"D = {dim}" for dim in dims)], *rows]))
    say(f"\nWrote {study.folder / 'errors.csv'}, and a table for each algorithm beside it.")


def _show_plan(studies: list["Study"], workers: "Workers", jobs: int, harmless: bool) -> None:
    from malsbench.store.writing import preview
    from malsbench.study.estimate import full_seconds

    times: list[float] = []
    for study in studies:
        stored = preview(study.folder, study.protocol, study.revisions(), _kept(study, harmless))
        tasks = study.missing(stored)
        say(f"{study.folder}: {len(tasks)} of {len(study.tasks)} runs are left.")
        groups: dict[tuple[int, str], list[Task]] = defaultdict(list)
        for task in tasks:
            groups[task.dim, task.entrant.label].append(task)
        rows: list[list[object]] = [["algorithm", "D", "runs", "on one core"]]
        for (dim, label), group in sorted(groups.items()):
            seconds = [full_seconds(task, workers) for task in group]
            rows.append([label, dim, len(group), duration(sum(seconds))])
            times += seconds
        if tasks:
            say(columns(rows))
    if times:
        estimate = duration(max(sum(times) / jobs, *times))
        say(f"Estimated time with {jobs} jobs: {estimate}, less what early stops save.")
