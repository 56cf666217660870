"""Finds the reading of one typed table, if exactly one layout accounts for it, and reads it."""

import numpy as np
import pandas as pd

from malsbench.errors import NoTable, listed
from malsbench.sources.formats.found import Found
from malsbench.sources.hints import Choices
from malsbench.sources.layouts import doubts, marks, repeats, words
from malsbench.sources.layouts.columns import KEYS, NAMES, VALUES, Columns
from malsbench.sources.layouts.matchers import MATCHERS, beside_the_path
from malsbench.sources.layouts.melting import carry_out, melt
from malsbench.sources.layouts.names import naming_columns
from malsbench.sources.layouts.reading import TableReading
from malsbench.sources.layouts.shape import TypedTable
from malsbench.sources.layouts.statistics import score_columns, statistic_rows

_MOST_RANGES = 30  # of skipped lines that are listed


def has_known_titles(table: TypedTable, choices: Choices) -> bool:
    """Whether its titles show a table to be one of results, even if they leave a doubt."""
    columns = Columns(table, choices)
    names, titles = naming_columns(columns), [column.title for column in columns[VALUES]]
    is_of_times = all(words.kind_of(title, loosely=True) is words.Kind.ASIDE for title in titles)
    return not is_of_times and bool(
        names or columns.in_path or any(match(columns, names) for match in MATCHERS)
    )


def read_table(table: TypedTable, choices: Choices) -> Found:
    """The table's scores. They lack those keys that only its surroundings can give."""
    columns = Columns(table, choices)
    reading = _by_titles(columns, choices)
    cells = melt(reading, table.grid)
    doubts.check_cells(columns, reading, cells)
    reading = repeats.with_meaning_of_rows(reading, columns, cells)
    doubts.check_names(columns, reading, cells)
    scores = carry_out(reading, cells)
    lines = np.array(table.grid.lines)[scores["row"]]
    return Found(
        scores=scores.assign(line=lines).drop(columns=["row", "is_marked"]),
        how=_in_words(reading, table),
        why_higher=marks.why_higher_is_better(reading, columns, scores),
        omissions=_omissions(reading, columns),
        score_title=reading.score_title,
    )


def _by_titles(columns: Columns, choices: Choices) -> TableReading:
    """The reading that the titles and the user's flags give. No score has been looked at."""
    place = columns.table.place
    if not columns[VALUES] or not len(columns.rows):
        raise NoTable(f"Cannot find a result table: {place} has no column of numbers.")
    doubts.check_header(columns)
    names = naming_columns(columns)
    stated = beside_the_path(columns, names)
    headers = [stated] if stated else [x for matcher in MATCHERS if (x := matcher(columns, names))]
    if len(headers) != 1:
        raise doubts.no_layout(columns, names)
    keys = {role: columns[role] for role in KEYS if role not in NAMES} | names
    has_runs = bool(keys["run"] or keys["iteration"] or "run" in columns.in_path)
    chosen, title = score_columns(headers[0], choices, has_runs, place)
    in_rows = None
    if columns["statistic"]:
        in_rows = statistic_rows(columns["statistic"][0], choices, has_runs, place)
    return TableReading(
        keys={role: tuple(own) for role, own in keys.items() if own},
        score_columns=chosen,
        statistic_rows=in_rows,
        rows=columns.rows,
        subtitles=columns.subtitles,
        score_title=in_rows.scores[0] if in_rows else title,
        higher_is_better=choices.maximize,
    )


def _in_words(reading: TableReading, table: TypedTable) -> str:
    """How a table is read, for the terminal."""
    parts = [table.grid.form, reading.rows_are.value]
    if title := reading.score_title:
        parts.append(f"scores from {title!r}")
    return "; ".join(filter(None, parts))


def _omissions(reading: TableReading, columns: Columns) -> tuple[str, ...]:
    """The columns and the lines that a reading does not use."""
    others = (column for column in columns.all if column not in reading.used)
    unused = [column.name for column in others if column.title or column.sample]
    if columns.has_cells_beside:
        unused.append("cells beside the table")
    omissions = [f"not used: {listed(unused, 12)}"] if unused else []
    table = columns.table
    within = np.arange(table.span.start, table.span.stop)
    skipped = within[~np.isin(within, np.r_[table.header_rows, reading.rows])]
    if len(skipped):
        omissions.append(f"skipped line {line_ranges(np.array(table.grid.lines)[skipped])}")
    return tuple(omissions)


def line_ranges(lines: np.ndarray) -> str:
    """Rising numbers of lines, as in "3 and 7-9"."""
    stretches = np.split(lines, np.flatnonzero(np.diff(lines) > 1) + 1)
    ranges = ("-".join(map(str, pd.unique(stretch[[0, -1]]))) for stretch in stretches)
    return listed(ranges, _MOST_RANGES)
