"""A typed score has only its digits, so all the scores beside it are rounded to as many."""

from typing import Any

import numpy as np

_round_each = np.frompyfunc(lambda score, digits: float(f"{score:.{digits - 1}e}"), 2, 1)


def rounded(scores: Any, digits: int | None) -> Any:
    """An array or a table, as it would be printed with so many significant digits, or as it is."""
    return scores if digits is None else _round_each(scores, digits).astype(float)
