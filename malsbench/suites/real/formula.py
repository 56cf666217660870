"""What the file of each family of problems provides."""

from collections.abc import Callable
from typing import NamedTuple

from malsbench.numerics.arrays import Floats


class Formula(NamedTuple):
    """One problem: its value at a point, its bounds, and the table that it works with."""

    value: Callable[[Floats, Floats], float]  # a `plain_inline` function of the point and the table
    lower: Floats | float  # a single number holds for every variable
    upper: Floats | float
    table: Floats  # constants or working space. Each objective gets a copy.
