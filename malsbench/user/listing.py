"""What a user's file offers, for `malsbench list`."""

import inspect
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from malsbench.errors import InputError
from malsbench.user.algorithm import defaults_of
from malsbench.user.code import code_at
from malsbench.user.inspection import inspect_code
from malsbench.user.loading import LoadedCode, functions_in


class Listed(NamedTuple):
    spec: str  # as --alg or --suite takes it
    summary: str  # the first line of its docstring
    defaults: dict[str, Any] | None  # an algorithm's parameters. None for a suite.


def listed_in(spec: str) -> list[Listed]:
    """The function that `file.py:name` names, or all the algorithms and suites of a file."""
    location, name = spec, ""
    if re.search(r":\w+$", spec):
        location, _, name = spec.rpartition(":")
    _, found = inspect_code(code_at(location, name, Path()), _listed)
    if not found:
        raise InputError(
            f"{spec} has no algorithm and no suite. Write one as def search(problem, rng), or as "
            "def suite(dim)."
        )
    return [one._replace(spec=f"{location}:{one.spec}") for one in found]


def _listed(loaded: LoadedCode) -> list[Listed]:
    """The module's algorithms and suites, told apart by their first parameters."""
    module, named = loaded.module(), loaded.code.function_name
    if named:
        functions = {named: loaded.function()}
    else:
        functions = {name: getattr(module, name) for name in functions_in(module)}
    found = []
    for name, function in functions.items():
        summary = (inspect.getdoc(function) or "").partition("\n")[0]
        defaults = defaults_of(function)
        if _looks_like_a_suite(function) or (named and defaults is None):
            found.append(Listed(name, summary, None))
        elif defaults is not None and _first_parameter(function) != "x":  # that is an objective
            found.append(Listed(name, summary, defaults))
    return found


def _looks_like_a_suite(function: Callable[..., Any]) -> bool:
    return _first_parameter(function).lower() in ("dim", "dimension", "d")


def _first_parameter(function: Callable[..., Any]) -> str:
    try:
        return next(iter(inspect.signature(function).parameters), "")
    except ValueError:
        return ""
