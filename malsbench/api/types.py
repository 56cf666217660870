"""The types of the keywords that several public functions have."""

import os
from collections.abc import Callable, Iterable, Mapping
from typing import TypeAlias

Place: TypeAlias = str | os.PathLike[str]
# As with a flag, a text may have several items, with commas between them.
Texts: TypeAlias = str | Iterable[str]
Numbers: TypeAlias = int | str | Iterable[int | str]  # or names, or ranges such as "1-6"
Errors: TypeAlias = float | str | Iterable[float | str]
Places: TypeAlias = Place | Iterable[Place] | Mapping[str, Place | Iterable[Place]]
Named: TypeAlias = Texts | Mapping[str, object]  # as a dict, or as texts such as "name=value"

Search: TypeAlias = str | Callable[..., object]  # a name, or a function of `(problem, rng, …)`
Searches: TypeAlias = Search | Iterable[Search] | Mapping[str, Search]
SuiteMaker: TypeAlias = str | Callable[..., Iterable[object]]
