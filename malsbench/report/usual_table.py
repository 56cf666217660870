"""The table that reviewers expect: mean ± std, the best in bold, and a test's mark."""

import math

import pandas as pd

from malsbench.report.document import Cell, Table, number
from malsbench.report.tables import score_format
from malsbench.stats.analysis import Analysis
from malsbench.stats.comparison import Setting
from malsbench.stats.per_function import BETTER, SAME, WORSE

_MARKS = {BETTER: "+", SAME: "=", WORSE: "−"}
_TOO_FEW = "?"


def usual_table(analysis: Analysis, per_function: pd.DataFrame, setting: Setting) -> Table:
    """Each function's mean and deviation, marked by the rank-sum test against the control."""
    options, whole = analysis.options, analysis.whole_at(setting)
    here = (per_function["dim"] == setting.dim) & (per_function["milestone"] == setting.milestone)
    results = per_function[here]
    present = set(results["algorithm"])
    labels = [label for label in analysis.by_rank(setting) if label in present]
    shown = score_format(analysis, results[options.measure])
    cells: dict[str, dict[str, Cell]] = {}
    best = results.groupby("function")[options.measure].agg("max" if options.maximize else "min")
    for result in results.itertuples():
        score = getattr(result, options.measure)
        has_spread = options.measure == "mean" and not math.isnan(result.std)
        spread = shown(result.std, short=True) if has_spread else ""
        is_best = len(labels) > 1 and score == best[result.function]
        sign = "" if math.isnan(result.p) else _MARKS.get(result.verdict, _TOO_FEW)
        cell = Cell(shown(score), is_best, sign=sign, spread=spread)
        cells.setdefault(result.function, {})[result.algorithm] = cell
    rows: list[list[Cell | str]] = [
        [function, *(row.get(label, "-") for label in labels)] for function, row in cells.items()
    ]
    by_label = results.groupby("algorithm")
    footer: list[list[Cell | str]] = []
    if results["runs"].notna().any():
        footer.append(["runs", *(_range(by_label.get_group(x)["runs"]) for x in labels)])
    if tested := (results["verdict"] != "").any():
        footer.append(["+/=/−", *(_tally(by_label.get_group(x)["verdict"]) for x in labels)])
    if whole:
        ranks = whole.ranks.reindex(labels)
        footer.append(["mean rank", *(Cell(number(r), r == ranks.min()) for r in ranks)])
    what = "error" if analysis.pool.suite else "score"
    caption = f"{setting}: {options.measure} {what}"
    if options.measure == "mean" and results["std"].notna().any():
        caption += " ± standard deviation"
    caption += ", with the best of each row in bold." if len(labels) > 1 else "."
    if tested and whole:
        caption += (
            f" + marks an algorithm that is better than {whole.control}, − one that is worse, and "
            "= one for which no difference was found (exact rank-sum test, "
            f"α = {options.alpha:g}, not adjusted for "
            "the number of tests). The row +/=/− counts these wins, ties and losses."
        )
    if (results["p"].notna() & (results["verdict"] == "")).any():
        caption += f" {_TOO_FEW} marks runs that are too few for any verdict."
    header = ["function", *labels]
    return Table(f"per-function {setting}", caption, header, rows + footer, footer=len(footer))


def _range(counts: pd.Series) -> str:
    ends = dict.fromkeys(number(end, 0) for end in (counts.min(), counts.max()))
    return " to ".join(ends)


def _tally(verdicts: pd.Series) -> str:
    counts = [(verdicts == verdict).sum() for verdict in _MARKS]
    return "/".join(map(str, counts)) if sum(counts) else ""
