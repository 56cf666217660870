"""Runs with different budgets are not compared, since an algorithm may plan for its own."""

from pathlib import Path

import pandas as pd

from malsbench.errors import DATA, Flag, Unfair, Way, listed
from malsbench.notes import Note
from malsbench.sources.formats.iohprofiler import is_iohprofiler_file
from malsbench.sources.observations import PUBLISHED_TAGS, from_studies
from malsbench.store.stored import RUNS

_OVERSHOOT = 1.1  # many algorithms in a log finish their generation, and so spend a little more
_SOLVED = 1e-8  # a run that gets below this may rightly stop early


def is_logged(frame: pd.DataFrame) -> pd.Series:
    """Whether each row is a run from another tool's log, which states no budget."""
    return ~from_studies(frame) & frame["evaluations"].notna()


def with_logged_budgets(frame: pd.DataFrame) -> pd.DataFrame:
    """The frame with a budget for each logged algorithm whose unsolved runs all end alike."""
    if not is_logged(frame).any():
        return frame
    budgets = frame["budget"].copy()
    for _, runs in frame[is_logged(frame)].groupby(["algorithm", "dim"]):
        ends = _unsolved(runs)["evaluations"]
        if ends.max() <= _OVERSHOOT * ends.min():
            budgets[runs.index] = int(ends.min())
    return frame.assign(budget=budgets)


def _unsolved(runs: pd.DataFrame) -> pd.DataFrame:
    return runs[~runs["error"].between(0, _SOLVED)]


def check_one_budget(frame: pd.DataFrame) -> list[Note]:
    """Refuse different budgets at one dimension, unless tags set them apart."""
    notes = []
    for (_, dim), runs in frame[from_studies(frame) | is_logged(frame)].groupby(["tag", "dim"]):
        least, is_ours = runs["budget"][runs["budget"] > 0].min(), from_studies(runs)
        is_longer = _most_allowed(runs) > _OVERSHOOT * least
        is_longer |= is_ours & (runs["budget"] > runs["budget"][is_ours].min())  # these are exact
        if is_longer.any():
            is_longer = is_longer.groupby([runs["algorithm"], _places(runs)]).transform("any")
            raise _refusal(frame, runs[~is_longer], runs[is_longer], int(least), int(dim))
        if is_logged(runs).any():
            notes += _on_irregular_ends(runs, int(dim))
    return notes


def _most_allowed(runs: pd.DataFrame) -> pd.Series:
    """The evaluations that each run is known to have been allowed."""
    return runs["budget"].where(from_studies(runs), runs["evaluations"])


def _refusal(
    frame: pd.DataFrame, short: pd.DataFrame, long: pd.DataFrame, least: int, dim: int
) -> Unfair:
    """The error for two sets of runs, with the commands that settle it."""
    most = int(_most_allowed(long).max())
    cause = (
        f"At D = {dim}, the runs of {_described(short)} had {least} evaluations, and those of "
        f"{_described(long)} had up to {most}. An algorithm may plan for its budget, so they are "
        "not compared."
    )
    ways, longer = [], set(_places(long))
    if longer.isdisjoint(_places(short)):
        for runs, which in ((short, "shorter"), (long, "longer")):
            ways.append(Way(_as_data(runs, {}), f"compares only the {which} runs"))
        tags = {place: f"long{i or ''}" for i, place in enumerate(sorted(longer))}
        if long["budget"].nunique() == 1:
            tags = dict.fromkeys(longer, "long")
        own = frame[~frame["tag"].isin(PUBLISHED_TAGS)]
        ways.append(Way(_as_data(own, tags), "ranks them as they ended, and marks the longer ones"))
    if not long["noisy"].any():
        ways.append(Way([Flag("at", str(least))], f"compares all after {least} evaluations"))
    return Unfair(cause, ways)


def _described(runs: pd.DataFrame) -> str:
    return f"{listed(runs['algorithm'].unique(), 3)} in {listed(_places(runs).unique(), 3)}"


def _places(runs: pd.DataFrame) -> pd.Series:
    """For each run, the path that a user would give for its source."""

    def place(source: str) -> str:
        path = Path(source)
        return str(path.parent) if path.name == RUNS or is_iohprofiler_file(path) else source

    return runs["source"].map({source: place(source) for source in runs["source"].unique()})


def _as_data(runs: pd.DataFrame, new_tags: dict[str, str]) -> list[Flag]:
    """The paths of some runs, each with its tag or with a new one."""
    pairs = dict.fromkeys(zip(_places(runs), runs["tag"], strict=True))
    tagged = ((new_tags.get(place, tag), place) for place, tag in pairs)
    return [Flag(DATA, f"{tag}={place}" if tag else place) for tag, place in tagged]


def _on_irregular_ends(runs: pd.DataFrame, dim: int) -> list[Note]:
    """A note if an algorithm that stops by itself has never spent as much as another."""
    most = _unsolved(runs).groupby("algorithm")["evaluations"].max()
    if most.empty or most.max() <= _OVERSHOOT * most.min():
        return []
    each = listed((f"{count:.0f} by {label}" for label, count in most.items()), 6)
    return [Note(f"At D = {dim}, the most evaluations in one run differ: {each}.")]
