"""A corner of the scores as they are ranked, so that the user can see how a table was read."""

from collections.abc import Collection

import pandas as pd

from malsbench.report.document import Cell, Table
from malsbench.stats.analysis import Analysis
from malsbench.stats.comparison import Stage

_FUNCTIONS, _ALGORITHMS = 3, 5
_LONGEST_NAME = 24  # characters


def corner_of(analysis: Analysis, sources: Collection[str] | None = None) -> Table | None:
    """The first functions and algorithms of some sources, or of all, at their last stage."""
    runs, options = analysis.pool.runs, analysis.options
    if sources is not None:
        runs = runs[runs["source"].isin(sources)]
    if runs.empty:
        return None
    stages = runs[["dim", "milestone"]].drop_duplicates().itertuples(index=False)
    stage = max((Stage(*pair) for pair in stages), key=Stage.order)
    labels = [label for label in analysis.labels if label in set(runs["algorithm"].unique())]
    scores = analysis.table(stage, options.measure, labels)
    rules = [f"{'higher' if options.maximize else 'lower'} is better"]
    if analysis.pool.suite:
        rules.append(f"the suite is {analysis.pool.suite.title}")
    if analysis.pool.solved:
        rules.append(f"errors below {analysis.pool.solved:g} count as 0")
    where = "" if stage == Stage() else f" at {stage}"
    return corner_table(scores, f"Its first scores{where} ({', '.join(rules)}):")


def corner_table(scores: pd.DataFrame, caption: str) -> Table:
    """The corner of a table with a row for each function and a column for each algorithm."""
    corner = scores.iloc[:_FUNCTIONS, :_ALGORITHMS]
    rows: list[list[Cell | str]] = [
        [_short(function), *("-" if pd.isna(score) else f"{score:.6g}" for score in row)]
        for function, row in corner.iterrows()
    ]
    return Table("", caption, ["", *map(_short, corner.columns)], rows)


def _short(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"
