"""Writes a new study whose runs come from others. Those are only read."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from malsbench.files.writing import AsTyped
from malsbench.store.attachments import ATTACHMENTS
from malsbench.store.protocol import RunKey
from malsbench.store.stored import StoredStudy
from malsbench.store.tables import write_tables
from malsbench.store.writing import StudyWriter


class Taken(NamedTuple):
    """The runs that are taken from one study."""

    study: StoredStudy
    keys: Mapping[RunKey, RunKey]  # the new key of each


def write_copy(new: StoredStudy, sources: Sequence[Taken]) -> None:
    """Write a study into its empty folder, with all that its runs have left beside their rows."""
    writer = StudyWriter(new)
    for attachment in ATTACHMENTS:
        for study, keys in sources:
            for key, lines in attachment.by_run(study).items():
                if key in keys:
                    writer.attach(attachment, keys[key], [list(map(AsTyped, x)) for x in lines])
    if not new.protocol.until_groups:
        write_tables(new)
