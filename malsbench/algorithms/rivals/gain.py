"""The measure of progress by which SHADE-ILS and CBCC share out their evaluations."""

import math


def relative_gain(before: float, after: float) -> float:
    """The share of the value that was gained. The authors' values are positive; ours may not be."""
    return (before - after) / abs(before) if 0 < abs(before) < math.inf else 0.0
