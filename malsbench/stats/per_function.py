"""Each algorithm against the control on each function, by the rank-sum test on single runs."""

import math

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from malsbench.sources.observations import CELL
from malsbench.stats.analysis import Analysis
from malsbench.stats.comparison import Setting

COLUMNS = [
    "dim",
    "function",
    "algorithm",
    "runs",
    "mean",
    "std",
    "median",
    "p",
    "verdict",
    "milestone",
]
BETTER, SAME, WORSE = "better", "same", "worse"


def rank_sum(first: NDArray[np.float64], second: NDArray[np.float64]) -> tuple[float, bool]:
    """Mann and Whitney's two-sided p, and whether the first tends to be the smaller."""
    from scipy.stats import mannwhitneyu

    if min(first.min(), second.min()) == max(first.max(), second.max()):
        return 1.0, False
    statistic, p = mannwhitneyu(first, second)
    return float(p), bool(statistic < len(first) * len(second) / 2)


def single_runs(runs: pd.DataFrame) -> dict[tuple[object, ...], NDArray[np.float64]]:
    """The errors in each cell that has single runs."""
    runs = runs[runs["run"] != ""]
    errors = runs["error"].to_numpy()
    return {cell: errors[rows] for cell, rows in runs.groupby(CELL, sort=False).indices.items()}


def per_function(analysis: Analysis) -> pd.DataFrame:
    """For the algorithms of the main comparisons."""
    options, errors, rows = analysis.options, single_runs(analysis.pool.runs), []
    cells = {tuple(cell[:4]): cell for cell in analysis.cells.itertuples(index=False)}
    for setting, labels in analysis.entered.items():
        control = control_at(analysis, setting)
        for function in analysis.pool.functions:
            theirs = errors.get((control, function, *setting))
            for label in (label for label in labels if (label, function, *setting) in cells):
                cell, own = (
                    cells[label, function, *setting],
                    errors.get((label, function, *setting)),
                )
                p, verdict = math.nan, ""
                if label != control and own is not None and theirs is not None:
                    p, smaller = rank_sum(own, theirs)
                    verdict = (
                        SAME
                        if p > options.alpha
                        else BETTER
                        if smaller != options.maximize
                        else WORSE
                    )
                summary = cell.runs, cell.mean, cell.std, cell.median
                rows.append((setting.dim, function, label, *summary, p, verdict, setting.milestone))
    return pd.DataFrame(rows, columns=COLUMNS)


def control_at(analysis: Analysis, setting: Setting) -> str | None:
    whole = analysis.whole_at(setting)
    return whole.control if whole else None
