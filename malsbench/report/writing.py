"""The whole report of one analysis, written into a folder."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from malsbench.files.writing import make_folder
from malsbench.report.convergence import Convergence
from malsbench.report.csv_files import csv_files
from malsbench.report.images import draw_pictures
from malsbench.report.publish import page_files, publish
from malsbench.report.sections import Report
from malsbench.report.user_style import UserStyle
from malsbench.stats.analysis import Analysis
from malsbench.stats.per_function import per_function
from malsbench.suites.suite import Suite

PAGE = "report.html"


def write_report(
    analysis: Analysis, folder: Path, style: UserStyle, other_suites: Sequence[Suite]
) -> None:
    """Write the page, with its CSV files, its figures and its LaTeX tables."""
    make_folder(folder)
    report, convergence = Report(analysis, style), Convergence(analysis)
    with draw_pictures(report.pictures(convergence)) as images:
        by_function: pd.DataFrame = per_function(analysis)
        sections = report.sections(by_function, convergence, other_suites)
        tables = csv_files(analysis, by_function, convergence.running_times)
        files = {**tables, **page_files(PAGE, report.title, sections, images, style.tex)}
    publish(folder, PAGE, files)
