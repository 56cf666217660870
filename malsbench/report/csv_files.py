"""The results of the tests as DataFrames, and as CSV files at full precision."""

from collections.abc import Iterable, Sequence

import pandas as pd

from malsbench.files.writing import csv_text, file_stems
from malsbench.numerics.summary import Summary
from malsbench.sources.observations import NO_DIM
from malsbench.stats.analysis import Analysis
from malsbench.stats.comparison import Comparison
from malsbench.stats.nonparametric import Holm, ImanDavenport, Wilcoxon


def frame_text(frame: pd.DataFrame) -> str:
    cells = frame.astype(object).where(frame.notna(), "")
    return csv_text([list(frame.columns), *cells.itertuples(index=False)])


def with_gaps(frame: pd.DataFrame) -> pd.DataFrame:
    """A dimension or a number of runs that is not known is missing."""
    frame = frame.assign(dim=frame["dim"].astype("Int64").mask(frame["dim"] == NO_DIM))
    return (
        frame.assign(runs=frame["runs"].astype(float).round().astype("Int64"))
        if "runs" in frame
        else frame
    )


def frames_of_tests(comparisons: Sequence[Comparison]) -> dict[str, pd.DataFrame]:
    def frame(
        columns: Sequence[str], rows: Iterable[tuple[Comparison, Sequence[object]]]
    ) -> pd.DataFrame:
        body = [[c.setting.dim, c.group, *row, c.setting.milestone] for c, row in rows]
        return with_gaps(pd.DataFrame(body, columns=["dim", "group", *columns, "milestone"]))

    ranks = ((c, row) for c in comparisons for row in c.ranks.items())
    omnibus = ((c, c.omnibus) for c in comparisons if c.omnibus)
    return {
        "ranks": frame(("algorithm", "rank"), ranks),
        "iman_davenport": frame(ImanDavenport._fields, omnibus),
        "holm": frame(Holm._fields, ((c, row) for c in comparisons for row in c.holm)),
        "wilcoxon": frame(Wilcoxon._fields, ((c, row) for c in comparisons for row in c.wilcoxon)),
    }


def csv_files(analysis: Analysis, per_function: pd.DataFrame) -> dict[str, str]:
    """Each file's text, by its path in the report's folder."""
    frames = {
        "errors": with_gaps(analysis.cells[[*Summary._fields, "milestone"]]),
        "per_function": with_gaps(per_function),
    }
    if analysis.main:
        frames |= frames_of_tests(analysis.main)
    for name, stem in file_stems(analysis.variants).items():
        found = frames_of_tests(analysis.variants[name])
        frames |= {f"variants/{stem}/{file}": frame for file, frame in found.items()}
    if len(analysis.pool.timed):
        frames["time"] = analysis.times
    return {f"{name}.csv": frame_text(frame) for name, frame in frames.items()}
