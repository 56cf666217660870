"""The tables of an analysis."""

import math
from collections.abc import Collection, Sequence

import pandas as pd

from malsbench.numerics.summary import FAILED_MARK
from malsbench.report import failures
from malsbench.report.conclusions import VIEW_NAMES
from malsbench.report.digits import ScoreFormat
from malsbench.report.document import CONTROL, Cell, Table, number, p_value, significant, verdict
from malsbench.sources.observations import NO_DIM, cpus_by_dim
from malsbench.stats.analysis import Analysis
from malsbench.stats.comparison import Comparison, Stage
from malsbench.stats.rounding import rounded
from malsbench.suites.suite import Suite

_CLOCKS = {"wall": "wall time", "cpu": "CPU time", "": "seconds"}


def rank_table(
    name: str, caption: str, comparisons: Sequence[Comparison], intervals: bool = False
) -> Table:
    """The mean ranks, with a row per algorithm and a column per dimension."""

    def cell(comparison: Comparison, label: str) -> Cell:
        rank = comparison.ranks.get(label, math.nan)
        aside = ""
        if intervals and label in comparison.ranks.index:
            low, high = comparison.intervals.loc[label]
            aside = "" if math.isnan(low) else f"{number(low)}–{number(high)}"
        return Cell(number(rank), rank == comparison.ranks.min(), aside)

    labels = _labels_of(comparisons)
    table = Table(name, caption, ["algorithm", *stage_titles(comparisons)], [])
    table.rows = [[label, *(cell(c, label) for c in comparisons)] for label in labels]
    if any(cell.aside for row in table.cells() for cell in row):
        table.wording += (
            " In brackets is the 95% interval, from a bootstrap over the runs. It covers the noise "
            "of the runs only, and not the choice of functions."
        )
    return table


def stage_titles(comparisons: Sequence[Comparison]) -> list[str]:
    """A title for each comparison's column. A dimension that all milestones share is left out."""
    stages = [c.stage for c in comparisons]
    if len(stages) > 1 and len({s.dim for s in stages}) == 1:
        return [str(s._replace(dim=NO_DIM) if s.milestone else s) for s in stages]
    return list(map(str, stages))


def _labels_of(comparisons: Sequence[Comparison]) -> list[str]:
    """The algorithms of all the comparisons, in the report's order or else as the last has them."""
    found = list(dict.fromkeys(label for c in reversed(comparisons) for label in c.labels))
    order = comparisons[0].order if comparisons else ()
    return sorted(found, key=order.index) if order else found


def control_table(name: str, comparisons: Sequence[Comparison]) -> Table:
    """Each rival against the control, with a column per dimension.

    It counts from the rival's side, as the marks in the table of the functions do.
    """

    def cell(comparison: Comparison, label: str) -> Cell:
        duel = next((duel for duel in comparison.duels if duel.algorithm == label), None)
        if duel is None:
            return Cell("control" if label == comparison.control else "-")
        p = p_value(duel.p_adjusted, comparison.options.alpha, digits=2)
        sign = _direction(is_better=not duel.ahead) if duel.significant else ""
        return Cell(f"{duel.losses}/{duel.ties}/{duel.wins}", aside=p, sign=sign)

    controls = list(dict.fromkeys(c.control for c in comparisons))
    labels = [label for label in _labels_of(comparisons) if [label] != controls]
    pairs = "these pairs" if all(c.has_named_control for c in comparisons) else "all pairs"
    caption = (
        f"Each rival against {CONTROL if len(controls) == 1 else 'the control'}: the rival's "
        f"wins/ties/losses over the functions, and Wilcoxon's p with Holm's correction over {pairs}"
        ". + marks a rival that is significantly better, and − one that is worse."
    )
    rows: list[list[Cell | str]] = [[x, *(cell(c, x) for c in comparisons)] for x in labels]
    return Table(
        name, caption, ["rival", *stage_titles(comparisons)], rows, control="".join(controls[:1])
    )


def _direction(is_better: bool) -> str:
    return "+" if is_better else "−"


def _rows_of_ranks(
    comparison: Comparison, columns: Collection[pd.Series]
) -> list[list[Cell | str]]:
    """A row for each algorithm, with its rank in each column and the best of a column marked."""
    return [
        [label, *(Cell(number(ranks[label]), ranks[label] == ranks.min()) for ranks in columns)]
        for label in comparison.labels
    ]


def class_table(comparison: Comparison, suite: Suite) -> Table:
    """The mean ranks on each class of functions that the suite's competition tells apart."""
    scores, ranks = comparison.costs.keys().rank(axis=1), {"all": comparison.ranks}
    for name, numbers in suite.classes.items():
        own = scores[scores.index.isin(map(suite.label, numbers))]
        if len(own):
            ranks[f"{name} ({len(own)})"] = own.mean()
    rows = _rows_of_ranks(comparison, ranks.values())
    caption = f"{comparison.stage}: mean ranks by class, with the number of functions in brackets."
    return Table("ranks by class", caption, ["algorithm", *ranks], rows)


def sensitivity_table(comparison: Comparison) -> Table:
    """The mean ranks under each view of the data."""
    views = comparison.ranks_by_view
    rows = _rows_of_ranks(comparison, views.values())
    caption = f"{comparison.title}: the mean ranks under other views of the same results."
    header = ["algorithm", *(VIEW_NAMES[view] for view in views)]
    return Table(f"sensitivity {comparison.stage}", caption, header, rows)


def omnibus_table(name: str, comparisons: Sequence[Comparison], alpha: float) -> Table:
    """Iman-Davenport's test, with a row for each comparison."""
    rows: list[list[Cell | str]] = [
        [
            c.title,
            *map(number, (test.friedman, test.statistic, test.critical)),
            p_value(test.p, alpha),
            verdict(test.significant),
        ]
        for c in comparisons
        if (test := c.omnibus)
    ]
    header = ["comparison", "Friedman χ²", "F", "critical F", "p", "significant"]
    return Table(name, "Iman-Davenport's test: do the algorithms differ at all?", header, rows)


def holm_table(comparison: Comparison, alpha: float) -> Table:
    """The mean ranks, with Holm's test of each against the control's."""
    ranks, control = comparison.ranks, comparison.holm[0].control
    tests: dict[str, list[Cell | str]] = {
        row.algorithm: [
            number(row.z, 3),
            p_value(row.p, row.threshold),
            significant(row.threshold, 3),
            p_value(row.p_adjusted, alpha),
            Cell("yes", sign=_direction(row.z < 0))
            if row.significant
            else verdict(row.significant),
        ]
        for row in comparison.holm
    }
    tests[control] = ["control", "", "", "", ""]
    return Table(
        f"holm {comparison.stage} {comparison.group}",
        f"{comparison.title}: mean ranks, and Holm's test against {CONTROL}. + marks an "
        "algorithm that is significantly better, and − one that is worse.",
        ["algorithm", "rank", "z", "p", "threshold", "adjusted p", "significant"],
        [[label, number(ranks[label]), *tests[label]] for label in comparison.labels],
        control=control,
    )


def wilcoxon_table(comparison: Comparison, alpha: float) -> Table:
    """Wilcoxon's test of every pair."""
    rows: list[list[Cell | str]] = [
        [
            *(test.first, test.second, number(test.r_plus, 1), number(test.r_minus, 1)),
            *(number(test.critical, 0), p_value(test.p, alpha), p_value(test.p_adjusted, alpha)),
            verdict(test.significant),
        ]
        for test in comparison.wilcoxon
    ]
    return Table(
        f"wilcoxon {comparison.stage} {comparison.group}",
        f"{comparison.title}: Wilcoxon's test. R+ sums the ranks where the first is better. The "
        "verdict follows the adjusted p, which has Holm's correction over all pairs. It is empty "
        "if the functions are too few for any.",
        ["first", "second", "R+", "R-", "critical", "p", "adjusted p", "significant"],
        rows,
        text_columns=2,
    )


def best_scores(scores: pd.DataFrame, maximize: bool) -> pd.Series:
    """The best finite score of each row. It is NaN where there is nothing to compare it with."""
    finite = scores.where(scores.abs() < math.inf)
    return (finite.max(axis=1) if maximize else finite.min(axis=1)).where(scores.count(axis=1) > 1)


def score_table(
    analysis: Analysis,
    stage: Stage,
    labels: Sequence[str],
    name: str,
    digits: int | None = None,
) -> Table:
    """The scores, with a row for each function and a column for each algorithm."""
    options = analysis.options
    given = analysis.digits(stage, labels)
    labels = analysis.in_order(labels)
    scores = rounded(analysis.table(stage, options.measure, labels), given)
    runs = analysis.table(stage, "runs", labels).reindex(scores.index)
    usual = ScoreFormat.of(scores.stack(), analysis.score_noun == "error", digits).at_most(given)
    bests, failed = best_scores(scores, options.maximize), analysis.failures.get(stage, {})
    rows: list[list[Cell | str]] = []
    for function, row, counts in zip(scores.index, scores.to_numpy(), runs.to_numpy(), strict=True):
        best = bests[function]
        shown = usual.telling_apart((score, best) for score in row)
        cells = (
            Cell(
                shown.text(score),
                marked=score == best,
                aside="" if math.isnan(count) else f"{count:g}",
                sign=FAILED_MARK if (label, function) in failed else "",
            )
            for label, score, count in zip(scores.columns, row, counts, strict=True)
        )
        rows.append([function, *cells])
    caption = (
        f"{stage}: {options.measure} {analysis.score_noun}, with the number of runs in brackets "
        f"where it is known.{analysis.note_on_values}"
    )
    if any(label in scores for label, _ in failed):
        caption += failures.EXPLANATION
    return Table(f"{name} {stage}", caption, ["function", *scores.columns], rows)


def time_tables(analysis: Analysis, labels: Sequence[str]) -> list[Table]:
    """The mean times of the runs, with the algorithm's own part and the local search's share."""
    tables = []
    for early_stop, rows in analysis.times.groupby("early_stop"):
        kind = "with early stops" if early_stop else "without early stops"
        clock = " or ".join(_CLOCKS[name] for name in rows["clock"].unique())
        for column, what, text_of in (
            ("seconds", "Mean seconds per run", _seconds),
            ("algorithm_seconds", "Mean seconds per run outside the objective", _seconds),
            ("ls_percent", "Local search's share of the time, in percent", _percent),
        ):
            table = rows[rows[column] > 0].pivot(index="algorithm", columns="dim", values=column)
            body: list[list[Cell | str]] = [
                [label, *map(text_of, table.loc[label])]
                for label in analysis.in_order(labels)
                if label in table.index
            ]
            header = ["algorithm", *(str(Stage(dim)) for dim in table.columns)]
            caption = f"{what}, {kind}, in {clock} on {cpus_by_dim(rows)}."
            if analysis.failed_shares:
                caption += " Failed runs are left out."
            tables.append(Table(f"time {column} {kind}", caption, header, body))
    return [table for table in tables if table.rows]


def _seconds(value: float) -> str:
    return significant(value, 3)


def _percent(value: float) -> str:
    return number(value, 1)
