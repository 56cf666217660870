"""malsbench paper"""

from pathlib import Path

import click

from malsbench.cli.terminal import default_out, show_table
from malsbench.system.terminal import say


@click.command()
@click.argument("paths", nargs=-1, required=True, type=Path, metavar="PATH...")
@click.option("--out", type=Path, metavar="DIR", help="[default: comparison/ in the first PATH]")
def paper(paths: tuple[Path, ...], out: Path | None) -> None:
    """Set a study beside the paper's tables, figures and claims.

    The study may be partial: `malsbench run --config paper` makes the whole of it.
    """
    from malsbench.files.writing import make_folder
    from malsbench.paper.agreement import agreement_table, look_alike_table
    from malsbench.paper.evidence import Evidence
    from malsbench.paper.page import PAGE, paper_files
    from malsbench.paper.verdicts import METHOD, central_claim_table, judge, verdict_grids
    from malsbench.report.publish import publish
    from malsbench.sources.gathering import Source, read_sources

    reading = read_sources([Source(path) for path in paths])
    evidence = Evidence(reading)
    out = out or default_out(paths[0], "comparison")
    make_folder(out)
    for source in reading.sources:
        say(f"Read {source}")
    for note in evidence.notes:
        say(f"Note: {note}")
    verdicts = judge(evidence)
    for verdict in verdicts:
        say(f"\n{verdict.claim.text}, {verdict.reading.name}: {verdict.grade}")
        for line in verdict.evidence.splitlines():
            say(f"  {line}")
    for grid in verdict_grids(verdicts):
        show_table(grid)
    say(METHOD)
    for make in (central_claim_table, agreement_table, look_alike_table):
        show_table(make(evidence))
    publish(out, PAGE, paper_files(evidence, verdicts, reading.sources))
    say(f"\nWrote {out / PAGE}, with CSV files, figures and LaTeX tables beside it.")
