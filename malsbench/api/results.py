"""What `compare` returns."""

import os
from functools import cached_property
from pathlib import Path

import pandas as pd

from malsbench.files.writing import file_stem
from malsbench.report import csv_files
from malsbench.report.conclusions import findings
from malsbench.report.user_style import UserStyle
from malsbench.stats.analysis import Analysis
from malsbench.stats.per_function import per_function


def _table_of_test(name: str) -> "cached_property[pd.DataFrame]":
    return cached_property(lambda self: csv_files.frame_of_test(name, self.analysis.main))


class Results:
    """The tests, as DataFrames with the columns of the CSV files. In a notebook it shows itself.

    Of two suites that were read together, these are the first's. `other_suites` has the rest.
    """

    control = _table_of_test("control")
    ranks = _table_of_test("ranks")
    sensitivity = _table_of_test("sensitivity")
    iman_davenport = _table_of_test("iman_davenport")
    holm = _table_of_test("holm")
    wilcoxon = _table_of_test("wilcoxon")

    def __init__(self, analyses: list[Analysis], style: UserStyle) -> None:
        (self.analysis, *others), self._style = analyses, style
        self._others = {one.pool.suite: Results([one], style) for one in others if one.pool.suite}
        self.other_suites = {suite.name: results for suite, results in self._others.items()}
        self.notes = list(map(str, self.analysis.notes))

    @cached_property
    def per_function(self) -> pd.DataFrame:
        return csv_files.with_gaps(per_function(self.analysis))

    def write(self, folder: str | os.PathLike[str]) -> Path:
        """Write all that `malsbench stats` writes, and return the path of report.html."""
        from malsbench.report.writing import PAGE, write_report

        write_report(self.analysis, Path(folder), self._style, list(self._others))
        for name, other in self.other_suites.items():
            other.write(Path(folder, file_stem(name)))
        return Path(folder, PAGE)

    def __repr__(self) -> str:
        lines = findings(self.analysis.main)
        lines += [f"\n{name}:\n{other!r}" for name, other in self.other_suites.items()]
        return "\n".join(lines) or "There are no two algorithms to compare."

    def _repr_html_(self) -> str:
        from malsbench.report.publish import fragment
        from malsbench.report.sections import Report

        report = Report(self.analysis, self._style)
        own = fragment(report.title, report.conclusion().blocks)
        return own + "".join(other._repr_html_() for other in self.other_suites.values())
