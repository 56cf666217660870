"""Turns a table into a row for each score, as its reading says."""

import math

import numpy as np
import pandas as pd

from malsbench.errors import InputError
from malsbench.files.emphasis import is_emphasised
from malsbench.files.grid import Grid
from malsbench.files.numbers import (
    is_in_brackets,
    parse_numbers,
    parse_roundings,
    parse_spreads,
    whole_number,
)
from malsbench.sources.layouts import words
from malsbench.sources.layouts.columns import KEYS, NAMES, Column
from malsbench.sources.layouts.reading import RowsAre, ScoreColumn, StatisticRows, TableReading

_MOST_MARKED_CELLS = 20_000  # nobody sets the best of a larger table in bold
_MOST_TYPED = 20_000  # a program wrote any larger table, and its trailing zeros do not matter


def carry_out(reading: TableReading, cells: pd.DataFrame) -> pd.DataFrame:
    """The scores of a table, from its `melt`ed cells. Only here is any of them dropped."""
    keys = cell_keys(cells)
    if reading.rows_are is RowsAre.CURVE:
        cells = cells[cells["iteration"] == cells.groupby(keys)["iteration"].transform("max")]
    elif reading.rows_are is RowsAre.RUNS:
        keys = [key for key in keys if key != "run"]
        cells = cells.assign(run=(cells.groupby(keys).cumcount() + 1).astype(str))
    return cells.drop(columns="iteration", errors="ignore")


def cell_keys(cells: pd.DataFrame) -> list[str]:
    """The columns that tell one result from another. The points of a curve are one result."""
    return [role for role in (*KEYS, "subtitle") if role in cells and role != "iteration"]


def melt(reading: TableReading, grid: Grid) -> pd.DataFrame:
    """A row for each score: its keys, and error, spread, text, is_marked, row and subtitle."""
    labels = {role: _labels(reading, grid, role) for role in reading.keys}
    down = pd.DataFrame(labels).reindex(range(len(reading.rows)))
    down = down.assign(row=reading.rows, subtitle=reading.subtitles)
    if in_rows := reading.statistic_rows:
        down["statistic"] = _filled(reading, grid, in_rows.column, "statistic")
    cells = pd.concat([_cells_of(down, one) for one in reading.score_columns], ignore_index=True)
    has_marks = len(cells) <= _MOST_MARKED_CELLS
    cells["is_marked"] = cells["text"].map(is_emphasised) if has_marks else False
    if in_rows:
        cells = _rows_of_scores(cells, in_rows, reading, grid)
    return _with_numbered_keys(_with_numbers(cells, grid), grid)


def _labels(reading: TableReading, grid: Grid, role: str) -> pd.Series:
    """Each row's label under a role. Several columns give one, as in "Nodes=20 Density=0.1"."""
    columns, parts = reading.keys[role], []
    for column in columns:
        is_titled = len(columns) > 1 and column.has_numbers and role in NAMES
        cells = _filled(reading, grid, column, role)
        parts.append(f"{column.title}=" + cells if is_titled else cells)
    labels = parts[0]
    for part in parts[1:]:
        labels = labels + " " + part
    return labels


def _filled(reading: TableReading, grid: Grid, column: Column, role: str) -> pd.Series:
    """A key's cells. A blank repeats the one above, as in a merged cell.

    Beside statistics, a name may also stand in the middle row of its block.
    """
    cells = pd.Series(column.cells, dtype=object)
    if not (is_blank := cells == "").any():
        return cells
    cells = cells.mask(is_blank)
    if is_blank[0] and reading.statistic_rows:
        statistics = reading.statistic_rows.column.cells
        cells = cells.groupby((statistics == statistics[0]).cumsum()).transform("first")
    cells = cells.ffill()
    if pd.isna(cells[0]):
        raise InputError(f"{grid.place(reading.rows[0])}: the {role} is missing.")
    return cells


def _cells_of(down: pd.DataFrame, column: ScoreColumn) -> pd.DataFrame:
    cells = down.assign(**column.labels, text=pd.Series(column.scores.cells, dtype=object))
    if column.deviations:
        cells["deviation"] = pd.Series(column.deviations.cells, dtype=object)
    return cells


def _rows_of_scores(
    cells: pd.DataFrame, in_rows: StatisticRows, reading: TableReading, grid: Grid
) -> pd.DataFrame:
    """Where the statistics are in rows, those of the score, with the deviation beside each."""
    keys = [role for role in (*KEYS, "subtitle") if role in cells]
    statistic, result = cells["statistic"], cells.groupby(keys, sort=False).ngroup()
    is_score = statistic.isin(in_rows.scores)
    is_aside = statistic.map(words.kind_of) == words.Kind.ASIDE
    for row in cells[~result.isin(result[is_score]) & ~is_aside].head(1).itertuples():
        role = next(role for role in keys if role in reading.keys or role == "subtitle")
        raise InputError(
            f"{grid.place(row.row)}: {getattr(row, role)} has no row {in_rows.scores[0]!r}, as the "
            "others have. Mend its label, or remove its rows."
        )
    scores = cells[is_score].drop(columns="statistic")
    if (is_deviation := statistic.isin(in_rows.deviations)).any():
        deviations = cells["text"][is_deviation].groupby(result[is_deviation]).first()
        scores["deviation"] = result[is_score].map(deviations)
    is_first_rank = statistic.isin(in_rows.ranks) & (cells["text"] == "1")
    scores["is_marked"] |= result[is_score].isin(result[is_first_rank])
    return scores


def _with_numbers(cells: pd.DataFrame, grid: Grid) -> pd.DataFrame:
    """The cells with their texts read as numbers. A text stays only where it is none."""
    texts, rows = cells["text"].tolist(), cells["row"].to_numpy()
    deviations = cells.pop("deviation").fillna("").tolist() if "deviation" in cells else []
    numbers = parse_numbers(
        texts + deviations, lambda k: grid.place(rows[k % len(rows)]), grid.separator
    )
    if "(" in "".join(texts):
        _refuse_brackets(texts, rows, grid)
    errors = np.array(numbers[: len(texts)])
    spreads = numbers[len(texts) :] or parse_spreads(texts)
    cells = cells.assign(error=np.where(errors == -math.inf, math.nan, errors), spread=spreads)
    if len(texts) <= _MOST_TYPED or cells["spread"].notna().any():
        cells["rounding"] = parse_roundings(texts)
    cells["text"] = cells["text"].where(cells["error"].isna(), "")
    return cells


def _refuse_brackets(texts: list[str], rows: np.ndarray, grid: Grid) -> None:
    for text, row in zip(texts, rows, strict=True):
        if is_in_brackets(text):
            raise InputError(
                f"{grid.place(row)}: {text} may be a negative number, or the deviation of the "
                "row above. Write it with a minus sign, or after its mean, as in 1.5 (0.2)."
            )


def _with_numbered_keys(cells: pd.DataFrame, grid: Grid) -> pd.DataFrame:
    for role in ("dim", "milestone", "iteration"):
        if role in cells:
            numbers = {label: _number(role, label, cells, grid) for label in cells[role].unique()}
            cells[role] = cells[role].map(numbers)
    if "run" in cells:
        cells["run"] = cells["run"].map({x: words.plain_run(x) for x in cells["run"].unique()})
    return cells


def _number(role: str, label: str, cells: pd.DataFrame, grid: Grid) -> int | str:
    """A dimension, a milestone or an iteration. Only a milestone may be a word."""
    number = whole_number(label)
    number = words.number_in(role, label) if number is None else number
    if role == "milestone":
        return label if number is None else str(number)
    if number is None or (role == "dim" and not number):
        row = cells["row"][cells[role] == label].iloc[0]
        raise InputError(f"{grid.place(row)}: {label!r} is not a {role}. Write a number.")
    return number
