"""The search of `tune`: trials on the same functions and seeds, scored by their mean ranks."""

import math
import sys
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.stats import rankdata

from malsbench.errors import InputError
from malsbench.experiments.proposals import Values, proposals
from malsbench.experiments.ranges import Range, place_of
from malsbench.files.writing import csv_text, write_file
from malsbench.options import option
from malsbench.store.labels import shown
from malsbench.store.protocol import FAILED
from malsbench.store.stored import StoredStudy
from malsbench.study.outcomes import FinishedRun
from malsbench.study.plan import Study
from malsbench.study.runner import Runner
from malsbench.study.start import OpenFolder, open_folder
from malsbench.study.variants import Variant
from malsbench.system.progress_bar import Bar
from malsbench.system.terminal import printable

# Trials that are proposed together. It does not depend on --jobs, and so neither does the result.
_BATCH = 4
_OWN_COLUMNS = "trial", "score", "failed_runs"


class Trial(NamedTuple):
    """One setting, with its runs. Those of all trials come in the same order."""

    values: Values
    variant: Variant | None  # None if the algorithm refuses the setting
    errors: list[float]  # as they are ranked, so a failed run has inf
    failed_runs: int


class TrialSearch:
    """Makes the trials in a study of their own, so that a repeated command finds their runs."""

    def __init__(
        self, study: Study, ranges: dict[str, Range], runner: Runner, harmless: bool
    ) -> None:
        """The study plans the runs of the start, which every trial repeats with its own setting."""
        self._study, self._ranges, self._runner = study, ranges, runner
        self._harmless = harmless
        (self._start,) = study.variants.values()
        self._places = study.runs
        self._trials: list[Trial] = []
        self._scores: list[float] = []

    def best(self, count: int, table: Path) -> Variant:
        """Make so many trials, list them in a CSV file, and return the one of the best score."""
        runs = count * len(self._places)
        with (
            open_folder(self._study, self._runner, self._harmless) as folder,
            Bar(runs, f"0/{count} trials") as bar,
        ):
            while len(self._trials) < count:
                batch = self._next_batch(min(_BATCH, count - len(self._trials)))
                self._trials += self._make_trials(batch, folder, bar)
                self._check_something_works()
                self._scores = mean_ranks(self._trials)
                write_file(table, csv_text(self.table()))
                bar.n = len(self._trials) * len(self._places)
                bar.set_description_str(f"{len(self._trials)}/{count} trials", refresh=False)
                bar.set_postfix_str(f"best so far: {_text(self._leader().values)}", refresh=False)
        return self._leader().variant or self._start

    def _leader(self) -> Trial:
        """Of equal trials the first, so that the start stays unless another is better."""
        return self._trials[int(np.argmin(self._scores))]

    def _next_batch(self, count: int) -> list[Values]:
        start = None if self._trials else place_of(self._start, self._ranges)
        batch = [start] if start else []
        tried, seed = [one.values for one in self._trials] + batch, self._study.protocol.seed
        return batch + proposals(self._ranges, tried, self._scores, count - len(batch), seed)

    def _make_trials(self, batch: list[Values], folder: OpenFolder, bar: Bar) -> list[Trial]:
        """The trials of some settings. Only the runs that are not stored yet are made."""
        study, stored = self._study, folder.writer.study
        variants = [self._variant_with(values) for values in batch]
        study.variants = {one.label: one for one in variants if one}
        study.runs = {
            key._replace(algorithm=str(label)): wanted._replace(variant=variant)
            for label, variant in study.variants.items()
            for key, wanted in self._places.items()
        }
        folder.admit(study)
        for event in self._runner.make(study.missing(stored), folder.writer):
            bar.update(isinstance(event.what, FinishedRun))
        self._runner.check_signal()
        return [self._trial(*pair, stored) for pair in zip(batch, variants, strict=True)]

    def _variant_with(self, values: Values) -> Variant | None:
        """The start with a setting. None if the algorithm refuses that, as two values may clash."""
        try:
            return self._start.with_settings(values)
        except InputError as error:
            Bar.write(printable(f"Failed: the trial {_text(values)}: {error}"), file=sys.stderr)
            return None

    def _trial(self, values: Values, variant: Variant | None, stored: StoredStudy) -> Trial:
        if variant is None:
            return Trial(values, None, [math.inf] * len(self._places), len(self._places))
        rows = [stored.rows[key._replace(algorithm=str(variant.label))] for key in self._places]
        errors = [math.inf if row.status == FAILED else stored.counted_error(row) for row in rows]
        return Trial(values, variant, errors, sum(row.status == FAILED for row in rows))

    def _check_something_works(self) -> None:
        if all(one.failed_runs == len(one.errors) for one in self._trials):
            raise InputError(
                f"Every run of the first {len(self._trials)} trials has failed. Mend the cause, "
                f"with the help of {option('debug', True)} in a `run`, or change the ranges."
            )

    def table(self) -> list[list[Any]]:
        """A header, and a row for each trial so far."""
        names = [f"parameter_{x}" if x in _OWN_COLUMNS else x for x in self._ranges]
        rows = (
            [number, *one.values.values(), score, one.failed_runs]
            for number, (one, score) in enumerate(zip(self._trials, self._scores, strict=True), 1)
        )
        return [[_OWN_COLUMNS[0], *names, *_OWN_COLUMNS[1:]], *rows]


def mean_ranks(trials: list[Trial]) -> list[float]:
    """Each trial's mean rank over all functions and seeds, so that no function outweighs another.

    A failed run ranks last. A setting that was tried twice takes only one place.
    """
    settings = [one.variant.label if one.variant else _text(one.values) for one in trials]
    errors = {setting: one.errors for setting, one in zip(settings, trials, strict=True)}
    means = dict(zip(errors, rankdata(list(errors.values()), axis=0).mean(axis=1), strict=True))
    return [float(means[setting]) for setting in settings]


def _text(values: Values) -> str:
    return ", ".join(f"{name}={shown(value)}" for name, value in values.items())
