"""A user's own suite: a function of the dimension that returns `malsbench.Function`s."""

import inspect
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from malsbench.errors import InputError
from malsbench.problem.bounds import MAX_DIM
from malsbench.suites.own import Description, Descriptions, own_suite
from malsbench.suites.suite import Suite
from malsbench.user.code import Code
from malsbench.user.failures import CannotRun, describe
from malsbench.user.function import Function
from malsbench.user.inspection import inspect_code
from malsbench.user.loading import LoadedCode
from malsbench.user.probing import description_of
from malsbench.user.state import generator_states, seed_global_generators

MAX_FUNCTIONS = 10_000


@dataclass(frozen=True, eq=False)
class UserSuite:
    """A user's suite, as the process that plans a study knows it."""

    code: Code
    descriptions: Descriptions
    suite: Suite

    def orders(self) -> list[list[str]]:
        """The functions' names at each dimension."""
        return [[one.name for one in described] for described in self.descriptions.values()]


@dataclass(frozen=True, eq=False)
class OwnFunction:
    """One of a user's functions, as a planned run names it. Only a worker can call it."""

    code: Code
    dims: tuple[int, ...]  # at which the suite is built, in this order
    description: Description

    @property
    def dim(self) -> int:
        return self.description.variables


def user_suite(code: Code, dims: Sequence[int], depends_on: Sequence[Path] = ()) -> UserSuite:
    """Build and probe the suite in another process, twice, to find faults before any run."""
    for dim in dims:
        if not 1 <= dim <= MAX_DIM:
            raise InputError(f"The dimension must be from 1 to {MAX_DIM}, not {dim}.")
    _, (again, _) = inspect_code(code, partial(_describe_all, dims))
    code, (descriptions, states) = inspect_code(code, partial(_describe_all, dims), depends_on)
    code.seeded = states
    for dim, described in descriptions.items():
        by_name = {one.name: one for one in again[dim]}
        for one in described:
            check_is_same(code, one, by_name.get(one.name))
    name = code.label if ":" in code.label else f"python:{code.label}"
    return UserSuite(code, descriptions, own_suite(name, descriptions))


def check_is_same(code: Code, expected: Description, found: Description | None) -> None:
    """Refuse a suite that gives one process another problem than it gave the first."""
    if difference := found.difference_from(expected) if found else "no definition":
        raise CannotRun(
            f"{expected.name} of {code.label} has {difference} in another process, so each worker "
            "would solve another problem. Give a seed to whatever draws it, as in "
            "np.random.default_rng(1), and name its data files with --depends-on."
        )


def _describe_all(dims: Sequence[int], loaded: LoadedCode) -> tuple[Descriptions, frozenset[str]]:
    built, states = build_suite(loaded, dims), generator_states()
    return {dim: list(map(description_of, built[dim])) for dim in dims}, states


def build_suite(loaded: LoadedCode, dims: Sequence[int]) -> dict[int, list[Function]]:
    """The functions at each dimension. Call this inside `with loaded`."""
    suite = loaded.function()
    _check_signature(suite, loaded.code)
    return {dim: _functions_at(suite, loaded.code.label, dim) for dim in dims}


def _functions_at(suite: Any, label: str, dim: int) -> list[Function]:
    """Call the user's suite, and check what it returns."""
    seed_global_generators(0)
    try:
        returned = suite(dim)
        functions = list(returned) if isinstance(returned, Iterable) else [returned]
    except (Exception, SystemExit) as error:
        raise InputError(f"{label} fails at D = {dim}: {describe(error)}") from None
    wrong = [type(one).__name__ for one in functions if not isinstance(one, Function)]
    if wrong or not 0 < len(functions) <= MAX_FUNCTIONS:
        found = f"a {wrong[0]}" if wrong else f"{len(functions)} functions"
        raise InputError(
            f"{label} must return a list of 1 to {MAX_FUNCTIONS} malsbench.Function(name, fun, "
            f"bounds), but at D = {dim} it gave {found}."
        )
    seen = set()
    for function in functions:
        if function.name.lower() in seen:
            raise InputError(f"{label} has two functions called {function.name}. Rename one.")
        seen.add(function.name.lower())
    return functions


def _check_signature(suite: Any, code: Code) -> None:
    try:
        inspect.signature(suite).bind("dim")
    except TypeError:
        raise InputError(
            f"{code.label} must take the dimension alone: def {code.function_name}(dim)."
        ) from None
    except ValueError:
        pass  # compiled functions may have no signature
