"""malsbench stats"""

from contextvars import copy_context
from pathlib import Path
from typing import Any

import click

from malsbench.cli.terminal import default_out
from malsbench.system.terminal import say


@click.command()
@click.argument("paths", nargs=-1, metavar="[TAG=]PATH...")
@click.option("--alg", multiple=True, help="Only these algorithms.")
@click.option("--dim", multiple=True, help="Only these dimensions.")
@click.option("--func", multiple=True, help="Only these functions, such as 1,4,12-19.")
@click.option("--suite", metavar="NAME", help="Only this suite.")
@click.option(
    "--measure",
    type=click.Choice(["mean", "median"], False),
    default="mean",
    show_default=True,
    help="Of the runs.",
)
@click.option("--alpha", type=float, default=0.05, show_default=True, help="Significance level.")
@click.option("--control", metavar="NAME", help="For the tests.  [default: the best rank]")
@click.option("--solved", type=float, metavar="ERROR", help="Errors below this count as 0.")
@click.option("--maximize", is_flag=True, help="Higher scores are better.")
@click.option("--published", is_flag=True, help="Add the suite's published figures.")
@click.option("--rename", multiple=True, metavar="OLD=NEW", help="The name to show.")
@click.option(
    "--column",
    multiple=True,
    metavar="ROLE=NAME[+NAME]",
    help="State a table's layout. Roles: algorithm, function, dim, run, milestone, iteration, "
    "score, ignore.",
)
@click.option("--encoding", metavar="NAME", help="Of tables that are not in Unicode, such as gbk.")
@click.option("--verbose", is_flag=True, help="Show every table here too.")
@click.option(
    "--out", type=Path, metavar="DIR", help="[default: report/ in or beside the first PATH]"
)
def stats(paths: tuple[str, ...], verbose: bool, out: Path | None, **options: Any) -> None:
    """Rank and test algorithms, and write a report.

    A PATH is a folder of studies or tables, or a file of anybody's results: CSV, Excel, Markdown or
    LaTeX. A TAG sets its algorithms apart, as `de (TAG)`.
    """
    from malsbench.api.comparing import compare
    from malsbench.api.offers import OTHER_FLAGS
    from malsbench.cli.summary import show_analyses
    from malsbench.files.writing import file_stem, make_folder
    from malsbench.sources.gathering import parse_source

    if not paths and not options["published"]:
        raise click.UsageError("Missing argument 'PATH...'.")
    if not 0 < options["alpha"] < 1:
        raise click.BadParameter("it must lie between 0 and 1, as 0.05 does.", param_hint="--alpha")
    context = copy_context()
    context.run(
        OTHER_FLAGS.set, [*(["--verbose"] if verbose else []), *(["--out", out] if out else [])]
    )
    results = context.run(compare, paths, **options)
    out = out or default_out(parse_source(paths[0]).given if paths else Path(), "report")
    make_folder(out)
    show_analyses([one._analysis for one in (results, *results.other_suites.values())], verbose)
    pages = [
        results._write(out, parallel=True),
        *(out / file_stem(x) / "report.html" for x in results.other_suites),
    ]
    say(f"\nWrote {' and '.join(map(str, pages))}, with CSV files, figures and LaTeX tables.")
