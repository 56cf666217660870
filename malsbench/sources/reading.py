"""What reading some sources gives."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import pandas as pd

from malsbench.notes import Account, Note
from malsbench.store.stored import StoredStudy


@dataclass(frozen=True)
class Reading:
    """Observations, with an account of how they were read."""

    observations: pd.DataFrame = field(default_factory=pd.DataFrame)
    sources: list[Account] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    studies: dict[str, StoredStudy] = field(default_factory=dict)  # by the column `source`
    # For each source in which higher scores are better, what shows that
    maximising: dict[str, str] = field(default_factory=dict)
    # For each algorithm of which no revision is the newest, the folders that have each candidate
    undecided: dict[str, dict[str, list[str]]] = field(default_factory=dict)


def joined(readings: Iterable[Reading]) -> Reading:
    """Several readings as one."""
    parts = list(readings)
    frames = [part.observations for part in parts if len(part.observations)]
    return Reading(
        pd.concat(frames, ignore_index=True) if frames else pd.DataFrame(),
        [source for part in parts for source in part.sources],
        [note for part in parts for note in part.notes],
        {name: study for part in parts for name, study in part.studies.items()},
        {source: why for part in parts for source, why in part.maximising.items()},
        {name: found for part in parts for name, found in part.undecided.items()},
    )
