"""A user's own suite: a function of the dimension that returns `malsbench.Function`s."""

import hashlib
import inspect
import random
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from malsbench.algorithms.revisions import DIGEST_LENGTH
from malsbench.errors import InputError
from malsbench.problem.bounds import MAX_DIM, checked_bounds
from malsbench.suites.own import Description, Descriptions, own_suite
from malsbench.suites.suite import Suite
from malsbench.user.code import Code
from malsbench.user.faults import describe
from malsbench.user.function import Function
from malsbench.user.imports import is_local
from malsbench.user.inspection import inspect_code
from malsbench.user.loading import LoadedCode

MAX_FUNCTIONS = 10_000


@dataclass(frozen=True, eq=False)
class UserSuite:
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
    description: Description

    @property
    def dim(self) -> int:
        return self.description.variables


def user_suite(code: Code, dims: Sequence[int], depends_on: Sequence[Path] = ()) -> UserSuite:
    """Call the suite at each dimension, in another process, to find faults before any run."""
    for dim in dims:
        if not 1 <= dim <= MAX_DIM:
            raise InputError(f"The dimension must be from 1 to {MAX_DIM}, not {dim}.")
    code, descriptions = inspect_code(code, partial(_describe_all, dims), depends_on)
    name = code.label if ":" in code.label else f"python:{code.label}"
    return UserSuite(code, descriptions, own_suite(name, descriptions))


def _describe_all(dims: Sequence[int], loaded: LoadedCode) -> Descriptions:
    return {dim: list(map(description_of, functions_at(loaded, dim))) for dim in dims}


def description_of(function: Function) -> Description:
    lower, upper = checked_bounds(function.bounds)
    digest = hashlib.sha256(np.r_[lower, upper].astype("<f8").tobytes()).hexdigest()
    minimum = None if function.minimum is None else float(function.minimum)
    ends = float(lower.min()), float(upper.max())
    return Description(function.name[:], len(lower), minimum, *ends, digest[:DIGEST_LENGTH])


def functions_at(loaded: LoadedCode, dim: int) -> list[Function]:
    """Call the user's suite, and check what it returns. Call this inside `with loaded`."""
    label = loaded.code.label
    with _repeatable():
        suite = loaded.function()
    _check_signature(suite, loaded.code)
    try:
        with _repeatable():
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


@contextmanager
def _repeatable() -> Iterator[None]:
    """Every worker builds the suite anew, and all must get the same shifts and rotations.

    So the global generators are seeded, and a new generator without a seed is refused.
    """
    random.seed(0)
    np.random.seed(0)
    make_generator = np.random.default_rng

    def seeded_only(seed: Any = None) -> np.random.Generator:
        building = np.random.default_rng is seeded_only
        if seed is None and building and is_local(sys._getframe(1).f_code.co_filename):
            raise InputError(
                "default_rng() has no seed, so each worker would build other problems. Give it "
                "one. For noise, use np.random.normal and its like, which every run seeds"
            )
        return make_generator(seed)

    np.random.default_rng = seeded_only
    try:
        yield
    finally:
        np.random.default_rng = make_generator
