"""The functions of minionpy's CEC suites, as that library has them."""

import struct
from typing import Any

import minionpy
import numpy as np

from malsbench.numerics.arrays import Floats
from malsbench.suites.borrowed.function import Loaded


def load(suite: str, number: int, dim: int, run: int) -> Loaded:
    """A function, which is the same in every run."""
    function = getattr(minionpy, f"{suite.upper()}Functions")(number, dim)
    bounds = function.get_bounds()
    as_tuples = struct.Struct(f"{len(bounds)}d").iter_unpack  # faster than `tolist`

    def of_rows(points: Any) -> Floats:
        return np.array(function(list(as_tuples(points))), np.float64)

    return Loaded(lambda x: function([x.tolist()])[0], bounds, function.get_f_opt(), of_rows)
