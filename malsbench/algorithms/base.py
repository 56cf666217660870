"""What every algorithm is: a frozen dataclass of parameters that can search a problem."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import Field, dataclass, field, fields, replace
from typing import Any, ClassVar, Self

import numpy as np

from malsbench.errors import InputError, unknown_name
from malsbench.problem.counting import CountedProblem
from malsbench.problem.groups import Groups
from malsbench.validation import TRUTH, checked, real_number, whole_number

MAX_MEMBERS = 10_000
MAX_COUNT = 10**9
MAX_SQUARE_DIM = 10_000


def parameter(default: Any, meaning: str, low: float = 0, high: float = MAX_COUNT) -> Any:
    """A field that users may set. Its type is that of its default."""
    if isinstance(default, bool):
        kind = TRUTH
    elif isinstance(default, int):
        kind = whole_number(int(low), int(high))
    else:
        kind = real_number(low, high)
    return field(default=default, metadata={"meaning": meaning, "kind": kind})


@dataclass(frozen=True)
class Algorithm(ABC):
    """The first line of a subclass's docstring is its description in `malsbench list`."""

    notes_groups: ClassVar[bool] = False  # its search yields some

    def __post_init__(self) -> None:
        for name, spec in self.parameters().items():
            value = checked(name, getattr(self, name), spec.metadata["kind"], from_text=True)
            object.__setattr__(self, name, value)

    @abstractmethod
    def search(self, problem: CountedProblem, rng: np.random.Generator) -> Iterator[Groups | None]:
        """Work until the problem is finished, yielding after each stretch of evaluations.

        If the problem has been evaluated before, its best point joins the start. An algorithm
        that learns which variables interact yields those groups, each time that it has found them.
        """

    def check_dim(self, dim: int) -> None:  # noqa: B027 (most algorithms take any dimension)
        """Raise an InputError if this many variables would need too much memory."""

    def evaluation_cost(self, dim: int) -> float:
        """Roughly the nanoseconds per evaluation on the suite. It weighs the progress bar."""
        return 150.0 + dim

    @classmethod
    def parameters(cls) -> dict[str, Field[Any]]:
        return {spec.name: spec for spec in fields(cls) if "kind" in spec.metadata}

    def with_settings(self, settings: Mapping[str, object]) -> Self:
        for name in settings:
            if name not in self.parameters():
                raise unknown_name("parameter", str(name), self.parameters())
        changes: dict[str, Any] = dict(settings)
        return replace(self, **changes)

    def settings(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.parameters()}


def check_square_memory(dim: int) -> None:
    """Refuse a dimension at which a matrix of D² numbers would be too large."""
    if dim > MAX_SQUARE_DIM:
        raise InputError(
            f"The simplex and CMA-ES hold D² numbers, and stop at D = {MAX_SQUARE_DIM}. "
            f"For D = {dim}, use another algorithm."
        )
