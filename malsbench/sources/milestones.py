"""Runs as they stood after some counts of evaluations: a suite's milestones, or those of --at."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from malsbench.errors import InputError, listed
from malsbench.notes import Note, left_out
from malsbench.options import option
from malsbench.sources.attachments import attached
from malsbench.sources.budgets import is_logged
from malsbench.sources.observations import from_studies
from malsbench.store.curves import curve_evaluations, errors_after, stored_curves
from malsbench.store.stored import StoredStudy
from malsbench.suites.suite import Suite

_CUT_SHORT = Note(
    "Some runs are taken before their end. An algorithm that plans for its budget may do better "
    "with a shorter one."
)


def at_milestones(frame: pd.DataFrame, suite: Suite | None) -> pd.DataFrame:
    """A row for each of a run's milestones at which its error is known. The last keeps its time."""
    if not (suite and suite.milestones and from_studies(frame).any()):
        return frame
    ours, parts = frame[from_studies(frame)], []
    for percent in suite.milestones:
        rows = ours.assign(milestone=(ours["budget"].astype(int) * percent // 100).astype(str))
        if percent < 100:
            rows = rows.assign(error=ours[f"error_at_{percent}pct"], seconds=math.nan)
        parts.append(rows.dropna(subset="error"))
    return pd.concat([*parts, frame[~from_studies(frame)]], ignore_index=True)


def after_evaluations(
    frame: pd.DataFrame,
    counts: Sequence[int],
    suite: Suite | None,
    studies: Mapping[str, StoredStudy],
) -> tuple[pd.DataFrame, list[Note]]:
    """A row for each run and each of the rising counts. An error that is not known is refused."""
    is_run = from_studies(frame) | is_logged(frame)
    parts, notes = [_typed_at(frame[~is_run], counts)], []
    stored = attached(frame[is_run], studies, stored_curves)
    runs = frame[is_run].assign(stored=pd.Series(stored, frame.index[is_run], object))
    for dim, at_dim in runs.groupby("dim"):
        most = at_dim["budget"].max() or at_dim["evaluations"].max()
        reached = [count for count in counts if count <= most]
        if beyond := [count for count in counts if count > most]:
            notes.append(left_out(f"At D = {dim}, no run had {listed(beyond)} evaluations."))
        for count in reached:
            errors = [_error_after(count, run, suite) for run in at_dim.itertuples()]
            rows = at_dim.assign(error=errors, milestone=str(count), budget=reached[-1])
            if at_dim["budget"].max() > count or at_dim["evaluations"].max() > count:
                curves = [_curve_to(count, run) for run in rows.itertuples()]
                shown = pd.Series(curves, rows.index, object) if count == reached[-1] else None
                rows = rows.assign(seconds=math.nan, curve=shown)
                notes += [_CUT_SHORT] if count == reached[-1] else []
            parts.append(rows.drop(columns="stored"))
    if not any(map(len, parts)):
        raise InputError(
            f"No result had {listed(counts)} evaluations. Give fewer to {option('at')}."
        )
    return pd.concat([part for part in parts if len(part)], ignore_index=True), notes


def _typed_at(typed: pd.DataFrame, counts: Sequence[int]) -> pd.DataFrame:
    """The scores of tables that state one of the counts."""
    if (unstated := typed["milestone"] == "").any():
        raise InputError(
            f"{listed(typed['source'][unstated].unique(), 3)}: no evaluations are stated, so "
            f"{option('at')} cannot apply. Add a column `milestone`, or leave one of the two out."
        )
    return typed[typed["milestone"].isin(map(str, counts))]


def _error_after(count: int, run: Any, suite: Suite | None) -> float:
    """The best error of a row of the frame after exactly so many evaluations."""
    if 0 < run.budget < count:
        raise InputError(
            f"{_named(run)} had only {run.budget} evaluations. Give no more to {option('at')}, or "
            f"leave those runs out."
        )
    if not run.evaluations > count:
        return float(run.error)
    if run.noisy:
        raise InputError(
            f"{_named(run)} is judged only at its end, since the function is noisy. Leave out "
            f"{option('at')}, or the function."
        )
    if isinstance(run.curve, np.ndarray):  # a log has every improvement
        return float(errors_after(np.array([count]), run.curve)[0])
    known = _at_checkpoints(run, suite)
    if count in known:
        return known[count]
    counts = sorted({*known, int(run.budget or run.evaluations)})
    if run.stored and run.stored.points is not None:
        counts = curve_evaluations(int(run.budget), tuple(counts), bool(run.sparse_curve))
        if count in counts:
            return float(errors_after(np.array([count]), run.stored.points)[0])
    nearest = [x for x in counts if x < count][-1:] + [x for x in counts if x > count][:1]
    raise InputError(
        f"{_named(run)} has no stored error after {count} evaluations. The nearest are after "
        f"{listed(nearest)}. Give one of those to {option('at')}."
    )


def _curve_to(count: int, run: Any) -> np.ndarray | None:
    """The start of a row's curve, if it has one. The row has its error after `count` already."""
    curve = run.stored.points if run.stored else run.curve
    if not isinstance(curve, np.ndarray):
        return None
    end = min(count, curve[-1, 0])
    return np.vstack([curve[curve[:, 0] < end], [end, run.error]])


def _at_checkpoints(run: Any, suite: Suite | None) -> dict[int, float]:
    """The errors that a row of the frame has from runs.csv, by their evaluations."""
    if suite is None or not run.budget:
        return {}
    counts = suite.checkpoint_evaluations(int(run.budget), int(run.dim))
    errors = (getattr(run, checkpoint.column, math.nan) for checkpoint in suite.checkpoints)
    return {n: error for n, error in zip(counts, errors, strict=True) if not math.isnan(error)}


def _named(run: Any) -> str:
    return f"{run.algorithm} on {run.function} at D = {run.dim}, in {run.source},"
