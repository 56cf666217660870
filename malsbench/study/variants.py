"""A variant is an algorithm with its parameters set. The default is one too."""

import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import TypeAlias

import msgspec

from malsbench.algorithms.base import Algorithm
from malsbench.algorithms.registry import canonical_name, default_algorithm
from malsbench.algorithms.revisions import revision
from malsbench.errors import InputError, unknown_name
from malsbench.files.contents import Contents
from malsbench.store.labels import Label
from malsbench.store.manifest import Record
from malsbench.user.algorithm import UserAlgorithm
from malsbench.user.code import Code
from malsbench.user.programs.program import Program
from malsbench.user.rivals.rival import Rival

Foreign: TypeAlias = UserAlgorithm | Program | Rival


@dataclass(frozen=True)
class Variant:
    """An algorithm that takes part in a study, under the label that its results carry."""

    label: Label
    algorithm: Algorithm | Foreign
    digest: str  # of the user's code, or the revision of one of ours
    contents: Contents = Contents()  # noqa: RUF009 (it is frozen)
    grid: tuple[str, ...] = ()  # the parameters that a grid has varied
    timeout: float | None = None  # in seconds, for each of its runs

    @property
    def name(self) -> str:
        return self.label.name

    @property
    def users(self) -> Foreign | None:
        """The algorithm, if it is the user's or another library's."""
        return None if isinstance(self.algorithm, Algorithm) else self.algorithm

    @property
    def code(self) -> Code | None:
        """The algorithm's code, if it is the user's and in Python."""
        return self.algorithm.code if isinstance(self.algorithm, UserAlgorithm) else None

    def record(self) -> Record:
        """What study.json says of it, unless a replay shows more."""
        record = Record(
            self.digest, self.algorithm.settings(), list(self.grid), timeout=self.timeout
        )
        if not self.users:
            return record
        snapshot = self.users.snapshot
        contents = msgspec.structs.replace(self.contents, read=snapshot.digests_read())
        return msgspec.structs.replace(
            record, files=snapshot.names(), contents=contents, last_used=time.time()
        )

    def with_defaults(self) -> "Variant":
        """A user's algorithm with none of its parameters changed."""
        assert self.users is not None
        return replace(self, label=Label(self.name), algorithm=replace(self.users, changes={}))

    def parameter_named(self, given: str) -> str | None:
        """The parameter that `given` spells. Case counts only to tell two apart."""
        names = self.algorithm.parameters()
        found = [given] if given in names else [x for x in names if x.lower() == given.lower()]
        return found[0] if len(found) == 1 else None

    def with_settings(self, settings: Mapping[str, object]) -> "Variant":
        """A copy with those of the settings that this algorithm has."""
        known: dict[str, object] = {}
        for key, value in settings.items():
            if (name := self.parameter_named(key)) in known:
                raise InputError(f"{name} is given twice. Give it once.")
            if name:
                known[name] = value
        if not known:
            return self
        algorithm = self.algorithm.with_settings(known)
        if isinstance(algorithm, Algorithm):
            defaults = default_algorithm(self.name).settings()
            changes = {k: new for k, new in algorithm.settings().items() if new != defaults[k]}
        else:
            changes = dict(algorithm.changes)
        return replace(self, algorithm=algorithm, label=Label.of_variant(self.name, changes))

    def on_grid(self, grid: Mapping[str, Sequence[object]]) -> list["Variant"]:
        """A variant for each combination of the values of those parameters that it has."""
        own = {name: values for key, values in grid.items() if (name := self.parameter_named(key))}
        marked = replace(self, grid=tuple(own))
        return [
            marked.with_settings(dict(zip(own, x, strict=True))) for x in product(*own.values())
        ]


def our_variant(spelled: str) -> Variant:
    name = canonical_name(spelled)
    return Variant(Label(name), default_algorithm(name), revision(name))


def users_variant(algorithm: Foreign) -> Variant:
    contents = algorithm.contents()
    return Variant(Label(algorithm.name), algorithm, contents.digest, contents)


def check_settings(names: Iterable[str], variants: list[Variant]) -> None:
    """A setting goes to the algorithms that have it. One that fits none is a mistake."""
    for name in names:
        if not any(one.parameter_named(name) for one in variants):
            known = [known for one in variants for known in one.algorithm.parameters()]
            if known:
                raise unknown_name("parameter", name, known)
            remedy = f"Leave out {name}."
            if isinstance(variants[0].algorithm, Program):
                remedy = f"Put {{{name}=DEFAULT}} into its command, where the value is to go."
            raise InputError(f"{variants[0].name} has no parameters to set. {remedy}")
