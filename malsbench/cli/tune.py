"""malsbench tune"""

from pathlib import Path
from typing import Any

import click

from malsbench.cli.options import given_flags, shared_options
from malsbench.experiments.defaults import MAX_TRIALS, RUNS, TRIALS
from malsbench.lists import by_name
from malsbench.system.shell import command_text
from malsbench.system.terminal import say


@click.command()
@click.option(
    "--alg", multiple=True, help="One algorithm, with its start in brackets.  [default: ma-ssw]"
)
@click.option(
    "--range",
    "ranges",
    multiple=True,
    required=True,
    metavar="NAME=RANGE",
    help="LOW:HIGH, LOW:HIGH:log, or a list such as a,b,c. Repeat it for more parameters.",
)
@click.option(
    "--trials",
    type=click.IntRange(1, MAX_TRIALS),
    default=TRIALS,
    show_default=True,
    help="Settings to try.",
)
@click.option("--func", multiple=True, help="Functions to tune on.  [default: all others]")
@click.option("--test-func", multiple=True, help="Functions to judge on.  [default: every third]")
@click.option("--runs", type=int, default=RUNS, show_default=True, help="Runs of each function.")
@shared_options()
@click.option("--out", type=Path, metavar="DIR", default="tuned", show_default=True)
def tune(
    ranges: tuple[str, ...],
    trials: int,
    test_func: tuple[str, ...],
    out: Path,
    jobs: int | None,
    scheduler: str | None,
    harmless: bool,
    **options: Any,
) -> None:
    """Search for an algorithm's best parameters, and judge them on other functions.

    Without --dim, it uses the suite's smallest dimension. The same command again goes on from
    where it was stopped.
    """
    from malsbench.experiments.tune import search_and_judge

    texts = by_name(ranges, "step=0.001:0.3:log")
    search_and_judge(given_flags(options), texts, test_func, trials, out, jobs, scheduler, harmless)
    say(f"\nFor the report on the held-out runs: {command_text(['malsbench', 'stats', out])}")
