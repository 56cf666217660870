"""The parameters of a user's algorithm or program: their defaults, and the values that are set."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

from malsbench.errors import InputError, listed
from malsbench.user.kind import AlgorithmKind
from malsbench.validation import TRUTH, checked, described, value_of

_NUMBER = described(int | float, "a number")
_PYTHON_COST = 10_000.0  # nanoseconds for an evaluation, as a first guess for the progress bar


class Opaque(NamedTuple):
    """Stands for a default that is no number, truth value or text."""

    text: str
    fixed_kind: str = ""  # such as "list", if no value from the command line could replace it


REQUIRED = Opaque("(required)")


@dataclass(frozen=True, eq=False, kw_only=True)
class Parametrised(AlgorithmKind):
    """What all the kinds of algorithm share that are not ours."""

    name: str
    defaults: Mapping[str, Any]  # plain values, or Opaque
    changes: Mapping[str, Any] = field(default_factory=dict)  # those that differ from the defaults

    def parameters(self) -> Mapping[str, Any]:
        return self.defaults

    def with_settings(self, settings: Mapping[str, object]) -> Self:
        given = {name: _typed(name, value, self.defaults[name]) for name, value in settings.items()}
        values = {**self.changes, **given}
        changes = {name: x for name, x in values.items() if x != self.defaults[name]}
        return replace(self, changes=changes)

    def settings(self) -> dict[str, Any]:
        """The values for study.json. A default that is no plain value is in the revision alone."""
        values = {**self.defaults, **self.changes}
        if lacking := [name for name, value in values.items() if value == REQUIRED]:
            raise InputError(
                f"{self.name} has no default for {listed(lacking)}. Give it one in the file, or "
                f"write [{lacking[0]}=VALUE] after the algorithm's name."
            )
        return {name: value for name, value in values.items() if not isinstance(value, Opaque)}

    def with_defaults(self) -> Self:
        return replace(self, changes={})

    def evaluation_cost(self, dim: int) -> float:
        return _PYTHON_COST + dim


def check_name(owner: str, name: str) -> None:
    """Refuse a name that could not stand in a label. `owner` is as in "A program"."""
    if not re.fullmatch(r"\w[\w.+-]*", name):
        raise InputError(f"{owner}'s name is made of letters, digits and . _ + -, not {name!r}.")


def plain_default(default: object) -> Any:
    """A default as a value of Python's own types, or else as an Opaque."""
    if default is None:
        return None
    if isinstance(default, str):
        return str.__str__(default)[:]  # of a subclass, the text alone
    for kind in (bool, int, float):
        if isinstance(default, kind):
            return kind(default)
    fixed = isinstance(default, list | tuple | dict | set) or callable(default)
    return Opaque(str(default).lower(), type(default).__name__ if fixed else "")


def _typed(name: str, given: object, default: object) -> Any:
    """The value in its default's type. Without a plain default, in the type that it looks like."""
    text = str(given).strip()
    if isinstance(given, list | dict) or callable(given) or re.search(r"[\[\],\n]", text):
        raise InputError(f"{name} must be a number, true, false or a word, not {given!r}.")
    if isinstance(default, str):
        return text
    if isinstance(default, bool):
        return checked(name, text, TRUTH, from_text=True)
    if isinstance(default, int | float):
        number = checked(name, text, _NUMBER, from_text=True)
        return number if isinstance(default, int) else float(number)
    if isinstance(default, Opaque) and default.fixed_kind:
        raise InputError(f"{name} is a {default.fixed_kind}. Change it in the file.")
    return value_of(text)
