"""Doubts the roles that were guessed. A doubt stops the reading, and says what would settle it."""

import re
import warnings

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from malsbench.errors import InputError, listed
from malsbench.files.numbers import is_number
from malsbench.sources.hints import answer
from malsbench.sources.observations import CELL
from malsbench.sources.tables import words
from malsbench.sources.tables.layout import Column, Layout, share, stating
from malsbench.sources.tables.words import Kind

Scores = NDArray[np.float64]  # a row for each of the table's, and a column for each of its scores
_FEWEST_ROWS = 4  # to tell anything from the numbers
_MOST_FOOTERS = 4
_MOST_LABELS_OFFERED = 4


def check_descriptions(layout: Layout, values: Scores) -> None:
    """Ask if a column of scores may describe the problem, as Nodes in `Nodes,DE / 50,0.1`."""
    if len(layout.scores) < 2 or any(column.stated for column in layout.scores):
        return
    named = any(not c.numeric or c.stated or words.role_of(c.name) for c in layout.down("function"))
    if not any(axis.role in ("algorithm", "function") for axis in layout.across):
        return
    doubted = [
        column
        for i, column in enumerate(layout.scores)
        if words.describes_problem(column.name)
        or (not words.like_function(column.name) and _is_unlike_the_rest(values[:1000], i, named))
    ]
    if doubted and len(doubted) < len(layout.scores):
        names = listed(repr(column.name) for column in doubted)
        keys = [
            c for c in layout.down("function") if c.name and not words.is_index_title(c.titles[-1])
        ]
        raise layout.question(
            f"{names} may describe the problem, and hold no scores.",
            stating("function", [*keys, *doubted]),
            stating("ignore", doubted),
            stating("score", layout.scores),
        )


def _is_unlike_the_rest(values: Scores, column: int, named: bool) -> bool:
    """Whether a column repeats or is whole where the others are not: 5000 beside 0.12 and 0.3."""
    own, rest = values[:, column], np.delete(values, column, axis=1)
    if len(own) < _FEWEST_ROWS or rest.shape[1] < 2 - (not named) or not (own > 0).all():
        return False
    varied = np.array([len(set(other)) > 0.75 * len(own) for other in rest.T])
    fractional = (rest % 1 > 0).mean(axis=0) > 0.7
    repeats = 1 < len(set(own)) <= len(own) / 2 and varied.mean() >= 0.5
    whole = not (own % 1).any() and len(set(own)) > 1 and fractional.mean() > 0.5
    with warnings.catch_warnings(action="ignore"):
        ratios = own / np.nanmedian(np.abs(rest[:, varied | fractional]), axis=1)
    far = ((ratios > 3) | (ratios < 1 / 3)).mean() > 0.5
    return bool((repeats or whole) and (far or not named))


def check_names(layout: Layout) -> None:
    """Ask about DE_std beside DE, and about a column of cells like 1.5/0.2 among the scores."""
    for axis in (axis for axis in layout.across if axis.role == "algorithm"):
        for title in axis.distinct if not any(c.stated for c in layout.scores) else ():
            name, statistic = words.split_statistic(title)
            kind = words.kind_of(statistic)
            if name in axis.labels and kind in (Kind.SPREAD, Kind.ASIDE):
                raise layout.question(
                    f"{title!r} looks like a statistic of {name!r}, not like an algorithm.",
                    f"ignore={title}",
                    stating("score", layout.scores),
                )
    among_scores = [c for c in layout.down(None) if c.index > layout.scores[0].index]
    for column in among_scores if layout.across and not layout.is_long else ():
        unread = [cell for cell in column.sample if re.match(r"\W{0,3}\d+[.,]\d", cell)]
        if not column.numeric and len(unread) > len(column.sample) / 2:
            raise layout.question(
                f"{column.name!r} looks like scores, but {unread[0][:40]!r} cannot be read as one "
                "number. Mend those cells, or leave them out.",
                f"ignore={column.name}",
            )


def check_distinct(layout: Layout) -> None:
    """Refuse two columns of scores with one title, as in `function,DE,DE`."""
    seen: dict[tuple[str, ...], Column] = {}
    for i, column in enumerate(layout.scores):
        key = tuple(axis.labels[i] for axis in layout.across if axis.role != "ignore")
        if (first := seen.setdefault(key, column)) is not column:
            raise InputError(
                f"{layout.block.grid.place(layout.block.header)}: columns {first.index + 1} and "
                f"{column.index + 1} are both called {column.name!r}. Rename or remove one."
            )


def check_footers(layout: Layout, values: Scores) -> None:
    """Ask about a last row that sums up those above it, with a new label: `Platz,2,1`."""
    keys = layout.down("function")
    if len(keys) != 1 or keys[0].stated or values.shape[1] < 2 or len(values) > 10_000:
        return
    labels = keys[0].labels
    for row in range(max(3, len(values) - _MOST_FOOTERS), len(values)):
        forms = [re.sub(r"\d+", "0", label) for label in labels]
        if forms.count(forms[row]) > 1 or words.like_function(labels[row]):
            continue
        if what := _sums_up(values[row], values[:row]):
            raise layout.question(
                f"the row {labels[row]!r} looks like {what}, not like a function.",
                answer("ignore", labels[row:]),
                f"function={keys[0].name}",
            )


def _sums_up(row: Scores, above: Scores) -> str:
    if np.isnan(row).all() or len(set(row[~np.isnan(row)])) < 2:
        return ""
    count, frame = len(row), pd.DataFrame(above)
    if (frame.nunique() <= 1).all():
        return ""
    ranks = frame.rank(axis=1).mean().to_numpy()
    fractional = (above % 1 > 0).mean() > 0.5
    for expected in (ranks, count + 1 - ranks):
        if np.allclose(row, expected, 0, 0.051) and (fractional or (row % 1).any()):
            return "mean ranks"
    if fractional and any(np.allclose(row, x, 5e-3, 0) for x in (frame.mean(), frame.sum())):
        spread = (frame.max() > 1.5 * frame.min()).all()
        return "means or sums" if spread else ""
    whole = row[~np.isnan(row)]
    small = not (whole % 1).any() and whole.min() >= 0 and whole.max() <= max(len(above), count)
    return "ranks or counts" if small and fractional and whole.sum() >= len(above) / 2 else ""


def check_repeats(layout: Layout, frame: pd.DataFrame, lines: NDArray[np.intp]) -> None:
    """If keys repeat, find what tells the rows apart, or else take them as runs.

    `lines` has the table's row for each of the frame's. A stray repeat is left as a conflict.
    """
    cells = frame.groupby([*CELL, "section"], sort=False).ngroup()
    sizes = cells.value_counts()
    if sizes.max() == 1:
        return
    repeats = frame.assign(cell=cells).duplicated(["cell", "run"]).any()
    telling = [
        c for c in (*layout.down(None), *layout.down("index")) if _tells(c, cells, lines, repeats)
    ]
    if telling and (repeats or layout.has("run")):
        roles = words.KEY_ROLES if layout.has("function") else ("function", "algorithm")
        labels = telling[0].distinct if len(telling[0].distinct) <= _MOST_LABELS_OFFERED else []
        raise layout.question(
            "there are several scores for one algorithm and function, told apart by the column "
            f"{listed(repr(column.name) for column in telling)}.",
            *(stating(role, [*layout.down(role), *telling]) for role in roles),
            *(answer("ignore", [x for x in labels if x != one]) for one in labels),
        )
    if layout.has("run") or (sizes > 1).mean() <= 0.5:
        return
    if (frame["error"].groupby(cells).nunique() <= 1).all():
        return
    merged = any(column.merged for column in layout.down("function"))
    if len(layout.scores) > 1 and (merged or sizes.max() < 3 or not layout.has("function")):
        raise layout.question(
            "each function has several rows, and nothing says what they are. If they are "
            "statistics, add a column that names them. If they are runs, say so.",
            "run=row",
        )
    frame["run"], frame["count"] = (cells.groupby(cells).cumcount() + 1).astype(str), 1.0
    layout.remarks.append("repeated rows taken as runs")


def _tells(column: Column, cells: pd.Series, lines: NDArray[np.intp], repeats: bool) -> bool:
    """Whether a column tells repeated rows apart, as `variant` in `DE,f1,a,0.1 / DE,f1,b,0.2`."""
    count = len(column.distinct)
    measured = words.kind_of(column.name) or not share(column.sample, words.bare)  # or marks
    if measured or not 1 < count <= cells.value_counts().max():
        return False
    pairs = pd.DataFrame({"cell": cells, "label": np.array(column.labels, object)[lines]})
    sizes = pairs.value_counts()
    if repeats:
        return len(sizes) > cells.nunique()
    return len(sizes) == count * cells.nunique() and sizes.min() == sizes.max() > 1


def check_brackets(layout: Layout, scores: list[str]) -> None:
    """Refuse (1.5), which is how a spreadsheet's accounting format writes −1.5."""
    bracketed = [k for k, text in enumerate(scores) if text[:1] == "(" and is_number(text)]
    if bracketed:
        block, first = layout.block, bracketed[0]
        raise InputError(
            f"{block.grid.place(block.rows[first % len(block.rows)])}: {scores[first][:40]} may be "
            "a negative number. Write it with a minus sign, or without the brackets."
        )
