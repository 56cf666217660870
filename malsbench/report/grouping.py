"""The report's section on the groups that algorithms have found."""

import math
from functools import partial
from typing import Any

import pandas as pd

from malsbench.errors import listed
from malsbench.numerics.summary import FAILED_MARK
from malsbench.report.conclusions import on_true_groups
from malsbench.report.csv_files import frame_text
from malsbench.report.document import Cell, Picture, Section, Table
from malsbench.stats.comparison import Stage
from malsbench.stats.grouping import GroupingScores

GROUPING_CSV = "grouping.csv"
_MOST_DRAWN = 30  # functions in one figure
_MEASURES = (
    "ρ₁ is the share of the interacting pairs of variables that were found to interact, ρ₂ that of "
    "the other pairs that were found not to, and ρ₃ that of all pairs that were judged rightly."
)


def grouping_csv(scores: GroupingScores) -> str:
    return frame_text(scores.table)


def grouping_section(scores: GroupingScores) -> Section:
    """For each dimension, the field's table, and a figure for each algorithm."""
    section = Section("Groups of variables")
    for dim, rows in scores.table.groupby("dim"):
        section.blocks += [_table(scores, dim, rows), *_pictures(scores, dim, rows)]
    return section


def grouping_tables(scores: GroupingScores) -> list[Table]:
    return [_table(scores, dim, rows) for dim, rows in scores.table.groupby("dim")]


def _table(scores: GroupingScores, dim: int, rows: pd.DataFrame) -> Table:
    labels = list(rows["algorithm"].unique())
    cells = {(x.function, x.algorithm): _cell(x, scores) for x in rows.itertuples()}
    body: list[list[Cell | str]] = [
        [function, *(cells.get((function, label), "-") for label in labels)]
        for function in rows["function"].unique()
    ]
    runs = [rows["runs"][rows["algorithm"] == label] for label in labels]
    counts = [listed(sorted({x.min(), x.max()}), last="to") for x in runs]
    what = f"ρ₁/ρ₂/ρ₃ in percent, with the evaluations in brackets, as medians. {_MEASURES}"
    if rows["rho3"].isna().all():
        what = "the groups that were found, with the evaluations in brackets, as medians."
    caption = f"{Stage(dim)}: {what}"
    if any(place[0] == dim for place in scores.failed):
        caption += (
            f" {FAILED_MARK} marks a result with failed runs. Those without groups are left out."
        )
    caption += "".join(f" {x}" for x in on_true_groups([x for x in labels if x in scores.informed]))
    header = ["function", *labels]
    return Table(f"grouping {Stage(dim)}", caption, header, [*body, ["runs", *counts]], footer=1)


def _cell(row: Any, scores: GroupingScores) -> Cell:
    sign = FAILED_MARK if (row.dim, row.function, row.algorithm) in scores.failed else ""
    if not row.runs:
        return Cell("-", sign=sign)
    text = "/".join(map(_percent, (row.rho1, row.rho2, row.rho3)))
    if math.isnan(row.rho3):
        text = f"{row.groups:g} groups"
    return Cell(text, aside=f"{row.evaluations:,.0f}", sign=sign)


def _percent(share: float) -> str:
    """It is rounded down, so that only a perfect result shows as 100."""
    return "-" if math.isnan(share) else f"{math.floor(round(share * 10, 9)) / 10:g}"


def _pictures(scores: GroupingScores, dim: int, rows: pd.DataFrame) -> list[Picture]:
    from malsbench.report.interaction_figures import interactions  # the terminal needs no figures

    pictures = []
    for label, own in rows.groupby("algorithm", sort=False):
        places = [(dim, function, label) for function in own["function"]]
        shown = {x[1]: scores.typical[x] for x in places[:_MOST_DRAWN] if x in scores.typical}
        caption = (
            f"{Stage(dim)}: the pairs of variables that truly interact, on the left in grey, and "
            f"those that {label} found in its median run, on the right. Blue pairs are right, and "
            "orange ones are wrong. The variables are in the order of the true groups."
        )
        if shown:
            name = f"interactions {label} {Stage(dim)}"
            pictures.append(Picture(name, caption, partial(interactions, shown)))
    return pictures
