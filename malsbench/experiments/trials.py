"""The search of `tune`: trials on the same functions and seeds, scored by their mean ranks."""

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.stats import rankdata

from malsbench.errors import InputError
from malsbench.experiments.proposals import Values, proposals
from malsbench.experiments.ranges import Range, place_of
from malsbench.files.writing import csv_text, write_file
from malsbench.store.labels import shown
from malsbench.store.protocol import FAILED, Row
from malsbench.store.stored import StoredStudy
from malsbench.study.outcomes import Finished
from malsbench.study.plan import Study
from malsbench.study.runner import Runner
from malsbench.study.start import OpenFolder, opened
from malsbench.study.variants import Variant
from malsbench.system.progress_bar import Bar

# Trials that are proposed together. It does not depend on --jobs, and so neither does the result.
_BATCH = 4
_OWN_COLUMNS = "trial", "score", "failed_runs"


class Trial(NamedTuple):
    """One setting, with its runs. Those of all trials come in the same order."""

    values: Values
    variant: Variant
    rows: list[Row]

    @property
    def failed_runs(self) -> int:
        return sum(row.status == FAILED for row in self.rows)


class TrialSearch:
    """Makes the trials in a study of their own, so that a repeated command finds their runs."""

    def __init__(self, study: Study, ranges: dict[str, Range], runner: Runner) -> None:
        """The study plans the runs of the start, which every trial repeats with its own setting."""
        self._study, self._ranges, self._runner = study, ranges, runner
        (self._start,) = study.variants.values()
        self._places = list(study.tasks)
        self._trials: list[Trial] = []
        self._scores: list[float] = []

    def best(self, count: int, table: Path) -> Variant:
        """Make so many trials, list them in a CSV file, and return the one of the best score."""
        runs = count * len(self._places)
        with opened(self._study, self._runner) as folder, Bar(runs, f"0/{count} trials") as bar:
            while len(self._trials) < count:
                batch = self._next_batch(min(_BATCH, count - len(self._trials)))
                self._trials += self._made(batch, folder, bar)
                self._check_something_works()
                self._scores = mean_ranks(self._trials, folder.writer.study)
                write_file(table, self._table())
                bar.n = len(self._trials) * len(self._places)
                bar.set_description_str(f"{len(self._trials)}/{count} trials", refresh=False)
                bar.set_postfix_str(f"best so far: {_text(self._leader().values)}", refresh=False)
        return self._leader().variant

    def _leader(self) -> Trial:
        """Of equal trials the first, so that the start stays unless another is better."""
        return self._trials[int(np.argmin(self._scores))]

    def _next_batch(self, count: int) -> list[Values]:
        start = None if self._trials else place_of(self._start, self._ranges)
        batch = [start] if start else []
        tried, seed = [one.values for one in self._trials] + batch, self._study.protocol.seed
        return batch + proposals(self._ranges, tried, self._scores, count - len(batch), seed)

    def _made(self, batch: list[Values], folder: OpenFolder, bar: Bar) -> list[Trial]:
        """The trials of some settings. Only the runs that are not stored yet are made."""
        study, stored = self._study, folder.writer.study
        variants = [self._start.with_settings(values) for values in batch]
        tasks = [[study.task_like(one, place) for place in self._places] for one in variants]
        study.variants = {one.label: one for one in variants}
        study.tasks = {x.key: x._replace(keep_curve=False) for own in tasks for x in own if x}
        folder.admit(study)
        for event in self._runner.make(study.missing(stored), folder.writer):
            bar.update(isinstance(event.what, Finished))
        self._runner.check_signal()
        return [
            Trial(values, variant, [stored.rows[task.key] for task in own if task])
            for values, variant, own in zip(batch, variants, tasks, strict=True)
        ]

    def _check_something_works(self) -> None:
        if all(one.failed_runs == len(one.rows) for one in self._trials):
            raise InputError(
                f"Every run of the first {len(self._trials)} trials has failed. Mend the cause, "
                "with the help of `malsbench run --debug`, or change the ranges."
            )

    def _table(self) -> str:
        names = [f"parameter_{x}" if x in _OWN_COLUMNS else x for x in self._ranges]
        rows = (
            [number, *one.values.values(), score, one.failed_runs]
            for number, (one, score) in enumerate(zip(self._trials, self._scores, strict=True), 1)
        )
        return csv_text([[_OWN_COLUMNS[0], *names, *_OWN_COLUMNS[1:]], *rows])


def mean_ranks(trials: list[Trial], stored: StoredStudy) -> list[float]:
    """Each trial's mean rank over all functions and seeds, so that no function outweighs another.

    A failed run ranks last. A setting that was tried twice takes only one place.
    """

    def cost(row: Row) -> float:
        is_solved = 0 <= row.error < (stored.protocol.solved or 0)
        return math.inf if row.status == FAILED else 0.0 if is_solved else row.error

    costs = {one.variant.label: list(map(cost, one.rows)) for one in trials}
    means = dict(zip(costs, rankdata(list(costs.values()), axis=0).mean(axis=1), strict=True))
    return [float(means[one.variant.label]) for one in trials]


def _text(values: Values) -> str:
    return ", ".join(f"{name}={shown(value)}" for name, value in values.items())
