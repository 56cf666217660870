"""Makes the start of some stored runs again, to see whether today's code does otherwise.

A digest sees edits to the files that we know of. A replay can also show a changed data file or
environment, or an edit behind a wrapper script. It can never show that two things are the same.
"""

import math
from collections.abc import Iterator, Sequence
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

import numpy as np

from malsbench.errors import InputError
from malsbench.lists import parse_settings
from malsbench.store.curves import (
    curve_of_checkpoints,
    errors_after,
    known_counts,
    stored_curves,
)
from malsbench.store.labels import Label
from malsbench.store.manifest import MACHINE_KIND
from malsbench.store.protocol import Row, RunKey
from malsbench.store.stored import StoredStudy
from malsbench.study.outcomes import FinishedRun
from malsbench.study.plan import Study
from malsbench.study.runner import Runner, failure_text
from malsbench.study.task import Task
from malsbench.study.variants import Variant

_MOST_SECONDS = 3.0  # that the stored runs took for what is replayed of one algorithm
_MOST_RUNS = 4
_TOLERANCE = 1e-6  # of an error
# Another CPU or library rounds differently, and a search soon magnifies that. So a run from
# another machine is compared only over this share of its budget, and down to this share of its
# first error.
_EARLY, _LEAST_SHARE = 0.1, 1e-9


class Agreement(Enum):
    """What the replays of one stored revision have shown."""

    AGREES = auto()
    CANNOT_TELL = auto()  # no run could be replayed
    DOES_NOT_REPEAT = auto()  # two replays of one run differ, so they cannot tell either
    DISAGREES = auto()
    FAILS = auto()


class Replayed(NamedTuple):
    """The result of some replays."""

    agreement: Agreement
    evidence: str = ""  # the failure's text, or the curves that disagree with the stored ones


class Replayer:
    """Compares the stored runs of a study with today's code."""

    def __init__(self, study: Study, stored: StoredStudy, runner: Runner) -> None:
        self._study, self._stored, self._runner = study, stored, runner

    def replay(self, variant: Variant, revision: str) -> Replayed:
        """What today's code of an algorithm does on some runs of a stored revision."""
        sample = list(self._sample(variant, revision))
        if not sample:
            return Replayed(Agreement.CANNOT_TELL)
        outcomes = self._runner.make_unsaved([task for task, _ in sample])
        if failed := _first_failure(outcomes):
            return failed
        differing = [
            (task, outcome)
            for (task, row), outcome in zip(sample, outcomes, strict=True)
            if not self._agrees(outcome, task, row)
        ]
        if not differing:
            return Replayed(Agreement.AGREES)
        repeated = self._runner.make_unsaved([task for task, _ in differing])
        if failed := _first_failure(repeated):
            return failed
        for (_, first), second in zip(differing, repeated, strict=True):
            if _have_same_curves(first, second):
                return Replayed(Agreement.DISAGREES, repr(first.curve[:-1]))
        return Replayed(Agreement.DOES_NOT_REPEAT)

    def _sample(self, variant: Variant, revision: str) -> Iterator[tuple[Task, Row]]:
        """Quick stored runs, of different variants and functions, with tasks that repeat them."""
        rows, seconds = self._candidates(variant.name, revision), 0.0
        labels, functions, count = set[str](), set[tuple[str, int]](), 0
        of_new_labels = (row for row in rows if row.key.algorithm not in labels)
        of_new_functions = (row for row in rows if row.key[1:3] not in functions)
        for candidates in (of_new_labels, of_new_functions):
            for row in candidates:
                has_room = count < _MOST_RUNS and seconds + row.seconds < _MOST_SECONDS
                if (has_room or count == 0) and (task := self._task(variant, row)):
                    labels.add(row.key.algorithm)
                    functions.add((row.key.function, row.key.dim))
                    count, seconds = count + 1, seconds + row.seconds
                    yield task, row

    def _candidates(self, name: str, revision: str) -> list[Row]:
        """The finished runs of a revision. Feasible ones of the planned variants come first."""
        records, planned = self._stored.manifest.algorithms, set(map(str, self._study.variants))
        labels = {
            label
            for label, record in records.items()
            if record.revision == revision and Label.read(label).name == name
        }
        rows = [row for row in self._stored.rows.values() if row.key.algorithm in labels]
        rows = list(filter(self._stored.can_be_repeated, rows))
        return sorted(
            rows, key=lambda x: (x.error == math.inf, x.key.algorithm not in planned, x.seconds)
        )

    def _task(self, variant: Variant, row: Row) -> Task | None:
        """The task that repeats a stored run. None if today's suite or parameters cannot."""
        settings = parse_settings(Label.read(row.key.algorithm).settings)
        try:
            as_then = variant.with_defaults().with_settings(settings)
            task = self._study.task_like(as_then, row.key, self._stored.protocol)
        except InputError:
            return None
        if task is None:
            return None
        stop_after = task.budget
        if row.seconds > _MOST_SECONDS:  # it stops at a point of the curve, where errors are known
            affordable = max(1, row.evaluations * _MOST_SECONDS / row.seconds)
            stop_after = max(x for x in known_counts(self._stored, row) if x <= affordable)
        return task._replace(stop_after=stop_after, name_prefix="replay-")

    @cached_property
    def _curves(self) -> dict[RunKey, np.ndarray | None]:
        curves = (curve.points for curve in stored_curves(self._stored))
        return dict(zip(self._stored.rows, curves, strict=True))

    def _agrees(self, replay: FinishedRun, task: Task, row: Row) -> bool:
        """Whether a replay has the stored run's curve, as far as it was to go."""
        whole = self._curves[row.key]
        stored = curve_of_checkpoints(self._stored, row) if whole is None else whole
        replayed, end, rounding = np.array(replay.curve, float), float(task.stop_after), 0.0
        machine = self._stored.manifest.environments[row.environment]
        if any(machine.get(key) != replay.environment[key] for key in MACHINE_KIND):
            end = min(end, max(_EARLY * task.budget, stored[0, 0]))
            rounding = _LEAST_SHARE * np.nan_to_num(abs(stored[0, 1]), posinf=0.0)
        elif replay.row.evaluations != min(row.evaluations, end):
            return False
        counts = (
            stored[:, 0] if whole is None else np.r_[stored[:, 0], known_counts(self._stored, row)]
        )
        if self._stored.is_noisy(row.key):  # its curve was raised to its final error
            counts = counts[counts < row.evaluations]
            replayed[:, 1] = replayed[:, 1].clip(min=row.error)
        now, then = (errors_after(counts[counts <= end], curve) for curve in (replayed, stored))
        return bool(np.allclose(now, then, _TOLERANCE, rounding))


def _first_failure(outcomes: Sequence[FinishedRun]) -> Replayed | None:
    for outcome in outcomes:
        if failure := outcome.ending.failure:
            return Replayed(Agreement.FAILS, failure_text(outcome.row.key, failure))
    return None


def _have_same_curves(first: FinishedRun, second: FinishedRun) -> bool:
    curves = [np.array(outcome.curve, float) for outcome in (first, second)]
    counts = np.concatenate([curve[:, 0] for curve in curves])
    one, other = (errors_after(counts, curve) for curve in curves)
    return bool(np.allclose(one, other, _TOLERANCE, 0))
