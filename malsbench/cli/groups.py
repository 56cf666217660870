"""malsbench groups"""

from pathlib import Path
from typing import Any

import click

from malsbench.cli.run import make_study, run
from malsbench.system.terminal import say


@click.command(params=run.params)
def groups(**options: Any) -> None:
    """Score the groups of variables that algorithms find, against the true ones.

    This is a study whose runs end when they first note groups. It takes the flags of `run`.
    """
    if not (options["alg"] or options["program"] or options["config"]):
        raise click.UsageError("Name the methods, as in --alg cc-erdg,mine.py:search.")
    make_study(**options, more_flags={"until_groups": True}, when_made=_report)


def _report(folder: Path) -> None:
    from malsbench.api.comparing import compare
    from malsbench.cli.summary import show_groupings
    from malsbench.files.writing import write_file
    from malsbench.report.grouping import GROUPING_CSV, grouping_csv

    results = compare(folder)
    for part in results.parts:
        if part.groupings:
            show_groupings(part.groupings)
    if first := results.parts[0].groupings:
        write_file(folder / GROUPING_CSV, grouping_csv(first))
    page = results.write(folder / "report")
    say(f"\nWrote {folder / GROUPING_CSV}, and {page} with figures and a LaTeX table.")
