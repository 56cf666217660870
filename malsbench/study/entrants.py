"""An entrant is an algorithm with its parameters set, under the label that its results carry."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from malsbench.algorithms.base import Algorithm
from malsbench.algorithms.registry import canonical_name, default_algorithm
from malsbench.algorithms.revisions import revision
from malsbench.errors import InputError, unknown_name
from malsbench.store.labels import variant_label
from malsbench.user.algorithm import UserAlgorithm
from malsbench.user.programs.program import Program


@dataclass(frozen=True)
class Entrant:
    """An algorithm that takes part in a study, with its label and its revision."""

    name: str  # without the settings
    algorithm: Algorithm | UserAlgorithm | Program
    revision: str
    label: str

    @property
    def users(self) -> UserAlgorithm | Program | None:
        """The algorithm, if it is the user's."""
        return None if isinstance(self.algorithm, Algorithm) else self.algorithm

    def entry(self) -> dict[str, Any]:
        """What study.json says of it."""
        entry: dict[str, Any] = {"revision": self.revision, "parameters": self.algorithm.settings()}
        if self.users:
            entry["files"] = self.users.snapshot.names()
        return entry

    def parameter_named(self, given: str) -> str | None:
        """The parameter that `given` spells. Case counts only to tell two apart."""
        names = self.algorithm.parameters()
        found = [given] if given in names else [x for x in names if x.lower() == given.lower()]
        return found[0] if len(found) == 1 else None

    def with_settings(self, settings: Mapping[str, object]) -> "Entrant":
        """A copy with those of the settings that this algorithm has."""
        known = {name: settings[key] for key in settings if (name := self.parameter_named(key))}
        if not known:
            return self
        algorithm = self.algorithm.with_settings(known)
        if isinstance(algorithm, Algorithm):
            defaults = default_algorithm(self.name).settings()
            changes = {k: new for k, new in algorithm.settings().items() if new != defaults[k]}
        else:
            changes = dict(algorithm.changes)
        return replace(self, algorithm=algorithm, label=variant_label(self.name, changes))


def our_entrant(spelled: str) -> Entrant:
    name = canonical_name(spelled)
    return Entrant(name, default_algorithm(name), revision(name), name)


def users_entrant(algorithm: UserAlgorithm | Program) -> Entrant:
    return Entrant(algorithm.name, algorithm, algorithm.revision(), algorithm.name)


def check_settings(names: Iterable[str], entrants: list[Entrant]) -> None:
    """A setting goes to the algorithms that have it. One that fits none is a mistake."""
    for name in names:
        if not any(one.parameter_named(name) for one in entrants):
            known = [known for one in entrants for known in one.algorithm.parameters()]
            if known:
                raise unknown_name("parameter", name, known)
            remedy = f"Leave out {name}."
            if isinstance(entrants[0].algorithm, Program):
                remedy = f"Put {{{name}=DEFAULT}} into its command, where the value is to go."
            raise InputError(f"{entrants[0].name} has no parameters to set. {remedy}")
