"""The table that reviewers expect: mean ± std, the best in bold, and a test's mark."""

import math
from typing import Any

import pandas as pd

from malsbench.numerics.summary import FAILED_MARK
from malsbench.report import failures
from malsbench.report.digits import ScoreFormat
from malsbench.report.document import CONTROL, Cell, Table, number
from malsbench.report.tables import best_scores
from malsbench.stats.analysis import Analysis
from malsbench.stats.comparison import Comparison, Stage
from malsbench.stats.per_function import BETTER, RANK_SUM, SAME, WELCH, WORSE
from malsbench.stats.rounding import rounded

_MARKS = {BETTER: "+", SAME: "=", WORSE: "−"}
_TOO_FEW = "?"


def usual_table(
    analysis: Analysis,
    name: str,
    per_function: pd.DataFrame,
    stage: Stage,
    whole: Comparison | None,
    digits: int | None,
) -> Table:
    """Each function's mean and deviation, marked by its test against the control of `whole`."""
    here = (per_function["dim"] == stage.dim) & (per_function["milestone"] == stage.milestone)
    measure, results = analysis.options.measure, per_function[here]
    labels = analysis.in_order(set(results["algorithm"]))
    given = analysis.digits(stage, labels)
    results = results.assign(score=rounded(results[measure], given))
    usual = ScoreFormat.of(results["score"], analysis.score_noun == "error", digits).at_most(given)
    scores = rounded(analysis.table(stage, measure, labels), given)
    best = best_scores(scores, analysis.options.maximize)
    control, rows = whole.control if whole else "", list[list[Cell | str]]()
    for function, of_function in results.groupby("function", sort=False):
        cells = _cells(list(of_function.itertuples()), best[function], control, usual, measure)
        rows.append([function, *(cells.get(label, "-") for label in labels)])
    by_label = results.groupby("algorithm")
    footer: list[list[Cell | str]] = []
    if results["runs"].notna().any():
        footer.append(["runs", *(_range(by_label.get_group(x)["runs"]) for x in labels)])
    if results["failed"].any():
        footer.append(
            ["failed runs", *(str(by_label.get_group(x)["failed"].sum()) for x in labels)]
        )
    if (results["verdict"] != "").any():
        footer.append(["+/=/−", *(_tally(by_label.get_group(x)["verdict"]) for x in labels)])
    if whole:
        ranks = whole.ranks.reindex(labels)
        footer.append(["mean rank", *(Cell(number(r), r == ranks.min()) for r in ranks)])
    caption, header = _caption(analysis, stage, results), ["function", *labels]
    return Table(
        f"{name} {stage}",
        caption,
        header,
        rows + footer,
        footer=len(footer),
        control=control,
    )


def _cells(
    results: list[Any], best: float, control: str, usual: ScoreFormat, measure: str
) -> dict[str, Cell]:
    """One function's cells. The best score is bold, unless a test finds its algorithm worse."""
    of_control = next((x.score for x in results if x.algorithm == control), math.nan)
    marked = [(x.score, of_control) for x in results if x.verdict in (BETTER, WORSE)]
    shown = usual.telling_apart([*marked, *((x.score, best) for x in results)])
    is_control_beaten = any(result.verdict == BETTER for result in results)
    cells = {}
    for x in results:
        is_worse = is_control_beaten if x.algorithm == control else x.verdict == WORSE
        signs = [] if math.isnan(x.p) else [_MARKS.get(x.verdict, _TOO_FEW)]
        if x.failed:
            signs.append(FAILED_MARK)
        cells[x.algorithm] = Cell(
            shown.text(x.score),
            marked=x.score == best and not is_worse,
            sign="".join(signs),
            spread=usual.spread(x.std) if measure == "mean" and not math.isnan(x.std) else "",
        )
    return cells


def _caption(analysis: Analysis, stage: Stage, results: pd.DataFrame) -> str:
    """Says what the cells hold, and which tests have set the marks."""
    options = analysis.options
    caption = f"{stage}: {options.measure} {analysis.score_noun}"
    if options.measure == "mean" and results["std"].notna().any():
        caption += " ± standard deviation"
    caption += ", with the best of each row in bold." if results["algorithm"].nunique() > 1 else "."
    caption += analysis.note_on_values
    names = {RANK_SUM: "exact rank-sum test", WELCH: "Welch's test for typed means"}
    tested = set(results["test"][results["verdict"] != ""])
    if tested:
        caption += (
            f" + marks an algorithm that is better than {CONTROL}, − one that is worse, and = one "
            f"for which no difference was found "
            f"({', or '.join(names[x] for x in names if x in tested)}, "
            f"α = {options.alpha:g}, not adjusted for the number of tests). The row +/=/− counts "
            "these marks. A best score is not bold if the test finds its algorithm worse."
        )
    if (results["p"].notna() & (results["verdict"] == "")).any():
        caption += f" {_TOO_FEW} marks runs that are too few for any verdict."
    if results["failed"].any():
        caption += failures.EXPLANATION
    return caption


def _range(counts: pd.Series) -> str:
    ends = dict.fromkeys(number(end, 0) for end in (counts.min(), counts.max()))
    return " to ".join(ends)


def _tally(verdicts: pd.Series) -> str:
    counts = [(verdicts == verdict).sum() for verdict in _MARKS]
    return "/".join(map(str, counts)) if sum(counts) else ""
