"""The results of the tests as DataFrames, and as CSV files at full precision."""

from collections.abc import Callable, Iterable, Sequence

import pandas as pd

from malsbench.files.writing import csv_text, file_stems
from malsbench.numerics.summary import SUMMARY_COLUMNS
from malsbench.sources.observations import NO_DIM
from malsbench.stats.analysis import Analysis
from malsbench.stats.comparison import ALL, Comparison, milestone_order
from malsbench.stats.nonparametric import Duel, Holm, ImanDavenport, Wilcoxon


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


def _in_order(frame: pd.DataFrame, by: list[str], analysis: Analysis) -> pd.DataFrame:
    """Sort the rows by these columns, with the names in the order that the report gives them."""
    orders = {
        "algorithm": analysis.labels,
        "function": analysis.pool.functions,
        "dim": sorted(analysis.cells["dim"].unique()),
        "milestone": sorted(analysis.cells["milestone"].unique(), key=milestone_order),
    }
    return frame.sort_values(by, key=lambda cells: pd.Index(orders[cells.name]).get_indexer(cells))


def _ranks(c: Comparison) -> Iterable[Sequence[object]]:
    return [(label, rank, *c.intervals.loc[label]) for label, rank in c.ranks.items()]


def _views(c: Comparison) -> Iterable[Sequence[object]]:
    whole = c.ranks_by_view if c.group == ALL else {}
    return [(str(view), x, ranks[x]) for view, ranks in whole.items() for x in c.ranks.index]


# Each test's columns after dim and group, and its rows for one comparison
_TESTS: dict[str, tuple[Sequence[str], Callable[[Comparison], Iterable[Sequence[object]]]]] = {
    "control": (Duel._fields, lambda c: c.duels),
    "ranks": (("algorithm", "rank", "low", "high"), _ranks),
    "sensitivity": (("view", "algorithm", "rank"), _views),
    "iman_davenport": (ImanDavenport._fields, lambda c: [c.omnibus] if c.omnibus else []),
    "holm": (Holm._fields, lambda c: c.holm),
    "wilcoxon": (Wilcoxon._fields, lambda c: c.wilcoxon),
}


def frame_of_test(name: str, comparisons: Sequence[Comparison]) -> pd.DataFrame:
    """The table of one test, by the name of its file."""
    columns, rows_of = _TESTS[name]
    body = [
        [c.stage.dim, c.group, *row, c.stage.milestone] for c in comparisons for row in rows_of(c)
    ]
    frame = pd.DataFrame(body, columns=["dim", "group", *columns, "milestone"])
    if any(c.failures for c in comparisons):
        frame["failed"] = [_failed(c, row) for c in comparisons for row in rows_of(c)]
    if "significant" in frame and frame["significant"].isna().any():  # there is no verdict
        frame["significant"] = frame["significant"].astype("boolean")
    return with_gaps(frame.drop(columns={"control": "ahead", "sensitivity": "group"}.get(name, [])))


def _failed(comparison: Comparison, row: Sequence[object]) -> int:
    """The failed runs of the algorithms that a row names. If it names none, it is about all."""
    labels = list(comparison.scores.columns)
    return comparison.failed_runs([label for label in labels if label in row] or labels)


def _with_failed(frame: pd.DataFrame, keys: list[str], analysis: Analysis) -> pd.DataFrame:
    """The frame with a last column of the failed runs behind each row, if any run has failed."""
    if not analysis.failed_shares:
        return frame
    counts = analysis.cells.groupby([*keys, "milestone"])["failed"].sum().groupby(keys).max()
    if "runs" in frame and "function" not in keys:  # a time, which may have no finished run
        merged = frame.merge(counts.reset_index(), how="outer", on=keys)
        return merged[merged["runs"].notna() | (merged["failed"] > 0)].fillna({"runs": 0})
    return frame.merge(counts.reset_index(), how="left", on=keys)


def csv_files(
    analysis: Analysis, per_function: pd.DataFrame, running_times: pd.DataFrame
) -> dict[str, str]:
    """Each file's text, by its path in the report's folder."""
    errors = _in_order(analysis.cells, ["milestone", "algorithm", "function", "dim"], analysis)
    columns = [*SUMMARY_COLUMNS, "milestone", *(["failed"] if analysis.failed_shares else [])]
    frames = {
        "errors": with_gaps(errors[columns]),
        "per_function": with_gaps(per_function),
    }
    if analysis.main:
        frames |= {test: frame_of_test(test, analysis.main) for test in _TESTS}
    for name, stem in file_stems(analysis.variants).items():
        frames |= {
            f"variants/{stem}/{x}": frame_of_test(x, analysis.variants[name]) for x in _TESTS
        }
    if len(analysis.pool.timed):
        frames["time"] = with_gaps(_with_failed(analysis.times, ["algorithm", "dim"], analysis))
    if len(running_times):
        by = ["dim", "algorithm", "function"]
        frames["running_time"] = with_gaps(
            _with_failed(_in_order(running_times, by, analysis), by, analysis)
        )
    return {f"{name}.csv": frame_text(frame) for name, frame in frames.items()}
