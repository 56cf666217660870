"""malsbench paper"""

import textwrap
from pathlib import Path

import click

from malsbench.cli.terminal import default_out, show_table
from malsbench.notes import Weight
from malsbench.system.terminal import say

_WIDTHS = (50, 17, 13, 13, 13, 13, 13)  # characters, of the grid's columns
_LINE = 100  # characters
_MOST_NOTES = 3  # the page has them all


@click.command()
@click.argument("paths", nargs=-1, required=True, type=Path, metavar="PATH...")
@click.option("--out", type=Path, metavar="DIR", help="[default: comparison/ in the first PATH]")
def paper(paths: tuple[Path, ...], out: Path | None) -> None:
    """Set a study beside the paper's tables, figures and claims.

    The study may be partial: `malsbench run --config paper` makes the whole of it.
    """
    from malsbench.files.writing import make_folder
    from malsbench.paper.answer import answer
    from malsbench.paper.evidence import Evidence
    from malsbench.paper.page import PAGE, paper_files
    from malsbench.paper.verdicts import judge, verdict_grid
    from malsbench.report.failures import failures_in_words
    from malsbench.report.publish import publish
    from malsbench.sources.gathering import Source, read_sources

    reading = read_sources([Source(path) for path in paths])
    evidence = Evidence(reading)
    out = out or default_out(paths[0], "comparison")
    make_folder(out)
    verdicts = judge(evidence)
    paragraphs = (
        textwrap.fill(x, _LINE, break_on_hyphens=False) for x in answer(evidence, verdicts)
    )
    say("\n\n".join(paragraphs))
    show_table(verdict_grid(verdicts), _WIDTHS)
    if failed := failures_in_words(evidence.analysis, evidence.analysis.labels):
        say(f"\nNote:{failed}")
    for note in [note for note in evidence.notes if note.weight is Weight.LEFT_OUT][:_MOST_NOTES]:
        say(f"Note: {note}")
    publish(out, PAGE, paper_files(evidence, verdicts, reading.sources))
    say(
        f"\nWrote {out / PAGE}, which has the evidence. CSV files, figures and LaTeX are beside it."
    )
