"""`malsbench.Problem`: what a user's algorithm may rely on. Nothing here needs the compiler."""

from collections.abc import Iterable, Sequence
from typing import Any, Protocol, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray


class Problem(Protocol):
    """The first argument of your own algorithm, for annotations.

    >>> def search(problem: Problem, rng: np.random.Generator) -> None:
    ...     while True:
    ...         problem(rng.uniform(problem.lower, problem.upper))
    """

    lower: NDArray[np.float64]
    upper: NDArray[np.float64]
    dim: int
    max_evals: int
    name: str  # for your own files, such as f4-d50-run3

    @property
    def evaluations(self) -> int:
        """The number of evaluations so far."""

    @property
    def best_error(self) -> float:
        """The least error so far. It is infinite before the first evaluation."""

    @overload
    def __call__(self, x: Sequence[float]) -> float: ...

    @overload
    def __call__(self, x: ArrayLike) -> Any: ...

    def __call__(self, x: ArrayLike) -> Any:
        """The error at a point, or an array with the error at each row of a batch."""

    def log(self, /, **values: float) -> None:
        """Store named numbers against the count of evaluations, as in `log(sigma=0.3)`."""

    def note_groups(self, groups: Iterable[Iterable[int]]) -> None:
        """Say which variables were found to interact, as lists of indices from 0."""

    def true_groups(self) -> list[list[int]]:
        """The sets of variables that truly interact. The conclusions say that you had them."""
