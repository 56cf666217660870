"""What `compare` returns."""

import os
from functools import cached_property
from pathlib import Path

import pandas as pd

from malsbench.files.writing import file_stem, make_folder
from malsbench.report import csv_files
from malsbench.report.conclusions import findings
from malsbench.stats.analysis import Analysis
from malsbench.stats.per_function import per_function

PAGE = "report.html"
_PICTURES_PER_SETTING = 5  # about so many are drawn for each dimension or milestone


class Results:
    """The tests, as DataFrames with the columns of the CSV files. In a notebook it shows itself.

    Of two suites that were read together, these are the first's. `other_suites` has the rest.
    """

    def __init__(self, analyses: list[Analysis]) -> None:
        self._analysis, *others = analyses
        self.other_suites = {a.pool.suite.name: Results([a]) for a in others if a.pool.suite}
        self._others = [a.pool.suite for a in others if a.pool.suite]
        self.notes = self._analysis.notes
        tests = csv_files.frames_of_tests(self._analysis.main)
        self.ranks, self.iman_davenport = tests["ranks"], tests["iman_davenport"]
        self.holm, self.wilcoxon = tests["holm"], tests["wilcoxon"]
        self.control, self.sensitivity = tests["control"], tests["sensitivity"]

    @cached_property
    def per_function(self) -> pd.DataFrame:
        return csv_files.with_gaps(self._per_function)

    @cached_property
    def _per_function(self) -> pd.DataFrame:
        return per_function(self._analysis)

    def write(self, folder: str | os.PathLike[str]) -> Path:
        """Write all that `malsbench stats` writes, and return the path of report.html."""
        return self._write(Path(folder), parallel=False)  # a script may not bear being spawned

    def _write(self, folder: Path, parallel: bool) -> Path:
        from malsbench.report.convergence import Convergence
        from malsbench.report.images import drawer_for
        from malsbench.report.publish import page_files, publish
        from malsbench.report.sections import report_sections, report_title

        make_folder(folder)
        analysis = self._analysis
        expected = _PICTURES_PER_SETTING * len(analysis.entered) if parallel else 0
        with drawer_for(expected) as drawer:
            convergence = Convergence(analysis)
            sections = report_sections(
                analysis, self._per_function, convergence, self._others, drawer
            )
            tables = csv_files.csv_files(analysis, self._per_function, convergence.running_times)
            files = {**tables, **page_files(PAGE, report_title(analysis), sections, drawer)}
        publish(folder, PAGE, files)
        for name, other in self.other_suites.items():
            other._write(folder / file_stem(name), parallel)
        return folder / PAGE

    def __repr__(self) -> str:
        lines = findings(self._analysis.main)
        lines += [f"\n{name}:\n{other!r}" for name, other in self.other_suites.items()]
        return "\n".join(lines) or "There are no two algorithms to compare."

    def _repr_html_(self) -> str:
        from malsbench.report.publish import fragment
        from malsbench.report.sections import answer, report_title

        own = fragment(report_title(self._analysis), answer(self._analysis).blocks)
        return own + "".join(other._repr_html_() for other in self.other_suites.values())
