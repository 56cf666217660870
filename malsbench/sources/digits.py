"""How many significant digits the scores of each table were given with."""

import math
from decimal import Decimal

import numpy as np
import pandas as pd

from malsbench.sources.observations import from_studies

FULL_PRECISION = 15  # a float has no more digits than these that can be relied on


def given_digits(frame: pd.DataFrame) -> pd.Series:
    """For each row of a table, the most digits that any cell of its source has. Otherwise NaN.

    A table of single runs has them only beside a study. Its means have more digits than its cells.
    """
    is_typed = ~from_studies(frame) & ((frame["run"] == "") | from_studies(frame).any())
    digits = pd.Series(math.nan, frame.index)
    for _, cells in frame[is_typed].groupby("source"):
        if 0 < (most := _most_digits(cells)) < FULL_PRECISION:
            digits[cells.index] = most
    return digits


def _most_digits(cells: pd.DataFrame) -> int:
    """The cell 2.00e1 has three, as its `rounding` shows. A cell of 0 or inf has none."""
    most, usable = 0, cells[np.isfinite(cells["error"]) & (cells["error"] != 0)]
    for score, rounding in zip(usable["error"].tolist(), usable["rounding"].tolist(), strict=True):
        number = Decimal(repr(score)).normalize()
        typed = number.adjusted() - Decimal(repr(rounding)).adjusted() if rounding else 0
        most = max(most, typed, len(number.as_tuple().digits))
        if most >= FULL_PRECISION:
            break
    return most
