"""Rows or columns that count iterations are a curve, which is read at its last point."""

import numpy as np
import pandas as pd

from malsbench.files.numbers import parse_numbers, whole_number
from malsbench.sources.tables import words
from malsbench.sources.tables.layout import Layout

_LONG_ENOUGH = 10  # rows, for scores that never rise not to be chance


def keep_last_iteration(layout: Layout) -> None:
    """Leave only the end of a curve, whether that runs down the rows or across the columns."""
    _find_untitled_iterations(layout)
    for column in layout.down("iteration"):
        counts = pd.Series([whole_number(label) for label in column.labels], dtype=float)
        keys = [c.labels for c in layout.columns if c.role in words.KEY_ROLES or not c.numeric]
        groups = counts.groupby([layout.block.sections, *keys] if keys else layout.block.sections)
        following = groups.shift(-1)  # a curve also ends where the next run's count starts again
        falling = (groups.diff().dropna() < 0).mean() > 0.5
        ends = counts == groups.transform("max") if falling else ~(following > counts)
        layout.keep_rows(ends.tolist())
        layout.remarks.append(f"a curve, read at the last {column.name!r}")
    numbers = [words.iteration_in(column.titles[-1]) for column in layout.scores]
    if len(set(numbers) - {None}) > 1 and not any(column.stated for column in layout.scores):
        last = max(number for number in numbers if number is not None)
        layout.scores = [c for c, n in zip(layout.scores, numbers, strict=True) if n == last]
        layout.remarks.append(f"a curve, read at {layout.scores[0].titles[-1]!r}")
        for column in layout.scores:
            column.titles = (*column.titles[:-1], "value")


def _find_untitled_iterations(layout: Layout) -> None:
    """Row numbers beside scores that never rise are a curve, if the file is of one function.

    ,Heron,Lynx      in F1.csv
    0,20053,84270
    1,18431,71957
    """
    indices, grid = layout.down("index"), layout.block.grid
    if not indices or layout.has("function") or layout.texts() or len(layout.block.rows) < 3:
        return
    values = np.array([parse_numbers(c.labels, lambda _: grid.name) for c in layout.scores])
    steps = np.nan_to_num(np.diff(values))
    of_one_function = any(
        map(words.names_function, (layout.block.title, grid.sheet, grid.path.stem))
    )
    if of_one_function and ((steps <= 0).all() or (steps >= 0).all()):
        indices[-1].role = "iteration"
    elif of_one_function or ((steps <= 0).all() and values.shape[1] >= _LONG_ENOUGH):
        roles = ("run", "iteration") if of_one_function else ("iteration", "run")
        raise layout.question(
            "the rows have only numbers, and could be iterations, runs or functions.",
            *(f"{role}={indices[-1].name}" for role in (*roles, "function")),
        )
