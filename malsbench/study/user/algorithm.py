"""A user's function of `(problem, rng, …)`, with the same face as our algorithms."""

import inspect
import math
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from inspect import Parameter
from pathlib import Path
from typing import Any, Self

from malsbench.errors import InputError, listed, unknown_name
from malsbench.study.user.loading import Code, find_code, load

_PYTHON_COST = 10_000.0  # nanoseconds for an evaluation
_WORDS = {"true": True, "false": False, "none": None}


@dataclass(frozen=True)
class UserAlgorithm:
    code: Code
    function_name: str
    changes: tuple[tuple[str, Any], ...] = ()  # the parameters that differ from their defaults

    @property
    def name(self) -> str:
        return f"{self.code.stem}:{self.function_name}"

    def function(self) -> Callable[..., object]:
        module = load(self.code)
        function: Callable[..., object] | None = getattr(module, self.function_name, None)
        if not callable(function):
            names = [name for name, item in vars(module).items() if inspect.isfunction(item)]
            raise unknown_name(f"function in {self.code.location}:", self.function_name, names)
        return function

    def parameters(self) -> dict[str, Any]:
        """The default of each parameter after the first two, or `Parameter.empty`."""
        try:
            signature = inspect.signature(self.function())
            taken = signature.bind_partial("problem", "rng").arguments
        except TypeError:
            raise InputError(
                f"{self.name} must take two arguments: def {self.function_name}(problem, rng)."
            ) from None
        except InputError:
            raise
        except ValueError:
            return {}  # compiled functions may have no signature
        by_name = Parameter.POSITIONAL_OR_KEYWORD, Parameter.KEYWORD_ONLY
        return {
            name: one.default
            for name, one in signature.parameters.items()
            if name not in taken and one.kind in by_name
        }

    def with_settings(self, settings: Mapping[str, object]) -> Self:
        defaults = self.parameters()
        given = {name: _typed(name, value, defaults[name]) for name, value in settings.items()}
        values = dict(self.changes) | given
        changes = {name: v for name, v in values.items() if not _same(v, defaults[name])}
        return replace(self, changes=tuple(sorted(changes.items())))

    def settings(self) -> dict[str, Any]:
        """For study.json. A default that is no plain value is in the file's digest alone."""
        values = self.parameters() | dict(self.changes)
        if lacking := [name for name, value in values.items() if value is Parameter.empty]:
            raise InputError(
                f"{self.name} has no default for {listed(lacking)}. Give it one in the file, or "
                f"use --set {lacking[0]}=VALUE."
            )
        return {name: value for name, value in values.items() if is_plain(value)}

    def check_dim(self, dim: int) -> None:
        """Any dimension may be tried."""

    def evaluation_cost(self, dim: int) -> float:
        return _PYTHON_COST + dim


def load_user_algorithm(spec: str, folder: Path) -> UserAlgorithm:
    """`file.py:name` or `package.module:name`, checked now rather than in every run."""
    location, _, name = spec.rpartition(":")
    if not location or not name.isidentifier():
        raise InputError(f"{spec!r} names no function. Write file.py:name or package.module:name.")
    algorithm = UserAlgorithm(find_code(location, folder), name)
    algorithm.parameters()
    return algorithm


def algorithms_in(spec: str) -> list[UserAlgorithm]:
    """The function that `file.py:name` names, or all of a file's that look like algorithms."""
    if re.search(r":\w+$", spec):
        return [load_user_algorithm(spec, Path())]
    code = find_code(spec, Path())
    module, found = load(code), []
    for name, item in vars(module).items():
        if inspect.isfunction(item) and item.__module__ == module.__name__ and name[0] != "_":
            with suppress(TypeError):
                inspect.signature(item).bind_partial("problem", "rng")
                found.append(UserAlgorithm(code, name))
    if not found:
        raise InputError(f"{spec} has no algorithm. Write one as def search(problem, rng).")
    return found


def is_plain(value: object) -> bool:
    return value is None or isinstance(value, int | float | str)


def _same(value: object, default: object) -> bool:
    return is_plain(default) and value == default


def _typed(name: str, given: object, default: object) -> Any:
    """The value in its default's type. Without a plain default, in the type that it looks like."""
    text = str(given).strip()
    if not is_plain(given) or re.search(r"[\[\],\n]", text):
        raise InputError(f"{name} must be a number, true, false or a word, not {given!r}.")
    if isinstance(default, str):
        return text
    value = _WORDS.get(text.lower(), _number(text))
    if isinstance(default, bool):
        if not isinstance(value, bool):
            raise InputError(f"{name} must be true or false, not {given!r}.")
    elif isinstance(default, int | float):
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise InputError(f"{name} must be a number, not {given!r}.")
        return int(value) if isinstance(default, int) and value % 1 == 0 else float(value)
    elif isinstance(default, list | tuple | dict | set) or (
        callable(default) and default is not Parameter.empty
    ):
        raise InputError(f"{name} is a {type(default).__name__}. Change it in the file.")
    return value


def _number(text: str) -> int | float | str:
    for kind in (int, float):
        with suppress(ValueError, OverflowError):
            if not math.isnan(value := kind(text)):
                return value
    return text
