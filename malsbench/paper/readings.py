"""The two ways to read the paper: as its authors' code has it, and as it is printed."""

from collections.abc import Mapping
from typing import NamedTuple

from malsbench.paper.published import MEMETIC, SHARES
from malsbench.store.labels import variant_label

_DEFAULT_SHARE = SHARES[0]


class Reading(NamedTuple):
    name: str
    share: float
    changes: Mapping[str, Mapping[str, object]]  # to each algorithm's other defaults

    def label(self, name: str, share: float | None = None) -> str:
        """The label that `malsbench run` gives the algorithm under this reading."""
        if name not in MEMETIC:
            return name
        share = share or self.share
        changes = {} if share == _DEFAULT_SHARE else {"ls_share": share}
        return variant_label(name, {**self.changes.get(name, {}), **changes})

    def share_labels(self, name: str) -> list[str]:
        return [self.label(name, share) for share in SHARES]


_CLIPPED: dict[str, object] = {"blx_cut": False}
_FIG_2 = _CLIPPED | {"bias_decay": 1.0, "max_successes": 5, "max_failures": 3}
AUTHORS = Reading("the authors' code", _DEFAULT_SHARE, {})
AS_PRINTED = Reading(
    "as printed",
    0.8,
    dict.fromkeys(MEMETIC, _CLIPPED) | {"ma-sw": _FIG_2, "ma-ssw": _FIG_2 | {"subset_evals": 50}},
)
