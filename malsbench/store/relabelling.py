"""What becomes of stored runs when the code of their algorithm has changed."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from msgspec.structs import replace

from malsbench.files.contents import joint_digest
from malsbench.store.labels import Label
from malsbench.store.manifest import Record
from malsbench.store.protocol import RunKey
from malsbench.store.stored import StoredStudy


class Move(NamedTuple):
    """Runs go from one label to another. A move without runs only renews a label's record."""

    old: Label
    new: Label
    record: Record  # of `new` in study.json
    keys: dict[RunKey, RunKey]  # the new key of each run that moves

    def apply(self, study: StoredStudy) -> None:
        """Relabel the rows in memory."""
        study.manifest.algorithms[str(self.new)] = self.record
        rows = (row._replace(key=self.keys.get(key, key)) for key, row in study.rows.items())
        study.rows = {row.key: row for row in rows}


def plan_moves(
    study: StoredStudy, records: Mapping[Label, Record], equal: Collection[Label]
) -> list[Move]:
    """The moves, in their order, after which only today's runs have the plain labels.

    Runs of another revision step aside, as ma-ssw@1, and those of today's come back. `records` are
    today's. `equal` has a name and a revision for each other revision whose runs count for today's
    code. The study is left as it is.
    """
    today = {label.name: record for label, record in records.items()}

    def is_todays(label: Label, record: Record) -> bool:
        is_equal = label.family.at(record.revision) in equal
        return is_equal or record.revision == today[label.name].revision

    plan = _Plan(study)
    for label in records:
        if label in plan.records and not is_todays(label, plan.records[label]):
            plan.set_aside(label)
    for label in sorted(plan.records, key=lambda label: bool(label.revision)):  # plain ones first
        if label.name not in today or not is_todays(label, plan.records[label]):
            continue
        old, plain = plan.records[label], label.at("")
        if plain not in plan.records or is_todays(plain, plan.records[plain]):
            renewed = replace(
                today[label.name],
                parameters=old.parameters,
                grid=old.grid,
                timeout=old.timeout,
                given_true_groups=old.given_true_groups,
            )
            plan.move(label, plain, renewed)
    return plan.moves


class _Plan:
    """Some moves, and the labels and runs that a study would have after them."""

    def __init__(self, study: StoredStudy) -> None:
        self.moves: list[Move] = []
        self._keys: dict[str, set[RunKey]] = {}  # by label
        for key in study.rows:
            self._keys.setdefault(key.algorithm, set()).add(key)
        self.records = {Label.read(text): study.manifest.algorithms[text] for text in self._keys}

    def set_aside(self, label: Label) -> None:
        """Move all of a plain label's runs to one with a revision."""
        record = self.records.pop(label)
        while len(self._free_keys(label, label.at(record.revision))) < len(self._keys[str(label)]):
            # --harmless has left some runs of that revision behind, and none is to be lost.
            record = replace(record, revision=joint_digest([record.revision]))
        self.move(label, label.at(record.revision), record)

    def move(self, old: Label, new: Label, record: Record) -> None:
        """Move the runs that the new label does not have yet."""
        keys = self._free_keys(old, new)
        if keys or record != self.records.get(new):
            self.moves.append(Move(old, new, record, keys))
        self.records[new] = record
        self._keys[str(old)].difference_update(keys)
        self._keys.setdefault(str(new), set()).update(keys.values())

    def _free_keys(self, old: Label, new: Label) -> dict[RunKey, RunKey]:
        text = str(new)
        moved = {key: key._replace(algorithm=text) for key in self._keys[str(old)]}
        return {key: x for key, x in moved.items() if x not in self._keys.get(text, ())}
