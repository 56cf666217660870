"""A part of a study: every combination of some algorithms, dimensions, functions and runs."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from malsbench.errors import InputError
from malsbench.store.protocol import Protocol
from malsbench.study.variants import Variant
from malsbench.user.suite import UserSuite

MAX_PLANNED_RUNS = 1_000_000


@dataclass(frozen=True, kw_only=True)
class Part:
    """The runs that one [[part]] of a config asks for, or the flags alone."""

    protocol: Protocol
    dims: tuple[int, ...]
    functions: tuple[int, ...]
    variants: tuple[Variant, ...]
    runs: int
    own_suite: UserSuite | None = None
    settings: Mapping[str, object] = field(default_factory=dict)
    grid: Mapping[str, list[str]] = field(default_factory=dict)
    shifts: Path | None = None
    folder: str = ""  # inside the output folder
    remember: bool = True  # the functions redo only the parts of a point that changed
    keep_points: bool = False
    keep_curves: bool = True  # and what the runs log and note
    timeout: float | None = None  # seconds for one run

    @property
    def size(self) -> int:
        """Its number of runs."""
        return len(self.variants) * max(1, len(self.dims)) * len(self.functions) * self.runs


def expand_variants(part: Part) -> Part:
    """The part with its settings applied, and with a variant for each point of its grid."""
    for name in {name.lower() for name in part.grid}.intersection(map(str.lower, part.settings)):
        raise InputError(f"{name} is given twice, to set and in the grid. Give it once.")
    variants = {}
    for one in part.variants:
        points = math.prod(len(x) for name, x in part.grid.items() if one.parameter_named(name))
        check_size(points * replace(part, variants=(one,)).size)
        for variant in one.with_settings(part.settings).on_grid(part.grid):
            variants[variant.label, variant.digest] = variant
    return replace(part, variants=tuple(variants.values()))


def check_size(runs: int) -> None:
    """Refuse a study that has too many runs."""
    if runs > MAX_PLANNED_RUNS:
        raise InputError(
            f"That is {runs:,} runs, and the limit is {MAX_PLANNED_RUNS:,}. Split the study."
        )
