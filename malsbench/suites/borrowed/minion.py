"""The functions of minionpy's CEC suites, as that library has them."""

import minionpy

from malsbench.suites.borrowed.function import Loaded


def load(suite: str, number: int, dim: int, run: int) -> Loaded:
    """A function, which is the same in every run."""
    function = getattr(minionpy, f"{suite.upper()}Functions")(number, dim)
    return Loaded(
        fun=lambda x: function([x.tolist()])[0],
        bounds=function.get_bounds(),
        minimum=function.get_f_opt(),
        of_rows=lambda points: function(points.tolist()),
    )
