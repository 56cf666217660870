"""What becomes of stored runs when the code of their algorithm has changed."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from malsbench.store.labels import family, revision_label
from malsbench.store.reading import StoredStudy


class Move(NamedTuple):
    """The runs of one label go to another, but for those that it has already."""

    old: str
    new: str
    entry: dict[str, Any]  # of `new` in study.json

    def apply(self, study: StoredStudy) -> None:
        taken = {row.key for row in study.rows}
        for i, row in enumerate(study.rows):
            key = row.key._replace(algorithm=self.new)
            if row.key.algorithm == self.old and key not in taken:
                study.rows[i] = row._replace(key=key)

    def __str__(self) -> str:
        if self.old == self.new:
            return f"The runs of {self.old} count on for its new code."
        return f"The code has changed, so the runs of {self.old} are now {self.new}."


def moves(study: StoredStudy, wanted: Mapping[str, Any], harmless: set[str]) -> Iterator[Move]:
    """Runs of another revision step aside, as ma-ssw@1, and those of the wanted one come back.

    The labels in `harmless` give the same results as before their last change, so their runs count
    on. The caller must apply each move before it asks for the next.
    """

    def has_runs(label: str) -> bool:
        return any(row.key.algorithm == label for row in study.rows)

    for label, entry in wanted.items():
        revision, stored = entry["revision"], study.algorithms.get(label, {})
        before = (
            stored.get("replaces") if stored.get("revision") == revision else stored.get("revision")
        )
        if before and label in harmless:
            yield from _adoptions(study, family(label), before, revision)
        elif stored.get("revision", revision) != revision and has_runs(label):
            yield Move(label, revision_label(label, stored["revision"]), stored)
        aside = revision_label(label, revision)
        if aside in study.algorithms and has_runs(aside):
            yield Move(aside, label, entry)
        if before and label not in harmless:
            entry["replaces"] = before


def _adoptions(study: StoredStudy, name: str, before: str, revision: str) -> Iterator[Move]:
    """Of the algorithm and all its variants, whether they have stepped aside already or not."""
    for label, entry in list(study.algorithms.items()):
        plain = label.removesuffix(revision_label("", before))
        free = plain == label or study.algorithms.get(plain, {}).get("revision") in (revision, None)
        if family(label) == name and entry["revision"] == before and free:
            yield Move(label, plain, entry | {"revision": revision})
