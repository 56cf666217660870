"""The results of the tests as CSV files, at full precision."""

from collections.abc import Iterable, Sequence

import pandas as pd

from malsbench.files.writing import csv_text, file_stems
from malsbench.numerics.summary import Summary
from malsbench.stats.analysis import Analysis
from malsbench.stats.comparison import Comparison
from malsbench.stats.nonparametric import Holm, ImanDavenport, Wilcoxon


def frame_text(frame: pd.DataFrame) -> str:
    return csv_text([list(frame.columns), *frame.astype(object).itertuples(index=False)])


def _test_files(comparisons: Sequence[Comparison]) -> dict[str, str]:
    def text(columns: Sequence[str], rows: Iterable[tuple[Comparison, Sequence[object]]]) -> str:
        body = ([c.setting.dim or "", c.group, *row, c.setting.milestone] for c, row in rows)
        return csv_text([["dim", "group", *columns, "milestone"], *body])

    return {
        "ranks.csv": text(
            ("algorithm", "rank"), ((c, r) for c in comparisons for r in c.ranks.items())
        ),
        "iman_davenport.csv": text(
            ImanDavenport._fields, ((c, c.omnibus) for c in comparisons if c.omnibus)
        ),
        "holm.csv": text(Holm._fields, ((c, row) for c in comparisons for row in c.holm)),
        "wilcoxon.csv": text(
            Wilcoxon._fields, ((c, row) for c in comparisons for row in c.wilcoxon)
        ),
    }


def csv_files(analysis: Analysis) -> dict[str, str]:
    """Each file's text, by its path in the report's folder."""
    cells = analysis.cells[[*Summary._fields, "milestone"]].astype({"dim": object})
    runs = pd.Series([round(n) if n >= 0 else "" for n in cells["runs"]], dtype=object)
    files = {"errors.csv": frame_text(cells.assign(dim=cells["dim"].replace(0, ""), runs=runs))}
    if analysis.main:
        files |= _test_files(analysis.main)
    for name, stem in file_stems(analysis.variants).items():
        found = _test_files(analysis.variants[name])
        files |= {f"variants/{stem}/{file}": text for file, text in found.items()}
    if len(analysis.pool.timed):
        files["time.csv"] = frame_text(analysis.times)
    return files
