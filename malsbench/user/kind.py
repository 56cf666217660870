"""What a study asks of every kind of algorithm: ours, a user's, a program or another library's.

A run calls `prepare(preparation)`, which is not timed, and then the search that this returns.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any, ClassVar, NamedTuple, Self, TypeAlias

import numpy as np

from malsbench.files.contents import Contents
from malsbench.files.origin import Origin
from malsbench.problem.batches import AllAtOnce, compiled_calls
from malsbench.problem.counting import CountedProblem
from malsbench.problem.direct import direct_evaluate
from malsbench.user.black_box import BlackBox, Calls
from malsbench.user.code import Code
from malsbench.user.failures import SearchEnd
from malsbench.user.snapshot import Snapshot
from malsbench.user.supervision import supervise


class Preparation(NamedTuple):
    """What an algorithm may need in order to get ready."""

    import_search: Callable[[], Any]  # imports the user's code, and gives the algorithm's function
    seed: int  # for code that ignores `rng`, so that it repeats too
    is_debugged: bool


class Arena(NamedTuple):
    """What one search works with."""

    problem: CountedProblem
    rng: np.random.Generator
    calls: Calls
    name: str  # of the run
    scratch: Path
    in_python: bool  # the objective is
    all_at_once: AllAtOnce | None  # evaluates a batch, if the objective takes one
    give_up: Callable[[SearchEnd], None] | None  # takes the ending of a search that will not return

    def black_box(self) -> BlackBox:
        return BlackBox(self.problem, self.calls, self.name, self.in_python, self.all_at_once)


Search: TypeAlias = Callable[[Arena], SearchEnd]


def through_black_box(function: Callable[..., object], arena: Arena) -> SearchEnd:
    """Search with a function of `(problem, rng)`."""
    box = arena.black_box()
    return supervise(partial(function, box, arena.rng), box, arena.calls, arena.give_up)


class AlgorithmKind(ABC):
    """An algorithm of any kind, with its parameters set."""

    is_ours: ClassVar[bool] = False  # it may run in a worker's own process, and needs no replay
    is_users: ClassVar[bool] = True  # it may write files, and it sees variables that are fixed

    name: str
    changes: Mapping[str, Any]  # the parameters that differ from their defaults

    @abstractmethod
    def prepare(self, preparation: Preparation) -> Search:
        """Import and compile all that is its own, and return its search."""

    @abstractmethod
    def parameters(self) -> Mapping[str, Any]:
        """Its parameters, by their names."""

    @abstractmethod
    def settings(self) -> dict[str, Any]:
        """The values of its parameters, for study.json."""

    @abstractmethod
    def with_settings(self, settings: Mapping[str, object]) -> Self:
        """A copy with some of its parameters changed."""

    @abstractmethod
    def with_defaults(self) -> Self:
        """A copy with none of its parameters changed."""

    @abstractmethod
    def contents(self) -> Contents:
        """The digests that tell its revisions apart."""

    @abstractmethod
    def evaluation_cost(self, dim: int) -> float:
        """Roughly the nanoseconds for an evaluation. It weighs the progress bar."""

    @abstractmethod
    def check_runs(self, budgets: Mapping[int, int], is_debugged: bool) -> None:
        """Refuse it before a study if it cannot run. `budgets` has the budget at each dimension."""

    def load_kernels(self) -> None:
        """Load or compile what it needs of ours. A worker does that once for all its runs."""
        compiled_calls()
        direct_evaluate()

    def origin(self, home: Path) -> Origin:
        """Where its code lies, as seen from a study's folder."""
        return Origin("")

    def files(self) -> Snapshot:
        """The copies of the user's files that it uses."""
        return Snapshot("")

    def python_code(self) -> Code | None:
        """Its code, if that is the user's and in Python."""
        return None

    def may_note_groups(self) -> bool:
        return True

    def may_exit(self) -> bool:
        """Whether it may end the process that it runs in, so that even --debug needs another."""
        return False

    def could_be_compiled(self) -> bool:
        """Whether numba.njit might speed it up."""
        return False

    def how_to_add(self, parameter: str) -> str:
        """What to do about a setting, if it has no parameters at all."""
        return f"Leave out {parameter}."
