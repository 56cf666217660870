"""Reads one typed table, if exactly one layout accounts for it."""

import numpy as np
import pandas as pd

from malsbench.errors import NoTable, listed
from malsbench.sources.formats.found import Found
from malsbench.sources.hints import Choices
from malsbench.sources.layouts import doubts, words
from malsbench.sources.layouts.columns import VALUES, Column, Columns
from malsbench.sources.layouts.matchers import MATCHERS
from malsbench.sources.layouts.melting import KEYS, Melting
from malsbench.sources.layouts.names import naming_columns
from malsbench.sources.layouts.shape import TypedTable

_MOST_RANGES = 30  # of skipped lines that are listed


def has_known_titles(table: TypedTable, choices: Choices) -> bool:
    """Whether its titles show a table to be one of results, even if they leave a doubt."""
    columns = Columns(table, choices)
    names, titles = naming_columns(columns), [column.title for column in columns[VALUES]]
    is_of_times = all(words.kind_of(title, loosely=True) is words.Kind.ASIDE for title in titles)
    return not is_of_times and bool(names or any(match(columns, names) for match in MATCHERS))


def read_table(table: TypedTable, choices: Choices) -> Found:
    """The table's scores. They lack those keys that only its surroundings can give."""
    columns = Columns(table, choices)
    if not columns[VALUES] or not len(columns.rows):
        raise NoTable(f"Cannot find a result table: {table.place} has no column of numbers.")
    if (role := choices.hints.role("row")) in ("function", "run"):
        counts = np.arange(1, len(columns.rows) + 1).astype(str).astype(object)
        if role == "function" or not naming_columns(columns):
            columns[role].append(Column(0, ["row"], counts, role, role))
    if (
        words.role_of(columns.all[0].title) == "run"
        and not columns.all[0].has_numbers
        and not columns.all[0].stated
    ):
        columns["function"].append(columns["run"].pop(0))  # `folds:` speaks of the header
    names = naming_columns(columns)
    headers = [header for matcher in MATCHERS if (header := matcher(columns, names))]
    if len(headers) != 1:
        raise doubts.no_layout(columns, names)
    doubts.check_iterations(columns)
    melted = Melting(columns, names, headers[0], choices)
    doubts.check_cells(columns, melted)
    are_runs = doubts.check_repeats(columns, melted)
    doubts.check_names(columns, melted)
    scores, remarks = melted.scores, []
    keys = [role for role in (*KEYS, "subtitle") if role in scores and role != "iteration"]
    if are_runs:
        scores = scores.assign(run=(scores.groupby(keys).cumcount() + 1).astype(str))
        remarks.append("rows with the same names taken as runs")
    if "iteration" in scores:
        last = scores.groupby(keys)["iteration"].transform("max")
        scores = scores[scores["iteration"] == last].drop(columns="iteration")
        remarks.append("curves, read at their ends")
    if title := melted.score_title:
        advice = ", which needs --maximize if higher is better" * words.may_be_maximised(title)
        remarks.append(f"scores from {title!r}{advice}")
    unused = [
        column.name
        for column in columns.all
        if column not in melted.used and (column.title or column.sample)
    ]
    unused += ["cells beside the table"] * columns.has_cells_beside
    omissions = [f"not used: {listed(unused, 12)}"] if unused else []
    lines = pd.Series(table.grid.lines)
    rows = np.union1d(columns.rows, table.header_rows)
    return Found(
        scores.assign(line=lines.to_numpy()[scores["row"]]).drop(columns="row"),
        "; ".join([table.grid.form, *remarks]),
        words.is_maximised(f"{title} {table.grid.title} {table.caption}"),
        omissions=(*omissions, *_skipped_lines(table, rows)),
        score_title=title,
    )


def _skipped_lines(table: TypedTable, used: np.ndarray) -> list[str]:
    """As in "skipped line 7-9": the lines within a table that gave neither a header nor a score."""
    within = np.arange(table.header_rows[0], table.rows[-1] + 1)
    lines = np.array(table.grid.lines)[within[~np.isin(within, used)]]
    runs = np.split(lines, np.flatnonzero(np.diff(lines) > 1) + 1) if len(lines) else []
    ranges = ["-".join(map(str, dict.fromkeys((run[0], run[-1])))) for run in runs]
    return [f"skipped line {listed(ranges, _MOST_RANGES)}"] if ranges else []
