"""What the CEC 2013 large-scale code writes: evaluations, function and error, with no header.

    120000, 1, 2.580586e+04
    600000, 1, 3.440782e+03
    3000000, 1, 8.601955e+02

A new run begins wherever the evaluations start again.
"""

import re
from pathlib import Path

import pandas as pd

from malsbench.files.grid import Grid
from malsbench.files.numbers import parse_numbers, whole_number
from malsbench.sources.formats.found import Found, scores

_MILESTONES, _DIM = {120_000, 600_000, 3_000_000}, 1000
_FILE_NAME = re.compile(r"(?:results?)?[_-]?(.*?)[_-]?f?\d*", re.IGNORECASE)


def read_cec2013_output(grid: Grid) -> Found | None:
    """None if the grid is not of this kind."""
    if not all(map(_is_a_result, grid.rows)):
        return None
    spent, numbers = (pd.Series([whole_number(row[k]) for row in grid.rows]) for k in (0, 1))
    if not spent.isin(_MILESTONES).any():
        return None
    begins = (spent.groupby(numbers).diff().fillna(0) <= 0).astype(int)
    table = scores(
        algorithm=_algorithm_of(grid.path),
        function="f" + numbers.astype(str),
        dim=_DIM,
        milestone=spent.astype(str),
        run=begins.groupby(numbers).cumsum().astype(str),
        error=parse_numbers([row[2] for row in grid.rows], grid.place, grid.separator),
        line=grid.lines,
    )
    return Found(table, "the output of the CEC 2013 code", variant=grid.path.absolute().parent.name)


def _algorithm_of(path: Path) -> str:
    """The name in shade_f1.csv. For results_f1.csv, that of the folder."""
    match = _FILE_NAME.fullmatch(path.stem)
    return (match and match[1]) or path.absolute().parent.name


def _is_a_result(row: list[str]) -> bool:
    """Whether a row has two whole numbers and one more cell. Empty cells may follow."""
    return len(row) >= 3 and not any(row[3:]) and all(map(whole_number, row[:2]))
