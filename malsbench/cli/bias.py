"""malsbench bias"""

from pathlib import Path
from typing import Any

import click

from malsbench.cli.options import given_flags, shared_options
from malsbench.experiments.defaults import BIAS_DIM, BIAS_EVALS, RUNS


@click.command()
@click.option(
    "--alg", multiple=True, help="Algorithms, or your own file.py:name.  [default: ma-ssw]"
)
@click.option("--dim", type=int, default=BIAS_DIM, show_default=True, help="The dimension.")
@click.option("--evals", type=int, default=BIAS_EVALS, show_default=True, help="A run's budget.")
@click.option("--runs", type=int, default=RUNS, show_default=True, help="Runs of each function.")
@shared_options("program", "seed", "depends_on", "timeout", "harmless", "jobs", "scheduler")
@click.option("--out", type=Path, metavar="DIR", default="bias", show_default=True)
def bias(
    out: Path, jobs: int | None, scheduler: str | None, harmless: bool, **options: Any
) -> None:
    """Test whether algorithms only do well when the optimum is at the centre.

    This is Kudela's test, on SOCO's f1 to f11: once centred, and once shifted by 10% of the range.
    """
    from malsbench.experiments.bias import measure_bias

    measure_bias(given_flags(options), out, jobs, scheduler, harmless)
