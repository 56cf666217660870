"""malsbench run"""

import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from malsbench.cli.options import given_flags, shared_options
from malsbench.lists import by_name, parse_settings
from malsbench.system.shell import command_text
from malsbench.system.terminal import duration, say


@click.command()
@click.option(
    "--alg",
    multiple=True,
    help="Ours, LIBRARY.NAME, or your [LABEL=]file.py:name.  [default: ma-ssw]",
)
@click.option("--func", multiple=True, help="Functions, such as 1,4,12-19 or f4.  [default: all]")
@click.option("--runs", type=int, help="Runs of each function.  [default: the suite's]")
@shared_options()
@click.option("--no-early-stop", is_flag=True, help="Go on below the suite's floor, such as 1e-14.")
@click.option("--set", "settings", multiple=True, metavar="NAME=VALUE", help="Change a parameter.")
@click.option(
    "--grid", multiple=True, metavar="NAME=V1,V2", help="Run every combination of values."
)
@click.option("--keep-points", is_flag=True, help="Also store each run's best point.")
@click.option("--config", metavar="NAME|FILE", help="A TOML study. Flags narrow or override it.")
@click.option(
    "--out", type=Path, metavar="DIR", help="[default: results/local, or results/local-SUITE]"
)
@click.option("--dry-run", is_flag=True, help="List what is left to do, and estimate its time.")
@click.option("--debug", is_flag=True, help="Make one run in this process, and store nothing.")
def run(**options: Any) -> None:
    """Run algorithms on a suite, and write error tables.

    Lists take commas, or repeat the flag. The same command again makes only the missing runs.
    """
    started = time.monotonic()
    if out := make_study(**options, more_flags={}):
        next_step = command_text(["malsbench", "stats", out])
        say(f"Done in {duration(time.monotonic() - started)}. Next: {next_step}")


def make_study(
    *,
    no_early_stop: bool,
    settings: tuple[str, ...],
    grid: tuple[str, ...],
    keep_points: bool,
    config: str | None,
    out: Path | None,
    harmless: bool,
    jobs: int | None,
    scheduler: str | None,
    dry_run: bool,
    debug: bool,
    more_flags: dict[str, Any],
    when_made: Callable[[Path], None] = lambda folder: None,
    **options: Any,
) -> Path | None:
    """Do what the flags of `run` ask for. Returns the study's folder, if anything was stored."""
    from malsbench.study.start import debug_run, run_study

    flags = given_flags(options) | more_flags
    flags |= {"set": parse_settings(settings), "grid": by_name(grid, "step=0.1,0.3")}
    if no_early_stop:
        flags["early_stop"] = False
    if keep_points:
        flags["keep_points"] = True
    if debug:
        debug_run(flags, config)
        return None
    out = run_study(flags, config, out, jobs, scheduler, harmless, dry_run, when_made)
    return None if dry_run else out
