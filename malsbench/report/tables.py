"""The tables of an analysis."""

import math
from collections.abc import Callable, Sequence

import pandas as pd

from malsbench.report.document import Cell, Table, number, p_value, scientific, verdict
from malsbench.sources.observations import cpus_by_dim
from malsbench.stats.analysis import Analysis
from malsbench.stats.comparison import Comparison, Setting
from malsbench.stats.nonparametric import Wilcoxon


def rank_table(name: str, caption: str, comparisons: Sequence[Comparison]) -> Table:
    """A row per algorithm, and a column per dimension."""
    ranks = pd.concat([c.ranks for c in comparisons], axis=1, ignore_index=True)
    best = ranks.min()
    rows: list[list[Cell | str]] = [
        [str(label), *(Cell(number(rank), rank == best[i]) for i, rank in row.items())]
        for label, row in ranks.iterrows()
    ]
    return Table(name, caption, ["algorithm", *(str(c.setting) for c in comparisons)], rows)


def omnibus_table(name: str, comparisons: Sequence[Comparison], alpha: float) -> Table:
    rows: list[list[Cell | str]] = [
        [c.title, *map(number, test[:3]), p_value(test.p, alpha), verdict(test.significant)]
        for c in comparisons
        if (test := c.omnibus)
    ]
    header = ["comparison", "Friedman χ²", "F", "critical F", "p", "significant"]
    return Table(name, "Iman-Davenport's test: do the algorithms differ at all?", header, rows)


def holm_table(comparison: Comparison, alpha: float) -> Table:
    ranks, control = comparison.ranks, comparison.holm[0].control
    tests: dict[str, list[Cell | str]] = {
        row.algorithm: [
            number(row.z, 3),
            p_value(row.p, row.threshold),
            f"{row.threshold:.3g}",
            p_value(row.p_adjusted, alpha),
            verdict(row.significant),
        ]
        for row in comparison.holm
    }
    tests[control] = ["control", "", "", "", ""]
    return Table(
        f"holm {comparison.setting} {comparison.group}",
        f"{comparison.title}: mean ranks, and Holm's test against {control}.",
        ["algorithm", "rank", "z", "p", "threshold", "adjusted p", "significant"],
        [[label, number(rank), *tests[label]] for label, rank in ranks.items()],
    )


def wilcoxon_cells(test: Wilcoxon, alpha: float) -> list[Cell | str]:
    sums = [f"{test.r_plus:.10g}", f"{test.r_minus:.10g}", number(test.critical, 0)]
    return [*sums, p_value(test.p, alpha), verdict(test.significant)]


def wilcoxon_table(comparison: Comparison, alpha: float, only: str | None = None) -> Table:
    """Every pair, or `only` one algorithm against each of the others."""
    tests = comparison.wilcoxon
    if only is not None:
        turned = [Wilcoxon(t.second, t.first, t.r_minus, t.r_plus, *t[4:]) for t in tests]
        tests = [test for test in tests + turned if test.first == only]
    return Table(
        f"wilcoxon {comparison.setting} {comparison.group}",
        f"{comparison.title}: Wilcoxon's test. R+ sums the ranks where the first is better.",
        ["first", "second", "R+", "R-", "critical", "p", "significant"],
        [[test.first, test.second, *wilcoxon_cells(test, alpha)] for test in tests],
        text_columns=2,
    )


def score_format(analysis: Analysis, scores: pd.Series) -> Callable[..., str]:
    """Errors are in exponent notation. Other scores are plain, if they are all of a usual size."""
    sizes = scores.abs()
    plain = not analysis.pool.suite and not ((sizes >= 1e6) | (sizes > 0) & (sizes < 1e-3)).any()

    def shown(score: float, short: bool = False) -> str:
        if math.isnan(score) or score == 0:
            return scientific(score)
        return f"{score:.{3 if short else 6}g}" if plain else f"{score:.{1 if short else 2}e}"

    return shown


def score_table(analysis: Analysis, setting: Setting, labels: Sequence[str], name: str) -> Table:
    options = analysis.options
    scores = analysis.table(setting, options.measure, labels)
    runs = analysis.table(setting, "runs", labels).reindex(scores.index)
    best = scores.max(axis=1) if options.maximize else scores.min(axis=1)
    shown = score_format(analysis, scores.stack())

    def cell(score: float, best: float, count: float) -> Cell:
        is_best = score == best and scores.shape[1] > 1
        return Cell(shown(score), is_best, "" if math.isnan(count) else f"{count:g}")

    rows: list[list[Cell | str]] = [
        [function, *(cell(score, top, count) for score, count in zip(row, counts, strict=True))]
        for function, top, row, counts in zip(
            scores.index, best, scores.to_numpy(), runs.to_numpy(), strict=True
        )
    ]
    what = f"{options.measure} {'error' if analysis.pool.suite else 'score'}"
    caption = f"{setting}: {what}, with the number of runs in brackets where it is known."
    return Table(f"{name} {setting}", caption, ["function", *scores.columns], rows)


def time_tables(times: pd.DataFrame, labels: Sequence[str]) -> list[Table]:
    tables = []
    for early_stop, rows in times.groupby("early_stop"):
        kind = "with early stops" if early_stop else "without early stops"
        for column, what, form in (
            ("seconds", "Mean seconds per run", "{:.3g}"),
            ("ls_percent", "Local search's share of the time, in percent", "{:.1f}"),
        ):
            table = rows[rows[column] > 0].pivot(index="algorithm", columns="dim", values=column)
            body: list[list[Cell | str]] = [
                [label, *("-" if math.isnan(x) else form.format(x) for x in table.loc[label])]
                for label in labels
                if label in table.index
            ]
            header = ["algorithm", *(f"D = {dim}" for dim in table.columns)]
            caption = f"{what}, {kind}, on {cpus_by_dim(rows)}."
            tables.append(Table(f"time {column} {kind}", caption, header, body))
    return [table for table in tables if table.rows]
