"""PlatEMO's export: the problem, its settings N, M, D and FE, and a column for each algorithm.

    Problem   M   D     Heron                   Otter
    F1        1   1000  5.3900e+2 (7.70e+1) -   1.1400e+3 (1.63e+2)
    +/-/=               0/1/0

A mark says whether an algorithm is better (+) or worse (-) than the last one. NaN means that
it has found no feasible solution. The cells hold a mean and a deviation, or else a median and an
interquartile range, and look the same in both cases.
"""

import math
import re
from itertools import takewhile

import numpy as np
import pandas as pd

from malsbench.errors import listed
from malsbench.files.emphasis import is_emphasised
from malsbench.files.grid import Grid
from malsbench.files.numbers import (
    is_number,
    parse_numbers,
    parse_roundings,
    parse_spreads,
    whole_number,
)
from malsbench.options import option
from malsbench.sources.formats.found import Found, scores
from malsbench.sources.hints import BRACKETS, MARKS, Choices, question
from malsbench.sources.layouts import words
from malsbench.sources.layouts.marks import marks_favour_higher
from malsbench.sources.observations import NO_DIM
from malsbench.suites.suite import function_number

_SETTINGS = ("N", "M", "D", "FE")
_MOST_TITLE_ROWS = 2
_NAN = re.compile(r"NaN\b")


def read_platemo(grid: Grid, choices: Choices) -> Found | None:
    """None if the grid is not of this kind."""
    start = next(
        (i for i, row in enumerate(grid.rows[: _MOST_TITLE_ROWS + 1]) if row[0] == "Problem"), -1
    )
    header = grid.rows[start]
    settings = list(takewhile(_SETTINGS.__contains__, header[1:]))
    names, first = header[1 + len(settings) :], 1 + len(settings)
    if start < 0 or not ("M" in settings or _has_its_marks(grid)):
        return None
    used = [i for i in range(start + 1, len(grid.rows)) if _has_results(grid.rows[i], first)]
    rows = [grid.rows[i] for i in used]
    regular = all(len(row) == len(header) and all(map(is_number, row[1:first])) for row in rows)
    distinct_names = all(names) and len(set(names)) == len(names)
    if not (rows and regular and distinct_names):
        return None
    cells = [cell for row in rows for cell in row[first:]]
    keys = pd.DataFrame([row[:first] for row in rows], columns=["Problem", *settings])
    functions, dims, unused = _functions_and_dims(keys)
    errors = parse_numbers(cells, lambda k: grid.place(used[k // len(names)]), grid.separator)
    errors = [math.inf if _NAN.match(cell) else x for cell, x in zip(cells, errors, strict=True)]
    spreads = parse_spreads(cells)
    is_deviation = choices.hints.role(BRACKETS) == "std"
    if choices.tests_spreads and not is_deviation and not np.isnan(spreads).all():
        doubt = (
            "PlatEMO writes a median and its interquartile range just as a mean and its deviation, "
            f"and Welch's test needs the latter. For medians, leave out {option('assume-runs')}."
        )
        raise question(grid.place(start), doubt, f"std={BRACKETS}")
    table = scores(
        algorithm=names * len(rows),
        function=np.repeat(functions, len(names)).astype(object),
        **({"dim": np.repeat(dims, len(names))} if any(dims) else {}),
        error=errors,
        text=[cell if math.isnan(error) else "" for cell, error in zip(cells, errors, strict=True)],
        line=np.repeat([grid.lines[i] for i in used], len(names)),
        spread=spreads,
        rounding=parse_roundings(cells),
        is_marked=list(map(is_emphasised, cells)),
    )
    omissions = [f"not used: {', '.join(unused)}"] if unused else []
    if skipped := sorted(set(range(len(grid.rows))) - {start, *used}):
        omissions.append(f"skipped line {listed(grid.lines[i] for i in skipped)}")
    around = " ".join(
        [grid.title, grid.caption, grid.path.stem, *(x[0] for x in grid.rows[:start])]
    )
    why_higher = ""
    if words.is_maximised(grid.title or around):
        why_higher = "by the name of its indicator"
    elif choices.hints.role(MARKS) != "ignore" and (
        _signs_favour_higher(cells, errors, len(names)) or marks_favour_higher(table)
    ):
        why_higher = "by its marks"
    how = "PlatEMO's export, read at the first number of each cell"
    if math.inf in errors:
        how += ", with NaN ranked last as infeasible"
    return Found(table.drop(columns="is_marked"), how, why_higher, omissions=tuple(omissions))


def _has_its_marks(grid: Grid) -> bool:
    """Whether a grid has PlatEMO's last row and its NaN, which tell it without the column M."""
    has_nan = any(_NAN.match(cell) for row in grid.rows for cell in row)
    return has_nan and grid.rows[-1][0] == "+/-/="


def _has_results(row: list[str], first_score: int) -> bool:
    """Not the row that counts the marks, nor one of the zeros that fill up a matrix."""
    is_padding = not any(row[:first_score]) and set(row[first_score:]) == {"0"}
    return not is_padding and not row[0].startswith("+/")


def _functions_and_dims(keys: pd.DataFrame) -> tuple[list[str], list[int], list[str]]:
    """Each row's function and dimension, and the settings that were not needed.

    D is the dimension if every problem has every D. A setting joins a function's name only where
    that tells two rows apart, as in "DTLZ1 M=5".
    """
    problems = keys["Problem"].mask(keys["Problem"] == "").ffill().fillna("")
    functions = problems.map(lambda name: f"f{n}" if (n := function_number(name)) else name)
    dims, unused = pd.Series(NO_DIM, keys.index), list(keys.columns[1:])
    follows_m = (
        keys["M"].nunique() > 1
        and "D" in keys
        and (keys["D"].groupby([problems, keys["M"]]).nunique() == 1).all()
    )
    if (
        "D" in keys
        and not follows_m
        and (keys["D"].groupby(problems).nunique() == keys["D"].nunique()).all()
    ):
        dims = keys["D"].map(lambda text: whole_number(text) or NO_DIM)
        unused.remove("D")
    for name in [name for name in ("M", "D", "N", "FE") if name in unused]:
        if (keys[name].groupby([functions, dims]).nunique() > 1).any():
            functions += f" {name}=" + keys[name]
            unused.remove(name)
    return functions.tolist(), dims.tolist(), unused


def _signs_favour_higher(cells: list[str], errors: list[float], width: int) -> bool:
    """Whether every mark calls the larger mean the better one. That ends in a question."""
    means = np.reshape(errors, (-1, width))
    means = np.where(np.isinf(means), math.nan, means)
    marks = np.reshape(
        [{"+": 1, "-": -1, "−": -1}.get(cell[-1:], 0) for cell in cells], means.shape
    )
    agreement = marks * np.sign(np.nan_to_num(means - means[:, -1:]))
    return bool((agreement > 0).any() and not (agreement < 0).any())
