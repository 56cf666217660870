"""The mean, median and spread of an algorithm's errors on a function."""

import math
from typing import Any, NamedTuple

FAILED_MARK = "†"  # of a score with failed runs, in the terminal and in reports
ROUNDING = 1e-8  # rounding may leave an error this far below 0


class Summary(NamedTuple):
    """A row of errors.csv: the statistics of one algorithm's runs on one function."""

    algorithm: str
    function: str
    dim: int
    runs: int
    mean: float
    median: float
    min: float
    max: float
    std: float  # of the sample; NaN for one run
    failed: int = 0  # of the runs. The files have this column only if some run has failed.


SUMMARY_COLUMNS = Summary._fields[:-1]


def describe_errors(errors: list[float]) -> tuple[int, float, float, float, float, float]:
    """The numbers of a Summary. They neither overflow nor depend on the order of the runs."""
    ordered, count = sorted(errors), len(errors)
    low, high, middle = ordered[0], ordered[-1], (ordered[(count - 1) // 2], ordered[count // 2])
    median = middle[0] if middle[0] == middle[1] else middle[0] / 2 + middle[1] / 2
    if math.isinf(low) or math.isinf(high):
        return count, high if math.isinf(high) else low, median, low, high, math.nan
    scale = 2.0**-600 if max(-low, high) > 1e150 else 1.0
    mean = min(max(math.fsum(error * scale for error in errors) / count / scale, low), high)
    squares = math.fsum((error * scale - mean * scale) ** 2 for error in errors)
    std = math.sqrt(squares / (count - 1)) / scale if count > 1 else math.nan
    return count, mean, median, low, high, std


def is_solved(error: Any, level: float | None) -> Any:
    """Whether an error, or each of an array's, lies below the level at which it counts as 0.

    An error that is clearly negative has beaten the supposed minimum, and stays as it is.
    """
    return (error >= -ROUNDING) & (error < (level or -math.inf))
