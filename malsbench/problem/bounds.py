"""A user's bounds, checked. Nothing here needs the compiler."""

from collections.abc import Iterable
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from malsbench.errors import InputError

MAX_DIM = 100_000
_LARGEST_BOUND = 1e150  # so that squared distances fit


class _ScipysBounds(Protocol):
    @property
    def lb(self) -> ArrayLike: ...

    @property
    def ub(self) -> ArrayLike: ...


Limits: TypeAlias = Iterable[Iterable[float]] | _ScipysBounds  # a pair for each variable


def checked_bounds(bounds: Any, dim: int = 1) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The lower and the upper bounds, from pairs or from a `scipy.optimize.Bounds`.

    A Bounds of two single numbers holds for `dim` variables.
    """
    try:
        if hasattr(bounds, "lb") and hasattr(bounds, "ub"):
            pairs = np.column_stack(np.broadcast_arrays(bounds.lb, bounds.ub)).astype(float)
            if len(pairs) == 1:
                pairs = pairs.repeat(dim, axis=0)
        else:
            pairs = np.array(bounds if hasattr(bounds, "__len__") else list(bounds), dtype=float)
    except (TypeError, ValueError):
        pairs = np.empty(0)
    if pairs.ndim != 2 or pairs.shape[1] != 2 or not len(pairs):
        raise InputError("bounds must be a (lower, upper) pair per variable, or a SciPy Bounds.")
    if len(pairs) > MAX_DIM:
        raise InputError(f"There are {len(pairs)} variables, and the limit is {MAX_DIM}.")
    for i, (low, high) in enumerate(pairs.tolist()):
        if not (abs(low) <= _LARGEST_BOUND and abs(high) <= _LARGEST_BOUND):
            raise InputError(
                f"The bounds of variable {i} (x[{i}]) are ({low}, {high}). "
                f"They must be finite, and within ±{_LARGEST_BOUND:g}."
            )
        if low > high:
            raise InputError(f"The bounds of variable {i} (x[{i}]) are reversed: {low} > {high}.")
    return pairs[:, 0].copy(), pairs[:, 1].copy()
