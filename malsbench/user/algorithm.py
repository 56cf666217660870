"""A user's algorithm in Python: a function of `(problem, rng, …)`."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from inspect import Parameter
from pathlib import Path
from typing import Any, NamedTuple

from numba.extending import is_jitted

from malsbench.errors import InputError
from malsbench.files.contents import Contents
from malsbench.files.origin import Origin
from malsbench.user.code import Code
from malsbench.user.failures import CannotRun
from malsbench.user.inspection import inspect_code
from malsbench.user.jitted import compile_search
from malsbench.user.kind import Preparation, Search, through_black_box
from malsbench.user.loading import LoadedCode
from malsbench.user.origins import origin_of
from malsbench.user.parameters import REQUIRED, Parametrised, plain_default
from malsbench.user.snapshot import Snapshot
from malsbench.user.state import seeded_states


@dataclass(frozen=True, eq=False, kw_only=True)
class UserAlgorithm(Parametrised):
    """A user's algorithm in Python, with the parameters that were set."""

    code: Code
    is_compiled: bool = False  # it is under numba.njit
    compile_fault: str = ""  # why numba cannot compile it. Only its Python form can run then.

    def prepare(self, preparation: Preparation) -> Search:
        function = preparation.import_search()
        ready: Callable[..., object]
        if not is_jitted(function):
            ready = partial(function, **self.changes)
        elif preparation.is_debugged:
            ready = partial(function.py_func, **self.changes)
        else:
            ready = compile_search(function, self.name, self.changes)
        return partial(through_black_box, ready)

    def check_runs(self, budgets: Mapping[int, int], is_debugged: bool) -> None:
        if self.compile_fault and not is_debugged:
            raise InputError(self.compile_fault)

    def contents(self) -> Contents:
        return self.code.contents()

    def origin(self, home: Path) -> Origin:
        return origin_of(self.code, home)

    def files(self) -> Snapshot:
        return self.code.snapshot

    def python_code(self) -> Code:
        return self.code

    def could_be_compiled(self) -> bool:
        return not self.is_compiled


def user_algorithm(code: Code, depends_on: Sequence[Path] = ()) -> UserAlgorithm:
    """Load the code once, in another process, so that a fault shows before any run."""
    code, found = inspect_code(code, _examine, depends_on)
    code.seeded = found.seeded
    return UserAlgorithm(
        name=code.label,
        defaults=found.defaults,
        code=code,
        is_compiled=found.is_compiled,
        compile_fault=found.compile_fault,
    )


class _Found(NamedTuple):
    defaults: dict[str, Any]
    seeded: frozenset[str]  # the states of its generators
    is_compiled: bool
    compile_fault: str


def _examine(loaded: LoadedCode) -> _Found:
    """Read the function's parameters, and compile it if it is under numba.njit."""
    function, code = loaded.function(), loaded.code
    defaults = defaults_of(function)
    if defaults is None:
        raise InputError(
            f"{code.label} must take two arguments: def {code.function_name}(problem, rng)."
        )
    states, fault = seeded_states(), ""
    if is_jitted(function) and REQUIRED not in defaults.values():
        try:
            compile_search(function, code.label, {})  # the runs then find it in the shared cache
        except CannotRun as error:
            fault = str(error)
    return _Found(defaults, states, is_jitted(function), fault)


def defaults_of(function: Callable[..., Any]) -> dict[str, Any] | None:
    """The default of each parameter after the first two. None if it cannot take two."""
    try:
        signature = inspect.signature(function)
        taken = signature.bind_partial("problem", "rng").arguments
    except TypeError:
        return None
    except ValueError:
        return {}  # compiled functions may have no signature
    by_name = Parameter.POSITIONAL_OR_KEYWORD, Parameter.KEYWORD_ONLY
    return {
        name: REQUIRED if one.default is Parameter.empty else plain_default(one.default)
        for name, one in signature.parameters.items()
        if name not in taken and one.kind in by_name
    }
