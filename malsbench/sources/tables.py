"""Other people's result tables as observations: a row for each score."""

import math
import re
import unicodedata
from pathlib import Path

import pandas as pd

from malsbench.errors import InputError
from malsbench.files.grid import Grid, is_comment
from malsbench.files.numbers import parse_numbers
from malsbench.files.writing import unquoted
from malsbench.sources.layouts import BY_FUNCTION, LONG, Layout, find_layout, is_summary
from malsbench.sources.observations import CELL, NO_DIM
from malsbench.suites.suite import function_number

_DIM = re.compile(
    r"(?:d(?:im)?\s*[=_-]?\s*)?(\d{1,3}(?:[,. '’]\d{3})+|\d{1,9})(?:[.,]0{1,2})?\s*d?", re.I
)


def read_table(grid: Grid, measure: str) -> tuple[pd.DataFrame, str]:
    """The observations, and how they were read in words. An unreadable score is NaN."""
    layout = find_layout(grid, measure)
    titles = grid.rows[layout.header]
    body, skipped = _body(grid, layout)
    grid.check_widths(layout.header, body)
    _check_distinct(grid, layout)

    def column(index: int) -> list[str]:
        return [grid.rows[i][index] if index < len(grid.rows[i]) else "" for i in body]

    rows = pd.DataFrame({"line": [grid.lines[i] for i in body], "milestone": "", "run": ""})
    rows["dim"] = _sheet_dim(grid)
    for role, index in layout.keys.items():
        if role in ("algorithm", "function") or any(column(index)):
            rows[role] = _key_values(grid, body, role, column(index), titles[index])
    remarks = [f"scores from {titles[i]!r}" for i in layout.scores if layout.kind == LONG]
    for role in ("algorithm", "function"):
        if role in rows:
            rows[role] = _one_spelling(rows[role], remarks)
    if layout.kind == LONG and "algorithm" not in rows:
        rows["algorithm"] = name = _own_name(grid)
        remarks.append(f"no algorithm column, so all are taken as {name!r}")
    rows["count"] = math.nan
    if layout.counts is not None:
        rows["count"] = pd.to_numeric(pd.Series(column(layout.counts)), errors="coerce")
    frame = pd.concat([rows] * len(layout.scores), ignore_index=True)
    if layout.kind != LONG:
        names = [unquoted(name) for name in layout.scores.values() for _ in body]
        frame["algorithm" if layout.kind == BY_FUNCTION else "function"] = names
    texts = [text for index in layout.scores for text in column(index)]
    frame["text"] = [text[:40] for text in texts]
    values = pd.Series(
        parse_numbers(texts, lambda k: grid.place(body[k % len(body)]), grid.separator)
    )
    frame["error"] = values.where(values.abs() < math.inf)
    frame["source"] = grid.name

    if layout.kind == LONG and not rows["run"].any():
        others = {titles[i]: column(i) for i in layout.ignored}
        remarks += _number_repeats(frame, others, grid.name)
    frame.loc[frame["run"] != "", "count"] = 1.0
    if ignored := [titles[i] or f"column {i + 1}" for i in layout.ignored]:
        remarks.append(f"not used: {', '.join(ignored)}")
    if skipped:
        remarks.append(f"skipped line {', '.join(str(grid.lines[i]) for i in skipped[:10])}")
    size = f"{frame['algorithm'].nunique()} algorithms, {frame['function'].nunique()} functions"
    return frame, "; ".join([grid.form, layout.kind, size, *remarks])


def _body(grid: Grid, layout: Layout) -> tuple[list[int], list[int]]:
    """The rows of data, and those that are footnotes, totals or the header again."""
    header = grid.rows[layout.header]
    body: list[int] = []
    skipped: list[int] = []
    labels = [layout.keys[role] for role in ("algorithm", "function") if role in layout.keys]
    summaries: dict[str, bool] = {}
    for i in range(layout.header + 1, len(grid.rows)):
        row = grid.rows[i]
        names = [row[column] for column in labels if column < len(row)]
        for name in names:
            if name not in summaries:
                summaries[name] = is_summary(name)
        footnote = not any(row[1:]) and (len(row) == 1 or " " in row[0] or 0 not in labels)
        total = any(summaries[name] for name in names) or (not all(names) and is_summary(row[0]))
        (skipped if footnote or total or row == header or is_comment(row) else body).append(i)
    if not body:
        raise InputError(
            f"{grid.name} has a header but no results. Check that it is the right file."
        )
    return body, skipped


def _check_distinct(grid: Grid, layout: Layout) -> None:
    seen: dict[str, int] = {}
    for column, name in layout.scores.items():
        if seen.setdefault(name, column) != column:
            raise InputError(
                f"{grid.place(layout.header)}: columns {seen[name] + 1} and {column + 1} are "
                f"both called {name!r}. Rename or remove one."
            )


def _dimension(text: str) -> int | None:
    match = _DIM.fullmatch(text)
    number = int(re.sub(r"\D", "", match[1])) if match else parse_numbers([text], str)[0]
    return int(number) if 1 <= number < 1e12 and number % 1 == 0 else None


def _sheet_dim(grid: Grid) -> int:
    """A sheet called D50 or 50D holds that dimension."""
    _, is_sheet, sheet = grid.name.rpartition(", sheet ")
    return (_dimension(sheet) if is_sheet and "d" in sheet.lower() else None) or NO_DIM


def _own_name(grid: Grid) -> str:
    """The sheet's name, unless that is a dimension; else the file's."""
    file, _, sheet = grid.name.partition(", sheet ")
    return sheet if sheet and not _sheet_dim(grid) else Path(file).stem


def _one_spelling(names: pd.Series, remarks: list[str]) -> pd.Series:
    """Within one table, "DE", "de" and "DE." are one name, in its commonest spelling."""
    usual: dict[str, str] = {}
    spellings = {}
    for name in names.value_counts().index:
        plain = " ".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".")
        spellings[name] = usual.setdefault(plain, name)
        if spellings[name] != name:
            remarks.append(f"{name!r} taken as {spellings[name]!r}")
    return names.map(spellings)


def _key_value(role: str, text: str, title: str) -> object:
    if role == "dim":
        return _dimension(text)
    if role == "function":
        numbered = title[:1].lower() == "f" and text.isdecimal()
        number = int(text) if numbered else function_number(text)
        return unquoted(text) if number is None else f"f{number}"
    if role == "algorithm":
        return unquoted(text)
    return text if len(text) > 11 else str(_dimension(text) or text)  # 1.2E+05 is 120000


def _key_values(
    grid: Grid, body: list[int], role: str, texts: list[str], title: str
) -> list[object]:
    """An empty cell repeats the one above, as under merged cells. A run must have its number."""
    known = {text: _key_value(role, text, title) for text in set(texts) if text}
    values: list[object] = []
    for row, text in zip(body, texts, strict=True):
        value = known[text] if text else values[-1] if values and role != "run" else None
        if value is None:
            found = f"{text[:40]!r} is not a {role}" if text else f"the {role} is missing"
            raise InputError(f"{grid.place(row)}: {found}. Mend that cell.")
        values.append(value)
    return values


def _number_repeats(frame: pd.DataFrame, others: dict[str, list[str]], name: str) -> list[str]:
    """Without a run column, rows that repeat throughout are runs. A stray repeat stays a clash."""
    cells = frame.groupby(CELL, sort=False)
    sizes = cells.size()
    if (sizes > 1).mean() <= 0.5 or (cells["error"].nunique() <= 1).all():
        return []
    for title, texts in others.items():
        labelled = frame[CELL].assign(other=texts)
        if 1 < len(set(texts)) <= sizes.max() and len(labelled.drop_duplicates()) > len(sizes):
            raise InputError(
                f"{name} has several scores for one algorithm and function, told apart by the "
                f"column {title!r}. Rename that to run, dim or milestone, or split the file."
            )
    frame["run"] = (cells.cumcount() + 1).astype(str)
    return ["repeated rows taken as runs"]
