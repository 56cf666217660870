"""PlatEMO's export: the problem, its settings N, M, D and FE, and a column for each algorithm.

    Problem   M   D     Heron                   Otter
    F1        1   1000  5.3900e+2 (7.70e+1) -   1.1400e+3 (1.63e+2)
    +/-/=               0/1/0

A mark says whether an algorithm is better (+) or worse (-) than the last one.
"""

import math
from itertools import takewhile

import numpy as np
import pandas as pd

from malsbench.errors import listed
from malsbench.files.grid import Grid
from malsbench.files.numbers import is_number, parse_numbers, parse_spreads, whole_number
from malsbench.sources.formats.found import Found, scores
from malsbench.sources.layouts import words
from malsbench.sources.observations import NO_DIM
from malsbench.suites.suite import function_number

_SETTINGS = ("N", "M", "D", "FE")
_MOST_TITLE_ROWS = 2


def read_platemo(grid: Grid) -> Found | None:
    """None if the grid is not of this kind."""
    start = next(
        (i for i, row in enumerate(grid.rows[: _MOST_TITLE_ROWS + 1]) if row[0] == "Problem"), -1
    )
    header = grid.rows[start]
    settings = list(takewhile(_SETTINGS.__contains__, header[1:]))
    names, first = header[1 + len(settings) :], 1 + len(settings)
    if start < 0 or "M" not in settings:
        return None
    used = [i for i in range(start + 1, len(grid.rows)) if not grid.rows[i][0].startswith("+/")]
    rows = [grid.rows[i] for i in used]
    regular = all(len(row) == len(header) and all(map(is_number, row[1:first])) for row in rows)
    distinct_names = all(names) and len(set(names)) == len(names)
    if not (rows and regular and distinct_names):
        return None
    cells = [cell for row in rows for cell in row[first:]]
    keys = pd.DataFrame([row[:first] for row in rows], columns=["Problem", *settings])
    functions, dims, unused = _functions_and_dims(keys)
    errors = parse_numbers(cells, lambda k: grid.place(used[k // len(names)]), grid.separator)
    table = scores(
        algorithm=names * len(rows),
        function=np.repeat(functions, len(names)).astype(object),
        **({"dim": np.repeat(dims, len(names))} if any(dims) else {}),
        error=errors,
        text=[cell if math.isnan(error) else "" for cell, error in zip(cells, errors, strict=True)],
        line=np.repeat([grid.lines[i] for i in used], len(names)),
        spread=parse_spreads(cells),
    )
    omissions = [f"not used: {', '.join(unused)}"] if unused else []
    if skipped := sorted(set(range(len(grid.rows))) - {start, *used}):
        omissions.append(f"skipped line {listed(grid.lines[i] for i in skipped)}")
    around = " ".join(
        [grid.title, grid.caption, grid.path.stem, *(x[0] for x in grid.rows[:start])]
    )
    is_maximised = words.is_maximised(grid.title or around) or _marks_favour_higher(
        cells, errors, len(names)
    )
    return Found(
        table, "PlatEMO's export, read at its means", is_maximised, omissions=tuple(omissions)
    )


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


def _marks_favour_higher(cells: list[str], errors: list[float], width: int) -> bool:
    """Whether every mark calls the larger mean the better one. That ends in a question."""
    means = np.reshape(errors, (-1, width))
    marks = np.reshape(
        [{"+": 1, "-": -1, "−": -1}.get(cell[-1:], 0) for cell in cells], means.shape
    )
    agreement = marks * np.sign(np.nan_to_num(means - means[:, -1:]))
    return bool((agreement > 0).any() and not (agreement < 0).any())
