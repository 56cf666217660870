"""What a suite is. Nothing here needs the compiler."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from malsbench.errors import InputError, listed, unknown_name
from malsbench.options import option
from malsbench.suites.checkpoints import Checkpoint


class Entry(NamedTuple):
    """What a suite says of one of its functions."""

    name: str
    half_width: float = math.nan  # in the textbook suites, the domain is ± this in every variable
    dim: int | None = None  # where each function has a dimension of its own
    best_known: float | None = None  # a value that may yet be beaten. Errors are measured from it.
    why_left_out: str = ""  # of a function that can no longer be run. Stored runs of it still open.


@dataclass(frozen=True, eq=False, repr=False)
class Suite:
    """A set of functions, with the protocol by which they are run and compared."""

    name: str
    title: str
    functions: Mapping[int, Entry]
    dims: tuple[int, ...]  # of its protocol
    possible_dims: Sequence[int]
    evals_per_dim: int | None  # None if it has `budgets` instead
    checkpoints: tuple[Checkpoint, ...]
    groups: Mapping[str, range]  # of functions that are also tested apart
    solved: float | None  # a run stops below this error, and the statistics count it as 0
    target_powers: tuple[int, int]  # of the easiest and the hardest target of an ECDF
    module: str  # its `instances(shifts)` makes the functions. A user's own suite has none.
    budgets: Mapping[int, int] = field(default_factory=dict)  # by dimension
    library: str = ""  # that a borrowed suite needs. Its `module` is then that library's adapter.
    has_instances: bool = False  # run k has instance k
    has_groups: bool = False  # its functions know which of their variables interact
    runs: int = 25  # of each function, in its protocol
    milestones: tuple[int, ...] = ()  # percents of the budget, each a comparison of its own
    classes: Mapping[str, range] = field(default_factory=dict)  # as in its competition
    numbered: bool = True  # the results call its functions f1, f2 and so on, not by their names

    @property
    def own(self) -> bool:
        """Whether it is a user's own suite."""
        return not self.module

    @property
    def has_fixed_dims(self) -> bool:
        """Whether each function has one dimension of its own, and all are ranked together."""
        return any(entry.dim for entry in self.functions.values())

    def label(self, number: int) -> str:
        """What the results call a function: f4 or its name."""
        return f"f{number}" if self.numbered else self.functions[number].name

    @property
    def function_names(self) -> list[str]:
        return [self.label(number) for number in self.functions]

    @property
    def runnable(self) -> list[int]:
        """The numbers of the functions that a study can have."""
        return [number for number, entry in self.functions.items() if not entry.why_left_out]

    def checkpoint_evaluations(self, budget: int, dim: int) -> tuple[int, ...]:
        """The evaluations at each checkpoint, in the order of their columns."""
        return _evaluations_at(self.checkpoints, budget, dim)

    def usual_budget(self, dim: int) -> int:
        """The evaluations of a run in its protocol."""
        return self.evals_per_dim * dim if self.evals_per_dim else self.budgets[dim]

    def group(self, name: str) -> list[str]:
        return self.function_names if name == "all" else [f"f{n}" for n in self.groups[name]]

    def number_of(self, given: int | str) -> int:
        """The number of the function that is given as 4, as f4 or by its label."""
        if given in self.function_names:
            return list(self.functions)[self.function_names.index(str(given))]
        number = int(given) if str(given).isdecimal() else function_number(str(given))
        if number is None and not self.numbered:
            raise unknown_name("function", str(given), self.function_names)
        if number is None or number not in self.functions:
            raise InputError(
                f"Unknown function {given!r}. The suite has f1 to f{max(self.functions)}."
            )
        return number

    def check_dim(self, dim: int) -> None:
        """Refuse a dimension that the suite lacks."""
        dims = self.possible_dims
        if dim in dims:
            return
        if len(dims) == 1:
            raise InputError(
                f"{self.title} has only D = {dims[0]}, not {dim}. Leave out {option('dim')}."
            )
        if isinstance(dims, range):
            raise InputError(f"The dimension must be from {dims[0]} to {dims[-1]}, not {dim}.")
        raise InputError(f"{self.title} has D = {listed(dims)}, not {dim}. Choose among those.")


@lru_cache
def _evaluations_at(checkpoints: tuple[Checkpoint, ...], budget: int, dim: int) -> tuple[int, ...]:
    return tuple(one.evaluations(budget, dim) for one in checkpoints)


def function_number(name: str) -> int | None:
    """4 for f4, F04, f_4 or $f_{4}$. None for any other kind of name."""
    match = re.fullmatch(r"\$?f(?:unc(?:tion)?)?[ _-]?\{?(\d{1,6})\}?\$?", name, re.IGNORECASE)
    return int(match[1]) if match else None
