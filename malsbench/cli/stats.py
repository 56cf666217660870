"""malsbench stats"""

import math
from pathlib import Path
from typing import TYPE_CHECKING

import click

from malsbench.cli.terminal import default_out, say, show_table

if TYPE_CHECKING:
    from malsbench.stats.analysis import Analysis
    from malsbench.stats.comparison import Comparison

_MOST_PAIRS_SHOWN = 10


@click.command()
@click.argument("paths", nargs=-1, required=True, type=Path, metavar="PATH...")
@click.option("--alg", multiple=True, help="Only these algorithms.")
@click.option("--dim", multiple=True, help="Only these dimensions.")
@click.option("--func", multiple=True, help="Only these functions, such as 1,4,12-19.")
@click.option(
    "--measure",
    type=click.Choice(["mean", "median"], False),
    default="mean",
    show_default=True,
    help="Of the runs.",
)
@click.option("--alpha", type=float, default=0.05, show_default=True, help="Significance level.")
@click.option("--control", metavar="NAME", help="For Holm's test.  [default: the best rank]")
@click.option("--maximize", is_flag=True, help="Higher scores are better.")
@click.option(
    "--out", type=Path, metavar="DIR", help="[default: report/ in or beside the first PATH]"
)
def stats(
    paths: tuple[Path, ...],
    alg: tuple[str, ...],
    dim: tuple[str, ...],
    func: tuple[str, ...],
    measure: str,
    alpha: float,
    control: str | None,
    maximize: bool,
    out: Path | None,
) -> None:
    """Rank and test algorithms, and write a report.

    A PATH is a folder with studies in it, or a CSV, TSV or Excel file of anybody's results.
    """
    from malsbench.api.comparing import analyse_paths
    from malsbench.files.writing import make_folder
    from malsbench.stats.comparison import Options

    if not 0 < alpha < 1:
        raise click.BadParameter("it must lie between 0 and 1, as 0.05 does.", param_hint="--alpha")
    analysis = analyse_paths(paths, Options(measure, alpha, control, maximize), alg, dim, func)
    out = out or default_out(paths[0], "report")
    make_folder(out)
    for source in analysis.sources:
        say(f"Read {source}")
    _show(analysis)
    _write(analysis, out)


def _show(analysis: "Analysis") -> None:
    from malsbench.report import tables
    from malsbench.report.conclusions import conclusion

    alpha = analysis.options.alpha
    for setting, labels in analysis.entered.items():
        comparisons = [c for c in analysis.main if c.setting == setting]
        for comparison in comparisons:
            _show_comparison(comparison, alpha)
        if not comparisons:
            show_table(tables.score_table(analysis, setting, labels, "errors"))
    for name, comparisons in analysis.variants.items():
        whole = [c for c in comparisons if c.group == "all"]
        show_table(tables.rank_table(name, f"Variants of {name}: mean ranks", whole))
    for table in tables.time_tables(analysis.times, analysis.main_labels):
        show_table(table)
    say("")
    for note in analysis.notes:
        say(f"Note: {note}")
    if len(analysis.entered) > 1:
        for comparison in (c for c in analysis.main if c.group == "all"):
            say(f"{comparison.title}: {conclusion(comparison, alpha)}")
    if not analysis.main:
        say(f"The tests need two algorithms on the same functions. {_hint(analysis)}")


def _show_comparison(comparison: "Comparison", alpha: float) -> None:
    from malsbench.report import tables
    from malsbench.report.conclusions import conclusion, too_few
    from malsbench.report.document import p_value

    say(f"\n== {comparison.title} ==")
    if test := comparison.omnibus:
        say(
            f"Iman-Davenport: F = {test.statistic:.4f}, critical value {test.critical:.2f}, "
            f"p = {p_value(test.p, alpha)} (Friedman χ² = {test.friedman:.4f})"
        )
        show_table(tables.holm_table(comparison, alpha), "Mean ranks, and Holm's test")
        if math.isnan(comparison.wilcoxon[0].critical):
            say(too_few(comparison, alpha))
    else:
        show_table(tables.rank_table("", "Mean ranks", [comparison]))
    many = len(comparison.wilcoxon) > _MOST_PAIRS_SHOWN
    leader = comparison.holm[0].control if comparison.holm else comparison.ranks.index[0]
    caption = "Wilcoxon's test" + " (wilcoxon.csv has every pair)" * many
    show_table(tables.wilcoxon_table(comparison, alpha, leader if many else None), caption)
    say(f"\n{conclusion(comparison, alpha)}")


def _hint(analysis: "Analysis") -> str:
    import shlex

    timed = analysis.pool.timed
    if timed.empty:
        return "Give another algorithm's results too."
    first, other = timed.iloc[0], "ma-ssw" if "de" in analysis.labels else "de"
    words = ["malsbench", "run", "--alg", other, "--dim", ",".join(map(str, timed["dim"].unique()))]
    words += ["--out", str(Path(first["source"]).parent)]
    return f"Add one, with the same other flags as before:\n  {shlex.join(words)}"


def _write(analysis: "Analysis", out: Path) -> None:
    from malsbench.report.csv_files import csv_files
    from malsbench.report.publish import page_files, publish
    from malsbench.report.sections import report_sections

    page = page_files("report.html", "Comparison of algorithms", report_sections(analysis))
    publish(out, "report.html", {**csv_files(analysis), **page})
    say(f"\nWrote {out / 'report.html'}, with CSV files, figures and LaTeX tables beside it.")
