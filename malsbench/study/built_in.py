"""One of our own algorithms, as a study sees it."""

from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from time import perf_counter
from typing import Any, Self

import numpy as np

from malsbench.algorithms.base import Algorithm
from malsbench.algorithms.registry import canonical_name, default_algorithm
from malsbench.algorithms.revisions import revision
from malsbench.files.contents import Contents
from malsbench.numerics.code_cache import turn_to_compile
from malsbench.problem.counting import new_problem
from malsbench.problem.user_objective import UserObjective
from malsbench.user.failures import CannotRun, SearchEnd
from malsbench.user.kind import AlgorithmKind, Arena, Preparation, Search

_WARM_UP_DIM, _WARM_UP_EVALS = 8, 10_000  # enough to reach each of an algorithm's kernels


@dataclass(frozen=True)
class BuiltIn(AlgorithmKind):
    """An algorithm of the registry, with the revision that the planning process has of it."""

    is_ours, is_users = True, False

    name: str
    algorithm: Algorithm
    changes: Mapping[str, Any]
    revision: str

    def prepare(self, preparation: Preparation) -> Search:
        return self._search

    def _search(self, arena: Arena) -> SearchEnd:
        started = perf_counter()
        for groups in self.algorithm.search(arena.problem, arena.rng):
            if groups is not None:
                arena.calls.groups.note(groups)
        return SearchEnd(perf_counter() - started)

    def parameters(self) -> Mapping[str, Any]:
        return self.algorithm.parameters()

    def settings(self) -> dict[str, Any]:
        return self.algorithm.settings()

    def with_settings(self, settings: Mapping[str, object]) -> Self:
        algorithm = self.algorithm.with_settings(settings)
        defaults = default_algorithm(self.name).settings()
        changes = {name: x for name, x in algorithm.settings().items() if x != defaults[name]}
        return replace(self, algorithm=algorithm, changes=changes)

    def with_defaults(self) -> Self:
        return replace(self, algorithm=default_algorithm(self.name), changes={})

    def contents(self) -> Contents:
        return Contents(files=self.revision)

    def evaluation_cost(self, dim: int) -> float:
        return self.algorithm.evaluation_cost(dim)

    def check_runs(self, budgets: Mapping[int, int], is_debugged: bool) -> None:
        for dim in budgets:
            self.algorithm.check_dim(dim)

    def load_kernels(self) -> None:
        if revision(self.name) != self.revision:
            raise CannotRun(f"A worker has other code for {self.name}. Install ours there.")
        warm_up(self.name)

    def may_note_groups(self) -> bool:
        return self.algorithm.notes_groups


def built_in(spelled: str) -> BuiltIn:
    """Our algorithm of this name, in any of its spellings."""
    name = canonical_name(spelled)
    return BuiltIn(name, default_algorithm(name), {}, revision(name))


@cache
def warm_up(name: str) -> None:
    """Load or compile the kernels of one of our algorithms."""
    upper = np.ones(_WARM_UP_DIM)
    bowl = UserObjective(lambda x: float(x @ x + x[0] * x[1]), (), upper, np.arange(len(upper)))
    problem = new_problem(bowl.objective, -upper, upper, _WARM_UP_EVALS)
    with turn_to_compile(name):
        deque(default_algorithm(name).search(problem, np.random.default_rng(0)), maxlen=0)
