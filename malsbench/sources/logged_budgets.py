"""The budgets of runs from other tools' logs, which have each run's curve but state no budget."""

import numpy as np
import pandas as pd

from malsbench.errors import InputError, listed
from malsbench.notes import Note, left_out
from malsbench.sources.observations import from_studies
from malsbench.store.curves import errors_after

_OVERSHOOT = 1.1  # many algorithms finish their generation, and so spend a little more
_SOLVED = 1e-8  # a run that gets below this may rightly stop early


def at_one_logged_budget(frame: pd.DataFrame) -> tuple[pd.DataFrame, list[Note]]:
    """The observations, with logged runs taken where those of the smallest budget end."""
    is_logged = ~from_studies(frame) & frame["evaluations"].notna()
    if not is_logged.any():
        return frame, []
    frame, notes = frame.copy(), []
    for (_, dim), runs in frame[is_logged | from_studies(frame)].groupby(["tag", "dim"]):
        budgets = _budgets(runs)
        spent = runs["evaluations"].where(~from_studies(runs), runs["budget"])
        if budgets.empty or not (is_longer := spent > _OVERSHOOT * budgets.min()).any():
            notes += _on_irregular_ends(runs, int(dim))
            continue
        least, longer = int(budgets.min()), runs[is_longer]
        start = (
            f"At D = {dim}, the runs of {budgets.idxmin()} had {least} evaluations, and those of "
            f"{listed(longer['algorithm'].unique(), 4)} had up to {spent.max():.0f}."
        )
        if from_studies(longer).any() or longer["curve"].isna().any():
            raise InputError(
                f"{start} Run them with one budget. To compare them all the same, give one a tag, "
                "as in short=PATH."
            )
        for row, curve in longer["curve"].items():
            error = errors_after(np.array([least]), curve)[0]
            frame.loc[row, ["error", "evaluations"]] = error, least
            frame.at[row, "curve"] = np.vstack([curve[curve[:, 0] < least], [least, error]])
        notes.append(left_out(f"{start} So those are taken after {least}."))
    return frame, notes


def _budgets(runs: pd.DataFrame) -> pd.Series:
    """The budget of each study's algorithm, and of each other whose unsolved runs end alike."""
    unsolved = runs[~from_studies(runs) & ~runs["error"].between(0, _SOLVED)]
    ends = unsolved.groupby("algorithm")["evaluations"].agg(["min", "max"])
    logged = ends["max"][ends["max"] <= _OVERSHOOT * ends["min"]]
    stated = runs[from_studies(runs)].groupby("algorithm")["budget"].min()
    return pd.concat([logged, stated]).astype(float)


def _on_irregular_ends(runs: pd.DataFrame, dim: int) -> list[Note]:
    """A note if an algorithm that stops by itself has never spent as much as another."""
    unsolved = runs[~runs["error"].between(0, _SOLVED)]
    most = unsolved.groupby("algorithm")["evaluations"].max()
    if most.empty or most.max() <= _OVERSHOOT * most.min():
        return []
    each = listed((f"{count:.0f} by {label}" for label, count in most.items()), 6)
    return [Note(f"At D = {dim}, the most evaluations in one run differ: {each}.")]
