"""What becomes of stored runs when the code of their algorithm has changed."""

from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from msgspec.structs import replace

from malsbench.store.labels import Label
from malsbench.store.manifest import Record
from malsbench.store.protocol import RunKey
from malsbench.store.stored import StoredStudy


class Move(NamedTuple):
    """The runs of one label go to another, but for those that it has already."""

    old: Label
    new: Label
    record: Record  # of `new` in study.json

    def new_keys(self, study: StoredStudy) -> dict[RunKey, RunKey]:
        """The new key of each run that moves."""
        old, new = str(self.old), str(self.new)
        keys = {key: key._replace(algorithm=new) for key in study.rows if key.algorithm == old}
        return {key: moved for key, moved in keys.items() if moved not in study.rows}

    def apply(self, study: StoredStudy) -> None:
        """Relabel the rows in memory."""
        new_keys, study.manifest.algorithms[str(self.new)] = self.new_keys(study), self.record
        rows = (row._replace(key=new_keys.get(key, key)) for key, row in study.rows.items())
        study.rows = {row.key: row for row in rows}


def moves(
    study: StoredStudy, records: Mapping[Label, Record], equal: Collection[Label]
) -> Iterator[Move]:
    """Runs of another revision step aside, as ma-ssw@1, and those of today's come back.

    `records` are today's. `equal` has a name and a revision for each stored revision that behaves
    as today's code does. The caller must apply each move before it asks for the next.
    """
    stored = study.manifest.algorithms
    for label, today in records.items():
        old = stored.get(str(label), today)
        if old.revision != today.revision and label.family.at(old.revision) not in equal:
            move = Move(label, label.at(old.revision), old)
            if move.new_keys(study):
                yield move
            del stored[str(label)]
    by_name = {label.name: record for label, record in records.items()}
    for label in sorted(map(Label.read, stored), key=lambda label: bool(label.revision)):
        old, plain = stored[str(label)], label.at("")
        if label.name not in by_name:
            continue
        today = by_name[label.name]
        is_todays = old.revision == today.revision or label.family.at(old.revision) in equal
        is_free = label == plain or stored.get(str(plain), today).revision == today.revision
        if is_todays and is_free:
            move = Move(label, plain, replace(today, parameters=old.parameters, grid=old.grid))
            if label == plain:
                stored[str(plain)] = move.record
            elif move.new_keys(study):
                yield move
