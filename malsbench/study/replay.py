"""Finds the revision of a user's algorithm by making some of its stored runs again.

A digest sees edits to the files that we know of. A replay also sees data files, the environment
and whatever a wrapper script calls.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from malsbench.errors import InputError
from malsbench.lists import parse_settings
from malsbench.store.curves import curve_of_checkpoints, stored_curves
from malsbench.store.labels import Label
from malsbench.store.manifest import Record
from malsbench.store.protocol import OK, Row
from malsbench.store.stored import StoredStudy
from malsbench.study.outcomes import Finished, Refused
from malsbench.study.plan import Study
from malsbench.study.task import Task
from malsbench.study.variants import Variant
from malsbench.study.workers import Workers
from malsbench.user.digest import joint_digest

MOST_SECONDS = 3.0  # for an algorithm's replays together, unless each variant must have one
_MOST_RUNS = 4
_TOLERANCE = 1e-6  # of an error
# Another CPU or library rounds differently, and a search soon magnifies that. So a run from
# another machine is compared only over this share of its budget, and down to this share of its
# first error.
_EARLY, _LEAST_SHARE = 0.1, 1e-9


class Showing(Enum):
    """What the replays of one stored revision have shown."""

    SAME = auto()
    OTHER = auto()
    NO_REPEAT = auto()  # two replays of one run differ from each other
    NOTHING = auto()  # it has no run that could be replayed


class Identity(NamedTuple):
    """What has been found out about one of the user's algorithms."""

    name: str
    revision: str  # today's
    repeats: bool
    shown: dict[str, Showing]  # by stored revision, for those that were replayed
    equal: list[Label]  # its name with each other stored revision whose runs count for today's


@dataclass
class Replayer:
    """Compares the stored runs of a study with today's code."""

    study: Study
    stored: StoredStudy
    workers: Workers
    harmless: bool
    check_signal: Callable[[], None]
    _behaviour: list[object] = field(default_factory=list)  # the curves of the latest replays

    def identify(self, variant: Variant) -> Identity:
        """Find out which of an algorithm's stored revisions are today's code."""
        today, records = variant.record(), self._records(variant.name)
        latest = sorted(records.values(), key=lambda record: -record.last_used)
        changed = [x.revision for x in latest if x.digest not in (today.digest, None)]
        shown, matching = {}, []
        for old in latest:
            if old.revision in changed and not (self.harmless and old.revision == changed[0]):
                continue
            showing = shown[old.revision] = self._replayed(variant, old.revision, old.digest)
            has_same_files = today.digest == (old.digest or old.revision)
            is_same_pickle = old.pickle_digest in ("", today.pickle_digest)
            cannot_tell = showing in (Showing.NO_REPEAT, Showing.NOTHING)
            if showing is Showing.SAME or (cannot_tell and has_same_files and is_same_pickle):
                matching.append(old)
        revision = next((x.revision for x in matching if x.digest == today.digest), today.revision)
        if revision in records and revision not in (x.revision for x in matching):
            revision = joint_digest([revision, *records, today.pickle_digest, *self._behaviour])
        equal = [
            Label(variant.name, revision=x.revision) for x in matching if x.revision != revision
        ]
        repeats = Showing.NO_REPEAT not in shown.values()
        return Identity(variant.name, revision, repeats, shown, equal)

    def _records(self, name: str) -> dict[str, Record]:
        """A record for each revision of an algorithm that has runs."""
        labels = {key.algorithm for key in self.stored.rows}
        records = self.stored.manifest.algorithms
        own = (records[label] for label in labels if Label.read(label).name == name)
        return {x.revision: x for x in sorted(own, key=lambda record: record.last_used)}

    def _replayed(self, variant: Variant, revision: str, digest: str | None) -> Showing:
        """What today's code does on some runs of a revision, which had files of this digest."""
        sample = list(self._sample(variant, revision, of_each_label=digest != variant.digest))
        outcomes = self._make([task for task, _ in sample])
        pairs = list(zip(sample, outcomes, strict=True))
        if not any(outcome.row.evaluations or not outcome.is_cut_short for outcome in outcomes):
            return Showing.NOTHING
        differing = [(task, x) for (task, row), x in pairs if not self._agrees(x, row, task.budget)]
        if not differing:
            return Showing.SAME
        self._behaviour = [outcome.curve[:-1] for _, outcome in differing]
        for (_, first), second in zip(
            differing, self._make([x for x, _ in differing]), strict=True
        ):
            if _same_curves(first, second):
                return Showing.OTHER
        return Showing.NO_REPEAT

    def _sample(
        self, variant: Variant, revision: str, of_each_label: bool
    ) -> Iterator[tuple[Task, Row]]:
        """Quick stored runs of different variants and functions, with tasks that repeat them."""
        records, planned = self.stored.manifest.algorithms, set(map(str, self.study.variants))
        labels = {x for x, record in records.items() if record.revision == revision}
        labels = {label for label in labels if Label.read(label).name == variant.name}
        rows = [
            x for x in self.stored.rows.values() if x.key.algorithm in labels and x.status == OK
        ]
        rows.sort(key=lambda x: (x.error == math.inf, x.key.algorithm not in planned, x.seconds))
        seen_labels, seen_functions, seconds = set[str](), set[tuple[str, int]](), 0.0
        for only_new_labels in (True, False):
            for row in rows:
                label, function = row.key.algorithm, (row.key.function, row.key.dim)
                is_new = (
                    label not in seen_labels if only_new_labels else function not in seen_functions
                )
                count = max(len(seen_labels), len(seen_functions))
                has_room = count < _MOST_RUNS and seconds + row.seconds < MOST_SECONDS
                is_needed = not count or (of_each_label and only_new_labels)
                if is_new and (has_room or is_needed) and (task := self._task(variant, row)):
                    seen_labels.add(label)
                    seen_functions.add(function)
                    seconds += row.seconds
                    yield task, row

    def _task(self, variant: Variant, row: Row) -> Task | None:
        """The task that repeats a stored run. None if today's suite or parameters cannot."""
        settings = parse_settings(Label.read(row.key.algorithm).settings)
        default = self.study.default_of(variant)
        try:
            task = self.study.task_like(default.with_settings(settings), row.key)
        except InputError:
            return None
        # A replay that will be cut short must not overwrite the files that the whole run wrote.
        prefix = "replay-" if row.seconds > MOST_SECONDS else ""
        return task and task._replace(most_seconds=MOST_SECONDS, name_prefix=prefix)

    def _make(self, tasks: Sequence[Task]) -> list[Finished]:
        outcomes = {}
        for what, task in self.workers.run(list(tasks)):
            self.check_signal()
            if isinstance(what, Refused):
                raise InputError(what.reason)
            if isinstance(what, Finished):
                outcomes[id(task)] = what
        return [outcomes[id(task)] for task in tasks]

    @cached_property
    def _curves(self) -> dict[object, np.ndarray | None]:
        curves = (curve.points for curve in stored_curves(self.stored))
        return dict(zip(self.stored.rows, curves, strict=True))

    def _agrees(self, replay: Finished, row: Row, budget: int) -> bool:
        """Whether a replay has the stored run's curve, as far as it got."""
        whole = self._curves[row.key]
        stored = curve_of_checkpoints(self.stored, row) if whole is None else whole
        replayed, end, noise = np.array(replay.curve, float), math.inf, 0.0
        if replay.is_cut_short:  # its last point may be half written
            end = replay.row.evaluations - 1
        theirs = self.stored.manifest.environments[row.environment]
        if any(theirs.get(key) != replay.environment[key] for key in ("cpu", "blas", "numpy")):
            end = min(end, max(_EARLY * budget, stored[0, 0]))
            noise = _LEAST_SHARE * np.nan_to_num(abs(stored[0, 1]), posinf=0.0)
        elif not replay.is_cut_short and replay.row.evaluations != row.evaluations:
            return False
        counts = stored[:, 0] if whole is None else np.r_[stored[:, 0], replayed[:, 0]]
        ours, then = (_errors_at(counts[counts <= end], curve) for curve in (replayed, stored))
        if end < math.inf:  # the curve of a noisy run is raised to its final error
            floor = max(row.error, replay.row.error) if replay.is_noisy else row.error
            ours, then = ours.clip(min=floor), then.clip(min=floor)
        return not replay.ending.failure and np.allclose(ours, then, _TOLERANCE, noise)


def _errors_at(counts: np.ndarray, curve: np.ndarray) -> np.ndarray:
    """A curve's best error after each count of evaluations."""
    errors: np.ndarray = np.r_[math.inf, curve[:, 1]][np.searchsorted(curve[:, 0], counts, "right")]
    return errors


def _same_curves(first: Finished, second: Finished) -> bool:
    """Whether two replays of one run agree, as far as both got."""
    cut = [x.row.evaluations - 1 for x in (first, second) if x.is_cut_short]
    curves = [np.array(x.curve, float) for x in (first, second)]
    counts = np.concatenate([curve[:, 0] for curve in curves])
    one, other = (_errors_at(counts[counts <= min(cut, default=math.inf)], x) for x in curves)
    return np.allclose(one, other, _TOLERANCE, 0)


def records_of(study: Study, identities: Sequence[Identity]) -> dict[Label, Record]:
    """What study.json is to say of each of a study's variants."""
    found, records = {one.name: one for one in identities}, {}
    for label, variant in study.variants.items():
        records[label] = variant.record()
        if identity := found.get(label.name):
            changes = {"revision": identity.revision, "repeats": identity.repeats}
            records[label] = replace(records[label], **changes)
    return records
