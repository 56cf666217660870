"""From a table with its roles to a row for each score."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from malsbench.errors import InputError, listed
from malsbench.files.numbers import parse_numbers, whole_number
from malsbench.files.writing import unquoted
from malsbench.numerics.summary import ROUNDING
from malsbench.sources.hints import Hints
from malsbench.sources.observations import NO_DIM
from malsbench.sources.tables import checks, words
from malsbench.sources.tables.curves import keep_last_iteration
from malsbench.sources.tables.headers import read_header
from malsbench.sources.tables.layout import Axis, Column, Layout
from malsbench.sources.tables.naming import name_the_axes
from malsbench.sources.tables.roles import find_columns
from malsbench.sources.tables.shape import Block
from malsbench.sources.tables.statistics import pick_statistic
from malsbench.suites.suite import function_number

ABSENT = {"algorithm": "", "function": "", "dim": NO_DIM, "milestone": "", "run": ""}
_FEWEST_FOR_A_SETTING = 3  # functions


def read_block(block: Block, hints: Hints, measure: str) -> tuple[pd.DataFrame, list[str]]:
    """The scores, and remarks on how they were read. A role that the table lacks is left empty."""
    layout = find_columns(block, hints)
    if not block.rows:
        return pd.DataFrame(), []
    if role := hints.role("row"):
        layout.columns.append(
            Column("row", [str(i + 1) for i in range(len(block.rows))], role, True)
        )
    keep_last_iteration(layout)
    read_header(layout)
    name_the_axes(layout)
    pick_statistic(layout, measure)
    checks.check_distinct(layout)
    checks.check_names(layout)
    _drop_settings(layout)
    texts = [text for column in layout.scores for text in column.labels]
    grid, count = block.grid, len(block.rows)
    numbers = parse_numbers(texts, lambda k: grid.place(block.rows[k % count]), grid.separator)
    checks.check_brackets(layout, texts)
    values = np.array(numbers).reshape(-1, count).T
    values[np.isinf(values)] = math.nan
    checks.check_descriptions(layout, values)
    checks.check_footers(layout, values)
    rows = np.tile(np.arange(count), len(layout.scores))
    frame = pd.DataFrame({role: _labels(layout, role, rows) for role in ABSENT}, range(len(rows)))
    frame["error"], frame["line"] = values.T.ravel(), np.array(grid.lines)[block.rows][rows]
    frame["text"] = [
        t[:40] if math.isnan(v) else "" for t, v in zip(texts, frame["error"], strict=True)
    ]
    frame["section"] = np.array(block.sections, object)[rows]
    frame["count"] = 1.0 if layout.has("run") else _counts(layout)[rows]
    checks.check_repeats(layout, frame, rows)
    return frame.assign(title=block.title, aside=layout.aside), _remarks(layout)


def _drop_settings(layout: Layout) -> None:
    """Drop a column or row with one number for every function: M in `M,DE / 2,0.5 / 2,0.7 / …`.

    That holds only beside others that vary, and not for an error that is as good as 0.
    """

    def are_settings(lines: Iterable[Sequence[str]]) -> list[bool]:
        found = [len(cells) >= _FEWEST_FOR_A_SETTING and _is_constant(cells) for cells in lines]
        return [False] * len(found) if all(found) else found

    roles = [axis.role for axis in layout.across]
    if roles == ["algorithm"] and not any(column.stated for column in layout.scores):
        settings = are_settings(column.labels for column in layout.scores)
        layout.keep_scores([not is_setting for is_setting in settings])
    names = layout.down("algorithm")
    if roles == ["function"] and names and len(names[0].distinct) == len(layout.block.rows):
        settings = are_settings(zip(*(column.labels for column in layout.scores), strict=True))
        layout.keep_rows([not is_setting for is_setting in settings])


def _is_constant(cells: Sequence[str]) -> bool:
    same = all(cell == cells[0] for cell in cells)
    return same and abs(parse_numbers([cells[0].replace(",", ".")], str)[0]) > ROUNDING


def _labels(layout: Layout, role: str, rows: np.ndarray) -> object:
    """Each score's label in one role. Several axes of that role name it together."""
    parts = [_keys(layout, column, role)[rows] for column in layout.down(role)]
    for axis in (axis for axis in layout.across if axis.role == role):
        parts.append(_keys(layout, axis, role).repeat(len(layout.block.rows)))
    if len(parts) > 1 and role == "dim":
        if any((part != parts[0]).any() for part in parts):
            names = [column.name for column in layout.down(role)]
            raise layout.question("two dimensions disagree.", *(f"ignore={x}" for x in names))
        return parts[0].astype(int)
    if len(parts) > 1:
        return [" ".join(filter(None, labels)) for labels in zip(*parts, strict=True)]
    return parts[0].astype(int if role == "dim" else object) if parts else ABSENT[role]


def _keys(layout: Layout, axis: Axis, role: str) -> np.ndarray:
    codes, texts = pd.factorize(np.array(axis.labels, object))
    numbered = axis.name[:1].lower() == "f" and len(layout.down(role)) == 1
    keys = [key_of(role, text, numbered) for text in texts]
    if None in keys:
        block, text = layout.block, texts[keys.index(None)]
        row = block.rows[axis.labels.index(text)] if isinstance(axis, Column) else block.header
        found = f"{text[:40]!r} is not a {role}" if text else f"the {role} is missing"
        raise InputError(f"{block.grid.place(row)}: {found}. Mend that cell.")
    return np.array(keys, object)[codes]


def key_of(role: str, text: str, numbered: bool = False) -> object:
    """The label in its usual spelling, or None if it cannot be one."""
    if not text:
        return None
    if role == "function":
        number = whole_number(text) if numbered else None
        number = function_number(text) if number is None else number
        return unquoted(text) if number is None else f"f{number}"
    if role == "algorithm":
        return unquoted(text)
    number = whole_number(text) if len(text) < 12 or role != "run" else None  # 1.2E+05 is 120000
    number = words.split_setting(role, text)[1] if number is None else number
    if role == "dim":
        return number or None
    return text if number is None else str(number)


def _counts(layout: Layout) -> np.ndarray:
    for column in layout.down(None):
        if words.bare(column.name) in ("runs", "nruns"):
            column.role = "count"
            return np.array(pd.to_numeric(pd.Series(column.labels), errors="coerce"), float)
    return np.full(len(layout.block.rows), math.nan)


def _remarks(layout: Layout) -> list[str]:
    """Where each role came from, and the columns that were not used."""
    roles = []
    for role in ABSENT:
        names = [repr(column.name) for column in layout.down(role)]
        if any(axis.role == role for axis in layout.across):
            names.append("the header")
        if names:
            roles.append(f"{role} from {' and '.join(names)}")
    unused = [c.name for role in (None, "ignore", "index", "score") for c in layout.down(role)]
    if layout.block.has_stray_cells:
        unused.append("the cells beside the table")
    return [", ".join(roles), *layout.remarks, f"not used: {listed(unused, 40)}" if unused else ""]
