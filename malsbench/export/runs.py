"""A study's runs with their curves, in the order in which other tools' files hold them."""

import math
from collections import defaultdict
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from malsbench.store.curves import read_curves, read_points, stored_curves
from malsbench.store.protocol import FAILED, Row
from malsbench.store.stored import StoredStudy

UNKNOWN = 1e300  # stands for the error of a run that has no finite one. Other tools need a number.


class ExportedRun(NamedTuple):
    """One run, with all that is stored of it."""

    row: Row
    instance: int
    curve: NDArray[np.float64]  # evaluations and errors, in two columns
    point: NDArray[np.float64] | None
    is_coarse: bool  # its curve has only its checkpoints

    @property
    def errors_by_count(self) -> dict[int, float]:
        """Its curve from the first evaluation on, by which readers tell the start of a run."""
        return {1: math.inf} | {max(1, int(count)): error for count, error in self.curve.tolist()}


ByDimension: TypeAlias = dict[int, list[ExportedRun]]
ByFunction: TypeAlias = dict[tuple[str, int], ByDimension]  # by label and number


def runs_by_function(study: StoredStudy) -> ByFunction:
    """The runs of each algorithm on the function of each number."""
    suite, found = study.protocol.suite, defaultdict[tuple[str, int], ByDimension](dict)
    has_instances = suite.has_instances or study.protocol.instances
    found_curves = stored_curves(study)
    curves = read_curves(study, found_curves)
    stored = zip(study.rows.values(), curves, read_points(study), found_curves, strict=True)
    for row, curve, point, as_stored in sorted(stored, key=lambda run: run[0].key):
        run = ExportedRun(
            row, row.key.run if has_instances else 1, curve, point, as_stored.points is None
        )
        of_function = found[row.key.algorithm, suite.number_of(row.key.function)]
        of_function.setdefault(row.key.dim, []).append(run)
    return found


def notes_on_curves(study: StoredStudy, exported: ByFunction) -> list[str]:
    """What a reader of the exported curves must know."""
    notes = ["Our curves show a target up to 5% late, so running times may be so much too long."]
    runs = (run for by_dim in exported.values() for own in by_dim.values() for run in own)
    if coarse := sum(run.is_coarse for run in runs):
        notes.append(f"{coarse} runs have only their checkpoints, which show a target much later.")
    if failed := sum(row.status == FAILED for row in study.rows.values()):
        notes.append(f"{failed} runs have failed. They end with the best error that they reached.")
    if infeasible := sum(row.error == math.inf for row in study.rows.values()):
        notes.append(f"{infeasible} runs found no finite value. They have the error {UNKNOWN:g}.")
    return notes
