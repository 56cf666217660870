"""The two ways to read the paper: as its authors' code has it, and as it is printed."""

from collections.abc import Mapping
from typing import NamedTuple

from malsbench.paper.published import MEMETIC, SHARES
from malsbench.report.names import AS_PRINTED_CHANGES, AS_PRINTED_SHARE
from malsbench.store.labels import Label

WHOSE_SETTINGS = "our runs, with the settings of"
_DEFAULT_SHARE = SHARES[0]


class PaperReading(NamedTuple):
    """One way to read the paper, as changes to our defaults."""

    settings: str  # completes "our runs, with the settings of"
    share: float
    changes: Mapping[str, Mapping[str, object]]  # to each algorithm's other defaults

    @property
    def name(self) -> str:
        return f"{WHOSE_SETTINGS} {self.settings}"

    def label(self, name: str, share: float | None = None) -> str:
        """The label that `malsbench run` gives the algorithm under this reading."""
        if name not in MEMETIC:
            return name
        share = share or self.share
        changes = {} if share == _DEFAULT_SHARE else {"ls_share": share}
        return str(Label.of_variant(name, {**self.changes.get(name, {}), **changes}))

    def share_labels(self, name: str) -> list[str]:
        return [self.label(name, share) for share in SHARES]


AUTHORS = PaperReading("the authors' code", _DEFAULT_SHARE, {})
AS_PRINTED = PaperReading("the paper's text", AS_PRINTED_SHARE, AS_PRINTED_CHANGES)
