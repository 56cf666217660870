"""The questions that a table raises. Its values may raise a doubt here, but never settle one."""

from collections.abc import Sequence
from itertools import takewhile

import numpy as np
import pandas as pd

from malsbench.errors import Question, listed
from malsbench.options import option
from malsbench.sources.hints import question, stating
from malsbench.sources.layouts import words
from malsbench.sources.layouts.columns import LABELS, NAMES, UNUSED, VALUES, Column, Columns
from malsbench.sources.layouts.names import Keys
from malsbench.sources.layouts.reading import TableReading

_COUNTERS = ("statistic", "milestone", "run", "iteration", "dim")  # they explain repeated labels
_FEWEST_ROWS = 3  # with fewer, any column may be constant or whole by chance
_MOST_COUNT = 1e6  # a larger whole number is more likely an error than a setting


def no_layout(columns: Columns, names: Keys) -> Question:
    """The question about a table that no matcher accounts for, or that several do."""
    place, values = columns.table.place, columns[VALUES]
    if not names:
        return _no_names(columns)
    if all(words.whole_number(column.title) is not None for column in values):
        roles = ("run", "dim", "iteration", "milestone")
        return question(
            place,
            "it is not said what the numbers in the header count.",
            *(f"{x}=header" for x in roles),
        )
    unknown = [c for c in values if not words.kind_of(c.title)]
    odd = [
        c
        for c in values
        if not c.title or words.kind_of(c.title) or words.split_statistic(c.title)[1]
    ]
    answers = [[f"score={column.name}"] for column in unknown]
    without_odd = stating("ignore", (column.name for column in odd))
    answers.insert(len(answers) if len(unknown) < len(values) else 0, without_odd)
    titles = listed((column.name for column in values), 8)
    doubt = f"it is not plain which of {titles} are algorithms, and which are statistics."
    return question(place, doubt, *answers, stating("score", (column.name for column in values)))


def _no_names(columns: Columns) -> Question:
    """No title says what the rows are. The answers start with what their cells suggest."""
    values, answers = columns[VALUES], list[list[str]]()
    leading = [c for c in columns.all if values and c.number < values[0].number and c.sample]
    labels = columns[LABELS]
    if (
        labels
        and len(values) > 1
        and all(2 * len(x.distinct) <= len(x.cells) for x in labels)
        and not any(columns[role] for role in _COUNTERS)
    ):
        answers.append(["function=row"])  # the labels are properties, such as Separable
        labels = labels if len(labels) == 1 else []
    for column in labels:
        answers += [[f"function={column.name}"], [f"algorithm={column.name}"]]
    if described := [column for column in leading if column.role == UNUSED and not column.stated]:
        answers.append(stating("function", (column.name for column in described)))
    for column in [*columns["index"], *takewhile(lambda column: column.is_whole, values[:-1])]:
        roles = (
            ("iteration", "function") if _counts_a_curve(column, columns) else ("function", "run")
        )
        answers += [[f"{role}={column.name}"] for role in roles]
    if any(columns[role] for role in ("statistic", "milestone", "run")):
        answers += [["function=header"], ["algorithm=header"]]
    answers += [["function=row"], ["algorithm=header", "run=row"]]
    doubt = "no column names the functions or the algorithms. Add a title such as function."
    return question(columns.table.place, doubt, *answers)


def _counts_a_curve(counter: Column, columns: Columns) -> bool:
    """Whether the scores never rise from one count to the next. That only orders the answers."""
    counts, scores = (
        pd.to_numeric(pd.Series(c.cells), errors="coerce") for c in (counter, columns[VALUES][-1])
    )
    changes = scores.diff()[counts.diff() > 0]
    return bool((changes <= 0).all() and (changes < 0).any())


def check_header(columns: Columns) -> None:
    """Ask what the rows and the columns of a bare matrix are, and whether bare rows are a curve."""
    table, hints = columns.table, columns.hints
    if table.has_header and not (columns["run"] and columns["run"][0].number == 0):
        return
    if hints.role("row") and (table.has_header or hints.role("header")):
        return
    scores = pd.DataFrame({x.number: pd.to_numeric(x.cells, errors="coerce") for x in columns.all})
    changes = scores.diff()
    if len(scores) > 2 and (changes < 0).any(axis=None) and not (changes > 0).any(axis=None):
        doubt = "the scores never rise from row to row, so the rows may be a curve."
        answers = ["iteration=row", "run=row"] if table.has_header else []
        raise question(table.place, doubt, *answers)
    if not table.has_header:
        answers_by_axis = [["function=row", "run=header"], ["function=header", "run=row"]]
        # The runs on one function differ less than the functions do.
        ranks = scores.stack().rank().unstack()
        if ranks.std(axis=0).mean() < ranks.std(axis=1).mean():
            answers_by_axis.reverse()
        raise question(table.place, "the numbers have no header.", *answers_by_axis)


def check_names(columns: Columns, reading: TableReading, cells: pd.DataFrame) -> None:
    """Ask if an algorithm looks like a setting, or a function looks like a summary."""
    scores = cells.dropna(subset="error")
    if columns.name_both(reading.keys):
        return
    _check_measures(columns, reading, scores)
    if set(NAMES) <= set(scores) and scores["function"].nunique() >= _FEWEST_ROWS:
        _check_algorithms(columns, reading, scores)
        _check_last_function(columns, reading, scores)


def _keeping(role: str, labels: Sequence[str], reading: TableReading) -> list[str]:
    """The values of --column which say that these labels are meant to be ranked."""
    return stating(role if role in reading.keys else "score", labels)


def _check_measures(columns: Columns, reading: TableReading, scores: pd.DataFrame) -> None:
    """Ask before a time, a count or a setting is ranked as an algorithm or a function."""
    for role in (role for role in NAMES if role in scores):
        labels = list(scores[role].unique())
        if odd := [x for x in labels if words.is_measure(x) and not columns.hints.role(x)]:
            (keep, *_) = _keeping(role, labels, reading)
            raise question(
                columns.table.place,
                f"{odd[0]!r} looks like a time, a count or a setting. If it is a true {role}, say "
                f"so with {option('column', keep)}.",
                stating("ignore", odd),
            )


def _check_algorithms(columns: Columns, reading: TableReading, scores: pd.DataFrame) -> None:
    """Ask about one whose scores are constant or alone whole, or that is named as a deviation."""
    errors = scores["error"].groupby(scores["algorithm"], sort=False)
    least, most = errors.min(), errors.max()
    is_constant = (least == most) & (most != 0) & np.isfinite(most)
    is_whole = (scores["error"] % 1 == 0).groupby(scores["algorithm"], sort=False).all() & (
        least > 0
    )
    labels = list(is_constant.index)
    if is_constant.all() or len(labels) < 2:
        return
    for label in labels:
        is_first = label == labels[0]
        is_count = (
            is_first and is_whole[label] and is_whole.sum() == 1 and most[label] < _MOST_COUNT
        )
        name, statistic = words.split_statistic(label)
        is_deviation = name != label and name in labels and words.is_deviation(statistic)
        if (is_constant[label] or is_count or is_deviation) and not columns.hints.role(label):
            answers = [[f"ignore={label}"], _keeping("algorithm", labels, reading)]
            if not (is_first or is_deviation):
                answers.reverse()
            doubt = f"{label!r} may be an algorithm, but it looks like a setting or a statistic."
            raise question(columns.table.place, doubt, *answers)


def _check_last_function(columns: Columns, reading: TableReading, scores: pd.DataFrame) -> None:
    """Ask about a last one that is named unlike the others, or whose scores could be mean ranks."""
    *others, last = scores["function"].unique()
    if words.like_function(last) or columns.hints.role(last):
        return
    values = scores["error"][scores["function"] == last]
    count = len(values)
    add_up_like_ranks = count > 2 and np.isclose(values.sum(), count * (count + 1) / 2, 0.005)
    are_ranks = add_up_like_ranks and values.between(1, count).all() and (values % 1).any()
    if are_ranks or all(map(words.like_function, others)):
        named = [last] if "function" in reading.keys else [*others, last]
        doubt = f"{last!r} may be a function, or may sum up the others."
        kept = _keeping("function", named, reading)
        raise question(columns.table.place, doubt, f"ignore={last}", kept)


def check_cells(columns: Columns, reading: TableReading, cells: pd.DataFrame) -> None:
    """Ask about a whole column or row among the scores that has digits but no plain numbers."""
    if columns.name_both(reading.keys):
        return
    first = min(column.number for column in columns[VALUES])
    odd = {
        column.name: column.sample[0]
        for column in columns[LABELS]
        if column not in reading.used
        and column.number > first
        and all(map(_starts_with_digit, column.sample))
    }
    if cells["error"].isna().any():
        is_odd = cells["error"].isna() & cells["text"].map(_starts_with_digit)
        role = next((role for role in NAMES if role in reading.keys), None)
        for row in cells[is_odd.groupby(cells["row"]).transform("all")].itertuples():
            if role and len(reading.score_columns) > 1:
                odd[getattr(row, role)] = row.text
    if odd:
        name, example = next(iter(odd.items()))
        raise question(
            columns.table.place,
            f"the cells of {name!r}, such as {example!r}, are no plain numbers. Write them so, or "
            "leave them out.",
            stating("ignore", odd),
        )


def _starts_with_digit(cell: str) -> bool:
    return cell.lstrip("-+<(")[:1].isdigit()
