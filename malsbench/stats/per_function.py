"""Each algorithm against the control on each function, by the rank-sum test on single runs."""

import math

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from malsbench.stats.analysis import Analysis
from malsbench.stats.comparison import Options
from malsbench.stats.rank_sum import can_reach, rank_sum

COLUMNS = [
    *("dim", "function", "algorithm", "runs", "mean", "std", "median"),
    *("p", "verdict", "milestone", "a12"),
]
BETTER, SAME, WORSE = "better", "same", "worse"
NO_VERDICT = ""  # beside a p, the runs are too few. Without one, there are no single runs.


def per_function(analysis: Analysis) -> pd.DataFrame:
    """The rows of per_function.csv, for the algorithms of the main comparisons."""
    rows = []
    cells = {tuple(cell[:4]): cell for cell in analysis.cells.itertuples(index=False)}
    for setting, labels in analysis.entered.items():
        whole, samples = analysis.whole_at(setting), analysis.samples.get(setting, {})
        for function in analysis.pool.functions:
            of_control = samples.get((whole.control, function)) if whole else None
            for label in labels:
                cell = cells.get((label, function, *setting))
                if cell is None:
                    continue
                p, verdict, a12 = math.nan, NO_VERDICT, math.nan
                own = samples.get((label, function))
                if own is not None and of_control is not None and own is not of_control:
                    p, verdict, a12 = _judge(own, of_control, analysis.options)
                summary = cell.runs, cell.mean, cell.std, cell.median
                rows.append(
                    (setting.dim, function, label, *summary, p, verdict, setting.milestone, a12)
                )
    return pd.DataFrame(rows, columns=COLUMNS)


def _judge(
    own: NDArray[np.float64], of_control: NDArray[np.float64], options: Options
) -> tuple[float, str, float]:
    """The p, the verdict and A12 of an algorithm's runs against the control's."""
    p, a12 = rank_sum(options.sign * own, options.sign * of_control)
    if not can_reach(options.alpha, len(own), len(of_control)):
        return p, NO_VERDICT, a12
    if p > options.alpha:
        return p, SAME, a12
    return p, BETTER if a12 > 0.5 else WORSE, a12
