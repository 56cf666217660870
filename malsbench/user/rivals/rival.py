"""An algorithm of another library, named as LIBRARY.NAME."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from malsbench.algorithms.registry import LIBRARIES
from malsbench.errors import InputError, unknown_name
from malsbench.files.contents import Contents
from malsbench.system.optional import require
from malsbench.user.code import code_at
from malsbench.user.inspection import inspect_code
from malsbench.user.interface import Problem
from malsbench.user.loading import LoadedCode
from malsbench.user.parameters import Opaque, Parametrised
from malsbench.user.programs.protocol import draw_seed
from malsbench.user.snapshot import Snapshot

_LIBRARYS_DEFAULT = Opaque("(the library's default)")


@dataclass(frozen=True, eq=False, kw_only=True)
class Rival(Parametrised):
    """One of a library's algorithms, with the options that were set."""

    library: str
    method: str
    version: str  # of the library, which is its revision

    @property
    def snapshot(self) -> Snapshot:
        """It has no files of the user's."""
        return Snapshot("")

    def contents(self) -> Contents:
        return Contents(files=self.version)

    def load(self) -> Callable[..., None]:
        """Import the library, and return the algorithm as a function of `(problem, rng, …)`."""
        if _version_of(self.library) != self.version:
            raise InputError(f"A worker has another version of {self.library} than {self.version}.")
        return partial(_search, import_module(_adapter_of(self.library)), self.method)


def rival_named(spelled: str) -> Rival:
    """The rival LIBRARY.NAME, in any case. Its library is only imported in another process."""
    library, _, given = spelled.partition(".")
    library = library.lower()
    version = _version_of(library)
    method, options = _ask_adapter(library, partial(_find, library, given))
    defaults = dict.fromkeys(options, _LIBRARYS_DEFAULT)
    return Rival(
        name=f"{library}.{method}",
        defaults=defaults,
        library=library,
        method=method,
        version=version,
    )


def names_in(library: str) -> list[str]:
    """The names of all of a library's algorithms."""
    _version_of(library)
    names: list[str] = _ask_adapter(library, _names)
    return names


def _version_of(library: str) -> str:
    return require(LIBRARIES[library].distribution, f"An algorithm of {library}")


def _adapter_of(library: str) -> str:
    return f"{__package__}.{library}"


def _ask_adapter(library: str, question: Callable[[LoadedCode], Any]) -> Any:
    code = code_at(_adapter_of(library), "solve", Path(__file__).parents[2] / "configs")
    return inspect_code(code, question)[1]


def _names(loaded: LoadedCode) -> list[str]:
    return list(loaded.module().names())


def _find(library: str, given: str, loaded: LoadedCode) -> tuple[str, list[str]]:
    """The library's own spelling of a name, and the names of that algorithm's options."""
    names = _names(loaded)
    found = [given] if given in names else [x for x in names if x.lower() == given.lower()]
    if not found:
        raise unknown_name(f"algorithm in {library}:", given, names)
    return found[0], list(loaded.module().option_names(found[0]))


def _search(
    adapter: ModuleType, method: str, problem: Problem, rng: np.random.Generator, /, **options: Any
) -> None:
    """Let a library search on the unit cube, again and again until the budget is spent.

    So one step size suits variables of any width. Points outside the cube are clipped.
    """
    lower, upper, widths = problem.lower, problem.upper, problem.upper - problem.lower

    def objective(shares: Any) -> Any:
        return problem(np.minimum(np.maximum(lower + widths * np.asarray(shares), lower), upper))

    while (spent := problem.evaluations) < problem.max_evals:
        seed = draw_seed(rng)
        adapter.solve(method, objective, problem.dim, problem.max_evals - spent, seed, options)
        if problem.evaluations == spent:
            return
