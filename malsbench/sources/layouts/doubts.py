"""The questions that a table raises. Its values may raise a doubt here, but never settle one."""

from itertools import takewhile

import numpy as np
import pandas as pd

from malsbench.errors import Question, listed
from malsbench.sources.hints import question, stating
from malsbench.sources.layouts import words
from malsbench.sources.layouts.columns import LABELS, NAMES, UNUSED, VALUES, Column, Columns
from malsbench.sources.layouts.melting import KEYS, Melting
from malsbench.sources.layouts.names import Keys

_FEWEST_ROWS = 3  # with fewer, any column may be constant or whole by chance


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
    for column in columns[LABELS]:
        answers += [[f"{role}={column.name}"] for role in NAMES[::-1]]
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


def check_iterations(columns: Columns) -> None:
    """Beside no column of runs, `iteration` may count the repetitions as well as a run's steps."""
    for column in columns["iteration"]:
        if not column.stated and not columns["run"] and words.may_count_repetitions(column.title):
            roles = ["iteration", "run"][:: 1 if _counts_a_curve(column, columns) else -1]
            doubt = f"{column.title!r} may count the steps of a run, or the runs themselves."
            raise question(columns.table.place, doubt, *(f"{role}={column.name}" for role in roles))


def check_repeats(columns: Columns, melted: Melting) -> bool:
    """Ask about a column that was not used, if it tells apart rows that have the same keys.

    Returns whether such rows remain, in a table whose rows are then single runs.
    """
    frame = melted.scores
    keys = [role for role in (*KEYS, "subtitle") if role in frame]
    repeated = frame[frame.duplicated(keys, keep=False)]
    if repeated.empty or columns.hints.role("row") == "run":
        return not repeated.empty
    at, groups = (
        np.searchsorted(columns.rows, repeated["row"]),
        repeated.groupby(keys).ngroup().to_numpy(),
    )
    for column in columns.all:
        is_key = words.counts_evaluations(column.title) or not words.kind_of(column.title, True)
        is_open = (
            column not in melted.used
            and not column.stated
            and not words.is_of_one_run(column.title)
        )
        if is_key and is_open and (pd.Series(column.cells[at]).groupby(groups).nunique() > 1).any():
            raise _what_is(column, columns, melted)
    is_regular = len(repeated) == len(frame) and all(role in melted.keys for role in NAMES)
    if is_regular and "run" not in frame and "iteration" not in frame:
        return True
    if len(repeated) == len(frame):
        raise question(columns.table.place, "several rows have the same names.", "run=row")
    return False  # they count once if they agree, and are an error if they do not


def _what_is(column: Column, columns: Columns, melted: Melting) -> Question:
    """Ask for the role of a column that tells rows apart, with the likeliest first."""

    def joining(role: str) -> list[str]:
        joined = [*melted.keys.get(role, ()), column]
        return stating(role, (one.name for one in joined if not one.stated))

    roles = (
        ["function", "dim", "run", "algorithm"]
        if column.has_numbers
        else ["algorithm", "function", "run"]
    )
    if words.counts_evaluations(column.title):
        roles = ["iteration", "run"][:: 1 if _counts_a_curve(column, columns) else -1]
    elif words.role_of(column.title) == "function" and column.has_numbers:  # COCO's `instance`
        roles.insert(0, "run")
    doubt = f"some rows are only told apart by the column {column.name!r}."
    return question(columns.table.place, doubt, *map(joining, dict.fromkeys(roles)))


def check_names(columns: Columns, melted: Melting) -> None:
    """Ask if an algorithm looks like a setting, or a function looks like a summary."""
    frame, hints, place = melted.scores.dropna(subset="error"), columns.hints, columns.table.place
    if not set(NAMES) <= set(frame) or frame["function"].nunique() < _FEWEST_ROWS:
        return
    is_wide = not all(role in melted.keys for role in NAMES)
    errors = frame["error"].groupby(frame["algorithm"], sort=False)
    is_constant = (errors.min() == errors.max()) & (errors.max() != 0) & np.isfinite(errors.max())
    is_whole = (frame["error"] % 1 == 0).groupby(frame["algorithm"], sort=False).all() & (
        errors.min() > 0
    )
    labels = list(is_constant.index)
    is_whole &= (is_whole.index == labels[0]) & (is_whole.sum() == 1) & (errors.max() < 1e6)
    for label in labels if is_wide and not is_constant.all() and len(labels) > 1 else ():
        is_copy = any(
            words.split_statistic(label)[0] == x != label for x in labels
        ) and words.is_deviation(words.split_statistic(label)[1])
        if (is_constant[label] or is_whole[label] or is_copy) and not hints.role(label):
            kept = stating("algorithm" if "algorithm" in melted.keys else "score", labels)
            answers = [[f"ignore={label}"], kept][:: 1 if label == labels[0] or is_copy else -1]
            raise question(
                place,
                f"{label!r} may be an algorithm, but it looks like a setting or a statistic.",
                *answers,
            )
    *others, last = frame["function"].unique()
    is_odd = all(map(words.like_function, others)) and not words.like_function(last)
    of_last = frame["error"][frame["function"] == last]
    are_ranks = (
        len(of_last) > 2
        and np.isclose(of_last.sum(), len(of_last) * (len(of_last) + 1) / 2, 0.005)
        and of_last.between(1, len(of_last)).all()
        and not words.like_function(last)
        and (of_last % 1).any()
    )
    if is_wide and (is_odd or are_ranks) and not hints.role(last):
        kept = (
            [f"function={last}"] if "function" in melted.keys else stating("score", [*others, last])
        )
        raise question(
            place, f"{last!r} may be a function, or may sum up the others.", f"ignore={last}", kept
        )


def check_cells(columns: Columns, melted: Melting) -> None:
    """Ask about a column of text that stands among the scores and has digits, such as 1.5/0.2."""
    first = min((column.number for column in columns[VALUES]), default=0)
    for column in columns[LABELS]:
        has_digits = all(cell.lstrip("-+<(")[:1].isdigit() for cell in column.sample)
        if (
            column not in melted.used
            and column.number > first
            and has_digits
            and len(melted.keys.keys() & NAMES) < 2
        ):
            raise question(
                columns.table.place,
                f"the cells of {column.name!r}, such as {column.sample[0]!r}, are no "
                "plain numbers. "
                "Write them so, or leave the column out.",
                f"ignore={column.name}",
            )
