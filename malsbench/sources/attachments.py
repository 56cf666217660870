"""The curves, the best points, the logs and the groups of the runs in a frame of observations."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from malsbench.errors import InputError
from malsbench.options import option
from malsbench.store.attachments import GROUPS, LOGS
from malsbench.store.curves import read_curves, read_logs, read_points
from malsbench.store.groupings import read_groupings
from malsbench.store.stored import StoredStudy

_OF_A_RUN = ["algorithm", "function", "dim", "run"]


def attached(
    frame: pd.DataFrame,
    studies: Mapping[str, StoredStudy],
    read: Callable[[StoredStudy], Sequence[Any]],
) -> list[Any]:
    """What `read` gives for each row of the frame, or None for a row that is from no folder."""
    stored = frame["position"] >= 0
    of_study = {source: read(studies[source]) for source in frame["source"][stored].unique()}
    pairs = zip(frame["source"], frame["position"], strict=True)
    return [of_study[source][int(i)] if i >= 0 else None for source, i in pairs]


def points_of(frame: pd.DataFrame, studies: Mapping[str, StoredStudy]) -> pd.Series:
    """Each row's best point, or None where it was not kept."""
    points = attached(frame, studies, read_points)
    if all(point is None for point in points):
        raise InputError(
            f"These runs have no best points. Make them with {option('keep-points', True)}."
        )
    column = np.empty(len(points), object)  # filled one by one, or NumPy would make a matrix
    for i, point in enumerate(points):
        column[i] = point
    return pd.Series(column)


def curve_rows(
    rows: pd.DataFrame, frame: pd.DataFrame, studies: Mapping[str, StoredStudy]
) -> pd.DataFrame:
    """A row for each point of each run's curve. `rows` is `frame` as users get it."""
    stored = zip(attached(frame, studies, read_curves), frame["curve"], strict=True)
    curves = [logged if isinstance(logged, np.ndarray) else ours for ours, logged in stored]
    found = [curve for curve in curves if curve is not None]
    if not found:
        raise InputError("Only studies and IOHprofiler's logs have curves. Give the folder of one.")
    keys = _repeated(rows, [0 if curve is None else len(curve) for curve in curves])
    evaluations, errors = np.concatenate(found).T
    return keys.assign(evaluations=evaluations.astype(int), error=errors)


def log_rows(
    rows: pd.DataFrame, frame: pd.DataFrame, studies: Mapping[str, StoredStudy]
) -> pd.DataFrame:
    """A row for each value that a run has logged. `rows` is `frame` as users get it."""
    logs = [log or [] for log in attached(frame, studies, read_logs)]
    if not any(logs):
        raise InputError("These runs have logged nothing. Call problem.log(name=value) in yours.")
    entries = pd.DataFrame([x for log in logs for x in log], columns=LOGS.values)
    return _repeated(rows, list(map(len, logs))).join(entries)


def _repeated(rows: pd.DataFrame, counts: list[int]) -> pd.DataFrame:
    """The keys of each run, so many times."""
    keys = rows[["suite", "seed", *_OF_A_RUN]].iloc[np.repeat(np.arange(len(rows)), counts)]
    return keys.reset_index(drop=True)


def grids_of(frame: pd.DataFrame, studies: Mapping[str, StoredStudy]) -> dict[str, dict[str, Any]]:
    """For each algorithm that a grid has made, the values of the parameters that it varied."""

    def records(study: StoredStudy) -> list[Any]:
        return [study.manifest.algorithms[key.algorithm] for key in study.rows]

    firsts = frame.drop_duplicates("algorithm")
    pairs = zip(firsts["algorithm"], attached(firsts, studies, records), strict=True)
    return {
        x: {name: one.parameters[name] for name in one.grid} for x, one in pairs if one and one.grid
    }


def with_groupings(frame: pd.DataFrame, studies: Mapping[str, StoredStudy]) -> pd.DataFrame:
    """The runs that have noted groups or were meant to, each once, with the column `grouping`.

    Where `malsbench groups` has made runs of an algorithm, its other runs stay out.
    """
    noting = [source for source, study in studies.items() if GROUPS.exists_in(study)]
    runs = frame[frame["source"].isin(noting) | frame["until_groups"].astype(bool)]
    found = pd.Series(attached(runs, studies, read_groupings), runs.index, object)
    is_wanted = runs["until_groups"].astype(bool) & (runs["position"] >= 0)
    has_own_study = is_wanted.groupby([runs[x] for x in _OF_A_RUN[:-1]]).transform("any")
    runs = runs.assign(grouping=found)[is_wanted | (found.notna() & ~has_own_study)]
    return runs.drop_duplicates([*_OF_A_RUN, "seed"])
