"""What rows with the same names are: single runs, or the points of a curve. A doubt is asked."""

from dataclasses import replace

import numpy as np
import pandas as pd

from malsbench.errors import Answer, Flag, Question
from malsbench.sources.hints import question, stating
from malsbench.sources.layouts import words
from malsbench.sources.layouts.columns import NAMES, VALUES, Column, Columns
from malsbench.sources.layouts.melting import cell_keys
from malsbench.sources.layouts.reading import RowsAre, TableReading

_ROUNDING = 1e-9  # of a score, by which it may seem to get worse


def with_meaning_of_rows(
    reading: TableReading, columns: Columns, cells: pd.DataFrame
) -> TableReading:
    """The reading, completed by what its repeated rows are."""
    _check_curves_in_columns(reading, columns)
    keys = cell_keys(cells)
    if "iteration" in cells:
        if (cells.groupby(keys)["iteration"].nunique() > 1).any():
            _check_is_curve(reading, columns, cells)
            _check_other_columns(reading, columns, cells, [*keys, "iteration"])
            return replace(reading, rows_are=RowsAre.CURVE)
        # Each result has one count, so that is only what the result has cost.
        others = {role: own for role, own in reading.keys.items() if role != "iteration"}
        reading = replace(reading, keys=others)
    is_repeated = cells.duplicated(keys, keep=False)
    if not is_repeated.any():
        return reading
    if columns.hints.role("row") == "run":
        return replace(reading, rows_are=RowsAre.RUNS)
    _check_other_columns(reading, columns, cells, keys)
    if (cells.groupby(keys).size() > 1).mean() <= 0.5:
        return reading  # a few slips count once if they agree, and are an error if they do not
    has_no_runs = "run" not in cells or cells["run"].nunique() == 1
    if has_no_runs and all(role in reading.keys for role in NAMES):
        return replace(reading, rows_are=RowsAre.RUNS)
    answers = ["run=row", "iteration=row"][:: -1 if "run" in columns.in_path else 1]
    raise question(columns.table.place, "several rows have the same names.", *answers)


def _trend(cells: pd.DataFrame, counts: pd.Series) -> int:
    """−1 if no result's score ever rises along the counts, 1 if none ever falls, and else 0."""
    ordered = cells.assign(count=counts).dropna(subset="error").sort_values("count", kind="stable")
    changes = ordered.groupby(cell_keys(cells))["error"].diff()
    changes = changes[changes.abs() > _ROUNDING * ordered["error"].abs()]
    if not (changes > 0).any():
        return -1
    return 0 if (changes < 0).any() else 1


def _check_is_curve(reading: TableReading, columns: Columns, cells: pd.DataFrame) -> None:
    """Rows are a curve if the user says so, or if their scores never get worse along the counter.

    Beside no column of runs, the results must also share their counts. Otherwise those may be what
    each run has spent.
    """
    counter = reading.keys["iteration"][0]
    if counter.stated:
        return
    trend = _trend(cells, cells["iteration"])
    never_worse = trend == (1 if reading.higher_is_better else -1)
    has_runs = "run" in cells or "run" in columns.in_path
    counts = cells.groupby(cell_keys(cells))["iteration"].agg(frozenset)
    share_counts = len(counts) > 1 and counts.nunique() == 1
    may_be_repetitions = not has_runs and words.may_count_repetitions(counter.title)
    if never_worse and (has_runs or share_counts) and not may_be_repetitions:
        return
    as_curve = [Flag("column", f"iteration={counter.name}")]
    if trend == 1 and not reading.higher_is_better:
        as_curve.append(Flag("maximize"))
    as_runs = [Flag("column", f"{'run' if share_counts else 'ignore'}={counter.name}")]
    answers: list[Answer] = [as_curve, as_runs] if trend else [as_runs]
    doubt = f"{counter.title!r} may count the steps of a run, or the rows may be runs."
    if not trend:
        doubt += " The scores rise and fall along it, which the best so far never does."
        if has_runs:
            answers.append(as_curve)
    raise Question(f"{columns.table.place}: {doubt}", answers)


def _check_curves_in_columns(reading: TableReading, columns: Columns) -> None:
    """Columns such as iter1 and iter2 are a curve, too, only if its scores never get worse."""
    counted = {x: n for x in columns[VALUES] if (n := words.iteration_in(x.title)) is not None}
    last = reading.score_columns[0].scores
    if last not in counted or len(reading.score_columns) > 1 or columns.hints.role("header"):
        return
    in_order = sorted(counted, key=counted.__getitem__)
    scores = pd.DataFrame([pd.to_numeric(x.cells, errors="coerce") for x in in_order])
    gains = scores.diff() * (1 if reading.higher_is_better else -1)
    if (gains < -_ROUNDING * scores.abs()).any(axis=None):
        doubt = f"the scores get worse on the way to {last.title!r}, so the columns may be runs."
        raise question(columns.table.place, doubt, "run=header", "iteration=header")


def _check_other_columns(
    reading: TableReading, columns: Columns, cells: pd.DataFrame, keys: list[str]
) -> None:
    """Ask about a column that was not used, if it tells apart rows that have the same keys."""
    repeated = cells[cells.duplicated(keys, keep=False)]
    if repeated.empty:
        return
    places = np.searchsorted(reading.rows, repeated["row"])
    groups = repeated.groupby(keys).ngroup().to_numpy()
    telling = [
        column
        for column in columns.all
        if column not in reading.used
        and _may_be_key(column)
        and (pd.Series(column.cells[places]).groupby(groups).nunique() > 1).any()
    ]
    if telling:
        raise _what_is(telling, reading, columns)


def _may_be_key(column: Column) -> bool:
    """Whether a column could tell results apart, and is not just something measured in a run."""
    if column.stated or words.is_of_one_run(column.title):
        return False
    return not words.kind_of(column.title, loosely=True)


def _what_is(telling: list[Column], reading: TableReading, columns: Columns) -> Question:
    """Ask for the role of a column that tells rows apart, with the likeliest first."""
    # Numbers that seldom come twice have been measured, and name nothing.
    measured = [x for x in telling if x.has_numbers and 2 * len(x.distinct) > len(x.cells)]
    measured += [x for x in telling if words.is_measure(x.title) and x not in measured]
    column = next((x for x in telling if x not in measured), telling[0])
    doubt = f"some rows are only told apart by the column {column.name!r}."
    if column in measured:
        ignored = stating("ignore", (x.name for x in measured))
        return question(columns.table.place, doubt, ignored)

    def joining(role: str) -> list[str]:
        joined = [*reading.keys.get(role, ()), column]
        return stating(role, (one.name for one in joined if not one.stated))

    roles = ["algorithm", "function", "run"]
    if column.has_numbers:
        roles = ["function", "dim", "run", "algorithm"]
        if words.role_of(column.title) == "function":  # COCO's `instance`
            roles = ["run", "function"]
        elif words.describes_problem(column.title) or "noise" in column.title.lower():
            roles = ["function", "dim"] if column.is_whole else ["function"]
    return question(columns.table.place, doubt, *map(joining, dict.fromkeys(roles)))
