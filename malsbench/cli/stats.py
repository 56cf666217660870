"""malsbench stats"""

from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from malsbench.cli.terminal import default_out
from malsbench.errors import DATA, Answer, InputError
from malsbench.lists import as_list
from malsbench.system.shell import command_text
from malsbench.system.terminal import say


@click.command()
@click.argument("paths", nargs=-1, metavar="[TAG=]PATH...")
@click.option("--alg", multiple=True, help="Only these algorithms.")
@click.option("--dim", multiple=True, help="Only these dimensions.")
@click.option("--func", multiple=True, help="Only these functions, such as 1,4,12-19.")
@click.option("--suite", metavar="NAME", help="Only this suite, which is also that of a table.")
@click.option(
    "--measure",
    type=click.Choice(["mean", "median"], False),
    default="mean",
    show_default=True,
    help="Of the runs.",
)
@click.option("--alpha", type=float, default=0.05, show_default=True, help="Significance level.")
@click.option("--control", metavar="NAME", help="For the tests.  [default: the best rank]")
@click.option("--at", multiple=True, metavar="EVALS", help="Compare after so many, as 2e5,1e6.")
@click.option("--solved", type=float, metavar="ERROR", help="Errors below this count as 0.")
@click.option("--targets", multiple=True, metavar="ERRORS", help="Of ERT and ECDF, as 1e2,1,1e-8.")
@click.option("--maximize", is_flag=True, help="In a table, higher scores are better.")
@click.option("--minimize", is_flag=True, help="Lower ones are, whatever their title says.")
@click.option("--published", is_flag=True, help="Add the suite's published figures.")
@click.option("--rename", multiple=True, metavar="OLD=NEW", help="The name to show.")
@click.option(
    "--column",
    multiple=True,
    metavar="ROLE=NAME[+NAME]",
    help="State a table's layout. Roles: algorithm, function, dim, run, milestone, iteration, "
    "score, std, ignore.",
)
@click.option("--table", multiple=True, metavar="N", help="Of a document's tables, only these.")
@click.option(
    "--assume-runs", type=int, metavar="N", help="Test typed means and deviations, as of N runs."
)
@click.option("--style", metavar="FILE", help="TOML with digits, LaTeX names and colours.")
@click.option("--encoding", metavar="NAME", help="Of tables that are not in Unicode, such as gbk.")
@click.option("--harmless", is_flag=True, help="The suites differ in code, but not in values.")
@click.option("--verbose", is_flag=True, help="Show every table here too.")
@click.option(
    "--out", type=Path, metavar="DIR", help="[default: report/ in or beside the first PATH]"
)
def stats(paths: tuple[str, ...], verbose: bool, out: Path | None, **options: Any) -> None:
    """Rank and test algorithms, and write a report.

    A PATH is a folder of studies or tables, or a file of anybody's results: CSV, Excel, Markdown or
    LaTeX. It may be a pattern, as in 'runs/{algorithm}/f{function}_D{dim}.txt', which may also have
    {run} and *. A TAG sets its algorithms apart, as `de (TAG)`.
    """
    from malsbench.api.comparing import compare
    from malsbench.api.offers import OpenQuestion
    from malsbench.cli.summary import show_analyses, show_groupings
    from malsbench.files.writing import make_folder
    from malsbench.sources.gathering import parse_source

    if not paths and not options["published"]:
        raise click.UsageError("Missing argument 'PATH...'.")
    if not 0 < options["alpha"] < 1:
        raise click.BadParameter("it must lie between 0 and 1, as 0.05 does.", param_hint="--alpha")
    try:
        results = compare(paths, **options)
    except OpenQuestion as question:
        raise InputError(question.spelled(_this_command_with)) from None
    out = out or default_out(parse_source(paths[0]).given if paths else Path(), "report")
    make_folder(out)
    if analyses := [part.analysis for part in results.parts if part.analysis]:
        show_analyses(analyses, verbose)
    for _, analysis, groupings in results.parts:
        if groupings and (
            verbose or not analysis or (len(results.parts) == 1 and groupings.typical)
        ):
            show_groupings(groupings)
    page = results.write(out)
    others = ", which links to the other suites' pages" if results.other_suites else ""
    say(f"\nWrote {page}{others}, with CSV files, figures and LaTeX tables.")


def _this_command_with(answer: Answer) -> str:
    """The command that is running, with an answer added."""
    context = click.get_current_context()
    paths = [value for name, value in answer if name == DATA] or context.params["paths"]
    words = ["malsbench", "stats", *paths]
    for name, value in (flag for flag in answer if flag.name != DATA):
        words += [f"--{name}"] if value is None else [f"--{name}", value]
    for option in context.command.params:
        is_given = context.get_parameter_source(option.name or "") is ParameterSource.COMMANDLINE
        if isinstance(option, click.Option) and is_given:
            for value in as_list(context.params[option.name or ""]):
                words += [option.opts[0]] if option.is_flag else [option.opts[0], value]
    return command_text(words)
