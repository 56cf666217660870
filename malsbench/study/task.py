"""One run, with all that a worker needs for it."""

import math
import re
from typing import NamedTuple

from malsbench.store.protocol import Protocol, RunKey
from malsbench.study.variants import Variant
from malsbench.suites.borrowed.function import BorrowedFunction
from malsbench.suites.function import SuiteFunction
from malsbench.user.code import Code
from malsbench.user.snapshot import Snapshot
from malsbench.user.suite import OwnFunction


class Task(NamedTuple):
    """A planned run."""

    variant: Variant
    function_name: str
    function: SuiteFunction | BorrowedFunction | OwnFunction
    dim: int  # under which the run is filed
    run: int
    protocol: Protocol
    remember: bool = True
    keep_point: bool = False
    keep_curve: bool = True  # and what it logs and notes
    checks_problem: bool = False  # its worker is on another machine, which may have other data
    timeout: float | None = None  # seconds
    stall_seconds: float = math.inf  # without an evaluation, after which the run is named
    stop_after: int = 0  # evaluations. It is set for a replay, which still sees the whole budget.
    is_debugged: bool = False  # an algorithm under numba.njit then runs in its Python form
    name_prefix: str = ""  # keeps a run that is not stored from overwriting a stored run's files

    @property
    def key(self) -> RunKey:
        return RunKey(str(self.variant.label), self.function_name, self.dim, self.run)

    @property
    def name(self) -> str:
        """As in f4-d50-run3, or step=0.1-f4-d50-run3 for a variant. It is safe in a file's name."""
        parts = [*self.variant.label.settings, self.function_name, f"d{self.dim}", f"run{self.run}"]
        return self.name_prefix + re.sub(r"[^\w.=-]", "_", "-".join(parts))

    @property
    def budget(self) -> int:
        return self.protocol.budget(self.dim)

    @property
    def cost(self) -> float:
        """Roughly the nanoseconds that it takes."""
        return self.budget * self.variant.algorithm.evaluation_cost(self.dim)

    @property
    def algorithms_code(self) -> Code | None:
        return self.variant.code

    @property
    def own_function(self) -> OwnFunction | None:
        return self.function if isinstance(self.function, OwnFunction) else None

    @property
    def has_users_code(self) -> bool:
        return bool(self.own_function) or self.variant.algorithm.is_users

    def python_code(self) -> dict[str, Code]:
        """The user's algorithm and suite by their labels, as far as they are in Python."""
        found = self.algorithms_code, self.own_function and self.own_function.code
        return {code.label: code for code in found if code}

    @property
    def needs_own_process(self) -> bool:
        """Whether it runs other code than ours, or may have to be killed."""
        is_all_ours = self.variant.algorithm.is_ours and isinstance(self.function, SuiteFunction)
        return not is_all_ours or self.timeout is not None

    def snapshots(self) -> list[Snapshot]:
        """The copies of the user's files that it uses."""
        found = [self.variant.algorithm.files()]
        return found + ([self.own_function.code.snapshot] if self.own_function else [])
