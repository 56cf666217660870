"""The target errors of the expected running times and of their ECDF, unless the user gives them."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from malsbench.sources.progress import Progress

COCO_POWERS = 2, -8  # of ten, of its easiest and its hardest target
_TARGETS_PER_DECADE = 5  # in the ECDF, as in COCO
_DECADES_PER_TARGET = 2  # in running_time.csv
_TARGETS_PER_FUNCTION = 3  # in the table
_START = 0.01  # of the budget. A target that is usually reached by then tells little.
_LARGEST_POWER = 300  # of ten, that is still a float


def power_of_ten(power: int) -> float:
    """The very number that 1e-8 is in a file, which 10.0**-8 need not be."""
    return float(f"1e{power}")


def ecdf_targets(powers: range) -> NDArray[np.float64]:
    return np.logspace(powers[0], powers[-1], _TARGETS_PER_DECADE * (len(powers) - 1) + 1)


def usual_targets(powers: range) -> list[float]:
    return [power_of_ten(power) for power in powers if power % _DECADES_PER_TARGET == 0]


def power_above(error: float, least: int) -> int:
    """The power of the first 1e… that an error reaches, but not below `least`."""
    if error <= power_of_ten(least):
        return least
    return math.ceil(math.log10(min(error, power_of_ten(_LARGEST_POWER))))


def reached_targets(algorithms: Sequence[Progress], least_power: int) -> list[float]:
    """A few powers of ten for one function, the easiest first.

    The hardest is the last that half of one algorithm's runs reach, or else that any run does. The
    others are spread from there up to the errors at the start.
    """
    ends = [np.sort(runs.errors[:, -1]) for runs in algorithms]
    best = min(errors[(len(errors) - 1) // 2] for errors in ends)
    best = best if math.isfinite(best) else min(errors[0] for errors in ends)
    if not math.isfinite(best):
        return []
    hardest = power_above(best, least_power)
    early = min(np.median(_errors_at_start(runs)) for runs in algorithms)
    easiest = max(hardest, power_above(early, least_power) - 1)
    powers = np.linspace(hardest, easiest, _TARGETS_PER_FUNCTION).round().astype(int)
    return [power_of_ten(power) for power in sorted(set(powers), reverse=True)]


def _errors_at_start(runs: Progress) -> NDArray[np.float64]:
    return runs.errors[:, np.searchsorted(runs.evaluations, _START * runs.evaluations[-1])]
