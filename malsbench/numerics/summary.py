"""The mean, median and spread of an algorithm's errors on a function."""

import math
import statistics
from typing import NamedTuple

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


def describe_errors(errors: list[float]) -> tuple[int, float, float, float, float, float]:
    """The numbers of a Summary. They neither overflow nor depend on the order of the runs."""
    count, low, high = len(errors), min(errors), max(errors)
    scale = 2.0**-600 if max(-low, high) > 1e150 else 1.0
    mean = low if low == high else math.fsum(error * scale for error in errors) / count / scale
    squares = math.fsum((error * scale - mean * scale) ** 2 for error in errors)
    std = math.sqrt(squares / (count - 1)) / scale if count > 1 else math.nan
    return count, mean, statistics.median(errors), low, high, std
