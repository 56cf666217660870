"""Each algorithm against the control on each function: by single runs, or by typed means."""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import special

from malsbench.stats.analysis import Analysis
from malsbench.stats.comparison import Comparison, Options, Stage
from malsbench.stats.rank_sum import can_reach, rank_sum
from malsbench.stats.rounding import rounded

BETTER, SAME, WORSE = "better", "same", "worse"
NO_VERDICT = ""  # beside a p, the runs are too few. Without one, there was nothing to test.
RANK_SUM, WELCH = "rank-sum", "Welch"
_NO_GAP = 1e-6  # of the roundings. Between neighbours, such as 0.3 and 0.4, floats leave a little.


class Judgement(NamedTuple):
    """One algorithm against the control, on one function."""

    p: float = math.nan
    verdict: str = NO_VERDICT
    a12: float = math.nan
    test: str = ""


COLUMNS = [
    *("dim", "function", "algorithm", "runs", "mean", "std", "median"),
    *Judgement._fields,
    "milestone",
    "failed",
]


def per_function(analysis: Analysis) -> pd.DataFrame:
    """The rows of per_function.csv, for the algorithms of the main comparisons."""
    rows = []
    for stage, labels in analysis.entered.items():
        whole = analysis.whole_at(stage)
        rows += _rows_at(analysis, stage, labels, whole.control if whole else "")
    return pd.DataFrame(rows, columns=COLUMNS)


def per_function_of(analysis: Analysis, comparison: Comparison) -> pd.DataFrame:
    """The same rows for any one comparison, such as that of an algorithm's variants."""
    rows = _rows_at(analysis, comparison.stage, comparison.labels, comparison.control)
    return pd.DataFrame(rows, columns=COLUMNS)


def _rows_at(
    analysis: Analysis, stage: Stage, labels: list[str], control_label: str
) -> list[tuple[Any, ...]]:
    rows, options, samples = [], analysis.options, analysis.samples.get(stage, {})
    here = (analysis.cells["dim"] == stage.dim) & (analysis.cells["milestone"] == stage.milestone)
    cells = {(x.algorithm, x.function): x for x in analysis.cells[here].itertuples()}
    for function in analysis.pool.functions:
        control = cells.get((control_label, function))
        for cell in filter(None, (cells.get((label, function)) for label in labels)):
            judgement = Judgement()
            if control and cell is not control:
                digits = analysis.digits(stage, (cell.algorithm, control.algorithm))
                own, other = (samples.get((one.algorithm, function)) for one in (cell, control))
                if own is not None and other is not None:
                    judgement = _by_runs(rounded(own, digits), rounded(other, digits), options)
                elif options.assume_runs:
                    judgement = _by_means(cell, control, options)
            summary = cell.algorithm, cell.runs, cell.mean, cell.std, cell.median
            rows.append((stage.dim, function, *summary, *judgement, stage.milestone, cell.failed))
    return rows


def _by_runs(own: NDArray[np.float64], control: NDArray[np.float64], options: Options) -> Judgement:
    """The rank-sum test. An infeasible run is the worst, whichever way scores count."""
    p, a12 = rank_sum(*(np.where(np.isinf(x), np.inf, options.sign * x) for x in (own, control)))
    if not can_reach(options.alpha, len(own), len(control)):
        return Judgement(p, NO_VERDICT, a12, RANK_SUM)
    return Judgement(p, _word(p, a12 > 0.5, options), a12, RANK_SUM)


def _by_means(own: Any, control: Any, options: Options) -> Judgement:
    """Welch's test, where both cells have a mean, a deviation and several runs.

    It tests the closest two means that round to the printed ones.
    """
    figures = [(cell.mean, cell.std, cell.runs) for cell in (own, control)]
    if not np.isfinite(figures).all() or min(own.runs, control.runs) < 2:
        return Judgement()
    gap = max(0.0, abs(own.mean - control.mean) - own.rounding - control.rounding)
    if gap < _NO_GAP * (own.rounding + control.rounding):
        gap = 0.0
    p = welch_p(gap, own.std, own.runs, 0.0, control.std, control.runs)
    is_better = options.sign * own.mean < options.sign * control.mean
    return Judgement(p, _word(p, is_better, options), test=WELCH)


def _word(p: float, is_better: bool, options: Options) -> str:
    if p > options.alpha:
        return SAME
    return BETTER if is_better else WORSE


def welch_p(mean_1: float, std_1: float, n_1: int, mean_2: float, std_2: float, n_2: int) -> float:
    """The two-sided p of Welch's test. It neither overflows nor underflows."""
    errors = std_1 / math.sqrt(n_1), std_2 / math.sqrt(n_2)
    if not (spread := math.hypot(*errors)):
        return float(mean_1 == mean_2)
    degrees = 1 / ((errors[0] / spread) ** 4 / (n_1 - 1) + (errors[1] / spread) ** 4 / (n_2 - 1))
    return 2 * float(special.stdtr(degrees, -abs(mean_1 - mean_2) / spread))
