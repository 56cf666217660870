"""A user's own suite: a function of the dimension that returns `malsbench.Function`s.

Every process builds it at one dimension only, so that no problem depends on which others a study
has.
"""

import inspect
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from malsbench.errors import InputError
from malsbench.problem.bounds import MAX_DIM
from malsbench.suites.own import Description, Descriptions, own_suite
from malsbench.suites.suite import Suite
from malsbench.user import state
from malsbench.user.code import Code
from malsbench.user.failures import CannotRun, describe
from malsbench.user.function import Function
from malsbench.user.inspection import inspect_code
from malsbench.user.loading import LoadedCode
from malsbench.user.probing import ProbeFails, Prober, outline_of

MAX_FUNCTIONS = 10_000
PROBED_INSTANCE = 1  # of a suite that has instances
# A suite is described with one seed and checked with another. So a function that draws its data
# only when it is first called, and would have other data in every run, is found out.
_SEED_TO_DESCRIBE, _SEED_TO_CHECK = 0, 1


@dataclass(frozen=True, eq=False)
class OwnFunction:
    """One of a user's functions, as a planned run names it. Only a run's process can call it."""

    code: Code
    suite_dim: int  # at which the suite is built
    description: Description
    seeded: frozenset[str]  # the states of the suite's generators, just after it was built

    @property
    def dim(self) -> int:
        return self.description.variables

    def build(self, loaded: LoadedCode, run: int) -> Function:
        """Build the suite for a run, and return this function. Call it inside `with loaded`."""
        name, label = self.description.name, self.code.label
        function = _build(loaded, self.suite_dim, instance=run).get(name)
        if function is None:
            raise CannotRun(f"{label} has no {name} for run {run}. Use the same names every time.")
        if run == PROBED_INSTANCE or not _has_instances(loaded.function()):
            self.refuse_if(outline_of(function).difference_from(self.description))
        return function

    def refuse_if(self, difference: str | None) -> None:
        """Refuse a suite that gives one process another problem than it gave the first."""
        if difference:
            raise CannotRun(
                f"{self.description.name} of {self.code.label} has {difference} in another "
                "process, so each run would solve another problem. Give a seed to whatever draws "
                "its data, as in np.random.default_rng(1), and draw them as the suite is built. "
                "Name its data files with --depends-on, or with `depends_on` in Python."
            )


@dataclass(eq=False)
class UserSuite:
    """A user's suite, as the process that plans a study knows it."""

    code: Code
    descriptions: Descriptions
    seeded: dict[int, frozenset[str]]  # by dimension
    has_instances: bool
    calls: int  # that all probes so far have made of its functions

    def __post_init__(self) -> None:
        label = self.code.label
        self.suite: Suite = own_suite(
            label if ":" in label else f"python:{label}", self.descriptions
        )

    def orders(self) -> list[list[str]]:
        """The functions' names at each dimension."""
        return [[one.name for one in described] for described in self.descriptions.values()]

    def functions(self) -> dict[tuple[str, int], OwnFunction]:
        """Each function, by its name and the suite's dimension."""
        return {
            (one.name, dim): OwnFunction(self.code, dim, one, self.seeded[dim])
            for dim, described in self.descriptions.items()
            for one in described
        }

    def find_difference(self, dim: int, stored: Sequence[Description]) -> "Difference | None":
        """Probe some functions in a new process, and return the first that is not as stored."""
        _, (difference, calls) = inspect_code(self.code, partial(_find_difference, dim, stored))
        self.calls += calls
        return difference


class Difference(NamedTuple):
    """A function that is not as it was described."""

    name: str
    words: str  # as in "other bounds"


def user_suite(code: Code, dims: Sequence[int], depends_on: Sequence[Path] = ()) -> UserSuite:
    """Build and probe the suite in other processes, twice, to find faults before any run."""
    found = {}
    for dim in dims:
        if not 1 <= dim <= MAX_DIM:
            raise InputError(f"The dimension must be from 1 to {MAX_DIM}, not {dim}.")
        code, found[dim] = inspect_code(code, partial(_describe, dim), depends_on)
    suite = UserSuite(
        code=code,
        descriptions={dim: one.descriptions for dim, one in found.items()},
        seeded={dim: one.seeded for dim, one in found.items()},
        has_instances=any(one.has_instances for one in found.values()),
        calls=sum(one.calls for one in found.values()),
    )
    for dim, described in suite.descriptions.items():
        if difference := suite.find_difference(dim, described):
            suite.functions()[difference.name, dim].refuse_if(difference.words)
    return suite


class _Described(NamedTuple):
    """What one process has found out about a suite at one dimension."""

    descriptions: list[Description]
    seeded: frozenset[str]
    has_instances: bool
    calls: int


def _describe(dim: int, loaded: LoadedCode) -> _Described:
    probers = [Prober(one) for one in _build(loaded, dim, PROBED_INSTANCE).values()]
    seeded = state.seeded_states()
    _seed_all(_SEED_TO_DESCRIBE)
    descriptions = [prober.describe() for prober in probers]
    calls = sum(prober.calls for prober in probers)
    return _Described(descriptions, seeded, _has_instances(loaded.function()), calls)


def _find_difference(
    dim: int, stored: Sequence[Description], loaded: LoadedCode
) -> tuple[Difference | None, int]:
    """The first function that is not as stored, and the calls that were made."""
    functions, calls = _build(loaded, dim, PROBED_INSTANCE), 0
    _seed_all(_SEED_TO_CHECK)
    for one in stored:
        if one.name not in functions:
            return Difference(one.name, "no definition"), calls
        prober = Prober(functions[one.name])
        try:
            words = prober.difference_from(one)
        except ProbeFails as error:
            raise InputError(
                f"{one.name} fails at a point where it has had a value: {error}. Nothing was "
                "changed. Mend that, and repeat the command."
            ) from None
        calls += prober.calls
        if words:
            return Difference(one.name, words), calls
    return None, calls


def _seed_all(seed: int) -> None:
    state.seed_global_generators(seed)
    state.seed_generators(seed, state.seeded_states(), state.find_generators())


def _has_instances(suite: Callable[..., Any]) -> bool:
    try:
        return "instance" in inspect.signature(suite).parameters
    except ValueError:  # compiled functions may have no signature
        return False


def _build(loaded: LoadedCode, dim: int, instance: int) -> dict[str, Function]:
    """Call the user's suite, check what it returns, and give its functions by their names."""
    suite, label = loaded.function(), loaded.code.label
    keywords = {"instance": instance} if _has_instances(suite) else {}
    _check_signature(suite, loaded.code, keywords)
    state.seed_global_generators(instance if keywords else 0)
    try:
        returned = suite(dim, **keywords)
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
    return {function.name: function for function in functions}


def _check_signature(suite: Any, code: Code, keywords: dict[str, int]) -> None:
    try:
        inspect.signature(suite).bind("dim", **keywords)
    except TypeError:
        name = code.function_name
        raise InputError(
            f"{code.label} must take the dimension: def {name}(dim), or def {name}(dim, instance)."
        ) from None
    except ValueError:
        pass  # compiled functions may have no signature
