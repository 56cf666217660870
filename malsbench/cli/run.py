"""malsbench run"""

import time
from pathlib import Path
from typing import Any

import click

from malsbench.system.shell import command_text
from malsbench.system.terminal import duration, remark, say

_KILLED_BY_SIGNAL = 128  # plus the signal's number, this is a shell's exit code for it


@click.command()
@click.option(
    "--alg", multiple=True, help="Algorithms, or your own file.py:name.  [default: ma-ssw]"
)
@click.option(
    "--program", multiple=True, metavar="NAME=COMMAND", help="An algorithm in any language."
)
@click.option(
    "--suite",
    metavar="NAME",
    help="soco, cec2010, cec2013, or your own file.py:name.  [default: soco]",
)
@click.option("--dim", multiple=True, help="Dimensions.  [default: the suite's]")
@click.option("--func", multiple=True, help="Functions, such as 1,4,12-19 or f4.  [default: all]")
@click.option("--runs", type=int, help="Runs of each function.  [default: 25]")
@click.option("--seed", type=int, help="The study's seed.  [default: 0]")
@click.option("--evals-per-dim", type=int, help="A run's budget, over D.  [default: the suite's]")
@click.option("--no-early-stop", is_flag=True, help="Go on below an error of 1e-14.")
@click.option("--set", "settings", multiple=True, metavar="NAME=VALUE", help="Change a parameter.")
@click.option("--shifts", metavar="PATH", help="The suite's data, from a file or a folder.")
@click.option(
    "--depends-on",
    multiple=True,
    metavar="[NAME=]PATH",
    help="A further file that your code needs.",
)
@click.option("--keep-points", is_flag=True, help="Also store each run's best point.")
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
    keep_points: bool,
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
    from malsbench.study.conduct import Stopped, conduct

    flags = {key: value for key, value in given.items() if value not in (None, ())}
    flags["set"] = parse_settings(settings)
    if no_early_stop:
        flags["early_stop"] = False
    if keep_points:
        flags["keep_points"] = True
    started = time.monotonic()
    try:
        out = conduct(flags, config, out, jobs, scheduler, harmless, dry_run)
    except Stopped as stop:
        remark(str(stop))
        raise SystemExit(_KILLED_BY_SIGNAL + stop.signal) from None
    if not dry_run:
        next_step = command_text(["malsbench", "stats", out])
        say(f"Done in {duration(time.monotonic() - started)}. Next: {next_step}")
