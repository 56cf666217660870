"""What becomes of stored runs when the code of their algorithm has changed."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from malsbench.store.joining import Joiner
from malsbench.store.labels import family, revision_label
from malsbench.store.protocol import RunKey
from malsbench.store.stored import StoredStudy


class Move(NamedTuple):
    """The runs of one label go to another, but for those that it has already."""

    old: str
    new: str
    entry: dict[str, Any]  # of `new` in study.json

    @property
    def sets_aside(self) -> bool:
        return self.new.startswith(revision_label(self.old, ""))

    def apply(self, study: StoredStudy) -> dict[RunKey, RunKey]:
        """Relabel the rows, and return the new key of each that moved."""
        taken, new_keys = {row.key for row in study.rows}, {}
        for i, row in enumerate(study.rows):
            key = row.key._replace(algorithm=self.new)
            if row.key.algorithm == self.old and key not in taken:
                study.rows[i], new_keys[row.key] = row._replace(key=key), key
        return new_keys

    def __str__(self) -> str:
        if self.old == self.new:
            return f"The runs of {self.old} count on for its present code."
        return f"The code has changed, so the runs of {self.old} are now {self.new}."


def moves(study: StoredStudy, joiner: Joiner) -> Iterator[Move]:
    """Runs of another revision step aside, as ma-ssw@1, and those of the wanted one come back.

    After a harmless change, the runs of the revision before it count on. The caller must apply each
    move before it asks for the next.
    """

    def has_runs(label: str) -> bool:
        return any(row.key.algorithm == label for row in study.rows)

    for label, entry in joiner.algorithms.items():
        revision = entry["revision"]
        single_file = joiner.single_file_revisions.get(label, revision)
        if single_file != revision and _is_from_single_file(study, family(label), single_file):
            yield from _adoptions(study, family(label), single_file, entry)
        stored = study.algorithms.get(label, {})
        unchanged = stored.get("revision") == revision
        before = stored.get("replaces") if unchanged else stored.get("revision")
        harmless = joiner.harmless and label in joiner.users_labels
        if before and harmless:
            yield from _adoptions(study, family(label), before, entry)
        elif stored and not unchanged and has_runs(label):
            yield Move(label, revision_label(label, stored["revision"]), stored)
        aside = revision_label(label, revision)
        if aside in study.algorithms and has_runs(aside):
            yield Move(aside, label, entry)
        if before and not harmless:
            entry["replaces"] = before


def _is_from_single_file(study: StoredStudy, name: str, revision: str) -> bool:
    """Whether version 0.2, which listed no files, ran this revision of the algorithm."""
    return any(
        family(label) == name and entry["revision"] == revision and "files" not in entry
        for label, entry in study.algorithms.items()
    )


def _adoptions(study: StoredStudy, name: str, before: str, now: dict[str, Any]) -> Iterator[Move]:
    """Give today's revision to the runs of an algorithm and its variants that have `before`."""
    revision = now["revision"]
    for label, entry in list(study.algorithms.items()):
        plain = label.removesuffix(revision_label("", before))
        free = plain == label or study.algorithms.get(plain, {}).get("revision") in (revision, None)
        if family(label) == name and entry["revision"] == before and free:
            yield Move(label, plain, entry | {"revision": revision, "files": now.get("files", [])})
