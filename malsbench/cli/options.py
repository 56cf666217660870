"""The options that `run`, `tune` and `bias` share."""

from collections.abc import Callable, Mapping
from typing import Any

import click

_OPTIONS = {
    "program": click.option(
        "--program", multiple=True, metavar="NAME=COMMAND", help="A program, or a shared library."
    ),
    "suite": click.option(
        "--suite",
        metavar="NAME",
        help="soco, cec2010, cec2013, blocks, real, bbob, bbob-largescale, cec2011, cec2017, "
        "cec2022, or your own file.py:name.  [default: soco]",
    ),
    "dim": click.option("--dim", multiple=True, help="Dimensions.  [default: the suite's]"),
    "seed": click.option("--seed", type=int, help="The study's seed.  [default: 0]"),
    "evals_per_dim": click.option(
        "--evals-per-dim", type=int, help="A run's budget, over D.  [default: the suite's]"
    ),
    "evals": click.option("--evals", type=int, help="A run's budget, the same for every D."),
    "shifts": click.option(
        "--shifts", metavar="PATH", help="The suite's data, from a file or a folder."
    ),
    "depends_on": click.option(
        "--depends-on",
        multiple=True,
        metavar="[NAME=]PATH",
        help="A further file that your code needs.",
    ),
    "timeout": click.option(
        "--timeout", type=float, metavar="SECONDS", help="End a run as failed after so long."
    ),
    "harmless": click.option(
        "--harmless", is_flag=True, help="Your last change of code changed no result."
    ),
    "jobs": click.option(
        "--jobs", type=click.IntRange(1, 4096), metavar="N", help="Workers.  [default: all cores]"
    ),
    "scheduler": click.option(
        "--scheduler", metavar="ADDRESS", help="Run on the Dask cluster at this address."
    ),
}


def shared_options(*names: str) -> Callable[[Any], Any]:
    """A decorator that gives a command these options, or all of them."""

    def add(command: Any) -> Any:
        for name in reversed(names or tuple(_OPTIONS)):
            command = _OPTIONS[name](command)
        return command

    return add


def given_flags(options: Mapping[str, Any]) -> dict[str, Any]:
    """Those that the user has given, as the keys of a config."""
    return {key: value for key, value in options.items() if value not in (None, ())}
