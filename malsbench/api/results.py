"""What `compare` returns."""

import os
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from malsbench.errors import InputError
from malsbench.files.writing import file_stem
from malsbench.report import csv_files
from malsbench.report.conclusions import findings
from malsbench.report.grouping import grouping_tables
from malsbench.report.user_style import UserStyle
from malsbench.stats.analysis import Analysis
from malsbench.stats.grouping import COLUMNS, GroupingScores
from malsbench.stats.per_function import per_function
from malsbench.suites.suite import Suite


def _table_of_test(name: str) -> "cached_property[pd.DataFrame]":
    return cached_property(lambda self: csv_files.frame_of_test(name, self.analysis.main))


class OfSuite(NamedTuple):
    """What was found on one suite. A study of `malsbench groups` has no analysis."""

    suite: Suite | None
    analysis: Analysis | None
    groupings: GroupingScores | None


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

    def __init__(self, parts: list[OfSuite], style: UserStyle) -> None:
        self.parts, self._style = parts, style
        self._others = {one.suite: Results([one], style) for one in parts[1:] if one.suite}
        self.other_suites = {suite.name: results for suite, results in self._others.items()}
        _, self._analysis, self._groupings = parts[0]
        self.notes = list(map(str, self._analysis.notes if self._analysis else ()))
        self.grouping = self._groupings.table if self._groupings else pd.DataFrame(columns=COLUMNS)

    @property
    def analysis(self) -> Analysis:
        if self._analysis is None:
            raise InputError("These runs ended at their first groups. Only `grouping` has results.")
        return self._analysis

    @cached_property
    def per_function(self) -> pd.DataFrame:
        return csv_files.with_gaps(per_function(self.analysis))

    def write(self, folder: str | os.PathLike[str]) -> Path:
        """Write all that `malsbench stats` writes, and return the path of report.html."""
        from malsbench.report.writing import PAGE, write_grouping_report, write_report

        if self._analysis:
            others = list(self._others)
            write_report(self._analysis, self._groupings, Path(folder), self._style, others)
        elif self._groupings:
            write_grouping_report(self._groupings, Path(folder), self._style)
        for name, other in self.other_suites.items():
            other.write(Path(folder, file_stem(name)))
        return Path(folder, PAGE)

    def __repr__(self) -> str:
        lines = findings(self._analysis.main) if self._analysis else [str(self.grouping)]
        lines += [f"\n{name}:\n{other!r}" for name, other in self.other_suites.items()]
        return "\n".join(lines) or "There are no two algorithms to compare."

    def _repr_html_(self) -> str:
        from malsbench.report.publish import fragment
        from malsbench.report.sections import Report

        own = ""
        if self._analysis:
            report = Report(self._analysis, self._style)
            own = fragment(report.title, report.conclusion().blocks)
        elif self._groupings:
            own = fragment("Groups of variables", grouping_tables(self._groupings))
        return own + "".join(other._repr_html_() for other in self.other_suites.values())
