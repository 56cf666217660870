"""The whole report of one analysis, written into a folder."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from malsbench.files.writing import make_folder
from malsbench.report.convergence import Convergence
from malsbench.report.csv_files import csv_files
from malsbench.report.document import pictures_in
from malsbench.report.grouping import GROUPING_CSV, grouping_csv, grouping_section
from malsbench.report.images import draw_pictures
from malsbench.report.publish import page_files, publish
from malsbench.report.sections import Report
from malsbench.report.user_style import UserStyle
from malsbench.stats.analysis import Analysis
from malsbench.stats.grouping import GroupingScores
from malsbench.stats.per_function import per_function
from malsbench.suites.suite import Suite

PAGE = "report.html"


def write_report(
    analysis: Analysis,
    groupings: GroupingScores | None,
    folder: Path,
    style: UserStyle,
    other_suites: Sequence[Suite],
) -> None:
    """Write the page, with its CSV files, its figures and its LaTeX tables."""
    make_folder(folder)
    report, convergence = Report(analysis, style), Convergence(analysis)
    on_groups = [grouping_section(groupings)] if groupings else []
    with draw_pictures(report.pictures(convergence) | pictures_in(on_groups)) as images:
        by_function: pd.DataFrame = per_function(analysis)
        *sections, sources = report.sections(by_function, convergence, other_suites)
        tables = csv_files(analysis, by_function, convergence.running_times)
        tables |= {GROUPING_CSV: grouping_csv(groupings)} if groupings else {}
        page = page_files(PAGE, report.title, [*sections, *on_groups, sources], images, style.tex)
    publish(folder, PAGE, {**tables, **page})


def write_grouping_report(groupings: GroupingScores, folder: Path, style: UserStyle) -> None:
    """The same for a study of `malsbench groups`, which has no errors to compare."""
    make_folder(folder)
    sections = [grouping_section(groupings)]
    page = page_files(PAGE, "Comparison of grouping methods", sections, tex=style.tex)
    publish(folder, PAGE, {GROUPING_CSV: grouping_csv(groupings), **page})
