"""A variant is an algorithm with its parameters set. The default is one too."""

import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import msgspec

from malsbench.errors import InputError, unknown_name
from malsbench.files.contents import Contents
from malsbench.store.labels import Label
from malsbench.store.manifest import Record
from malsbench.user.code import Code
from malsbench.user.kind import AlgorithmKind


@dataclass(frozen=True)
class Variant:
    """An algorithm that takes part in a study, under the label that its results carry."""

    algorithm: AlgorithmKind
    contents: Contents
    grid: tuple[str, ...] = ()  # the parameters that a grid has varied
    timeout: float | None = None  # in seconds, for each of its runs

    @cached_property
    def label(self) -> Label:
        return Label.of_variant(self.name, self.algorithm.changes)

    @property
    def name(self) -> str:
        return self.algorithm.name

    @property
    def digest(self) -> str:
        """Of the user's code, or the revision of one of ours."""
        return self.contents.digest

    @property
    def code(self) -> Code | None:
        return self.algorithm.python_code()

    def record(self) -> Record:
        """What study.json says of it, unless a replay shows more."""
        record = Record(
            self.digest, self.algorithm.settings(), list(self.grid), timeout=self.timeout
        )
        if self.algorithm.is_ours:
            return record
        files = self.algorithm.files()
        contents = msgspec.structs.replace(self.contents, read=files.digests_read())
        return msgspec.structs.replace(
            record, files=files.names(), contents=contents, last_used=time.time()
        )

    def with_defaults(self) -> "Variant":
        return replace(self, algorithm=self.algorithm.with_defaults())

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
        return replace(self, algorithm=self.algorithm.with_settings(known)) if known else self

    def on_grid(self, grid: Mapping[str, Sequence[object]]) -> list["Variant"]:
        """A variant for each combination of the values of those parameters that it has."""
        own = {name: values for key, values in grid.items() if (name := self.parameter_named(key))}
        marked = replace(self, grid=tuple(own))
        return [
            marked.with_settings(dict(zip(own, x, strict=True))) for x in product(*own.values())
        ]


def variant_of(algorithm: AlgorithmKind) -> Variant:
    return Variant(algorithm, algorithm.contents())


def check_settings(names: Iterable[str], variants: list[Variant]) -> None:
    """A setting goes to the algorithms that have it. One that fits none is a mistake."""
    for name in names:
        if not any(one.parameter_named(name) for one in variants):
            known = [known for one in variants for known in one.algorithm.parameters()]
            if known:
                raise unknown_name("parameter", name, known)
            remedy = variants[0].algorithm.how_to_add(name)
            raise InputError(f"{variants[0].name} has no parameters to set. {remedy}")
