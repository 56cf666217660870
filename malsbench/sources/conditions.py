"""Runs stand together only if they had the same problem, the same shifts and the same budget."""

import math
from itertools import combinations

import msgspec
import pandas as pd

from malsbench.errors import InputError, listed
from malsbench.notes import Note, left_out
from malsbench.options import option
from malsbench.sources.observations import from_studies
from malsbench.store.curves import checkpoint_evaluations
from malsbench.store.protocol import checkpoint_columns
from malsbench.suites.own import Description
from malsbench.suites.suite import Suite


def under_equal_conditions(
    frame: pd.DataFrame, suite: Suite | None, harmless: bool
) -> tuple[pd.DataFrame, list[Note]]:
    """The observations that may be compared. A tag's budget and shifts are judged apart."""
    ours, notes = from_studies(frame), list[Note]()
    if not (suite and ours.any()):
        return frame, notes
    if (unstated := ~ours & (frame["suite"] == "")).any():
        sources = listed(frame["source"][unstated].unique(), 4)
        notes.append(Note(f"{sources}: no budget or shifts are stated. Check that they match."))
    if suite.own:
        _check_same_problems(frame[ours], harmless)
    parts = [frame[~ours]]
    for _, tagged in frame[ours].groupby("tag"):
        kept, on_shifts = _with_commonest_shifts(tagged)
        notes += on_shifts
        for dim, rows in kept.groupby("dim"):
            rows, on_budget = _at_one_budget(rows, int(dim), suite)
            parts.append(rows)
            notes += on_budget
    frame = pd.concat(parts).sort_index()
    if (frame[from_studies(frame)].groupby("dim")[["budget", "shifts"]].nunique() > 1).any(
        axis=None
    ):
        notes.append(Note("The studies with different tags ran under different conditions."))
    return frame, notes


def _check_same_problems(runs: pd.DataFrame, harmless: bool) -> None:
    """Refuse to rank runs on different problems that only share a name."""
    distinct = runs.drop_duplicates(["function", "dim", "problem", "suite_code"])
    for (name, _), rows in distinct.groupby(["function", "dim"]):
        for first, second in combinations(rows.itertuples(), 2):
            places = f"in {first.source} and in {second.source}"
            if difference := _difference(first.problem, second.problem):
                raise InputError(
                    f"{name} is not the same problem {places}: it has {difference}. Name only one "
                    f"of the studies, or leave it out with {option('func')}."
                )
            if first.suite_code != second.suite_code and not harmless:
                raise InputError(
                    f"The suite of {name} has other code {places}. Name only one of the studies. "
                    f"Or, if the difference alters no value, add {option('harmless', True)}."
                )


def _difference(first: str, second: str) -> str | None:
    """What tells two studies' descriptions of a function apart."""
    if not (first and second):
        return None
    ours, theirs = (msgspec.json.decode(text, type=Description) for text in (first, second))
    return ours.difference_from(theirs)


def _with_commonest_shifts(runs: pd.DataFrame) -> tuple[pd.DataFrame, list[Note]]:
    (kept, rows), *others = sorted(runs.groupby("shifts"), key=lambda group: -len(group[1]))
    return rows, [
        left_out(
            f"Left out {len(theirs)} runs with {shifts} shifts: most runs have {kept} shifts. To "
            f"analyse them, name only {listed(theirs['source'].unique())}, or give them a tag."
        )
        for shifts, theirs in others
    ]


def _at_one_budget(runs: pd.DataFrame, dim: int, suite: Suite) -> tuple[pd.DataFrame, list[Note]]:
    """The runs at one dimension. Longer ones are taken at the checkpoint where the others end."""
    least, *larger = sorted(map(int, runs["budget"].unique()))
    parts, notes = [runs[runs["budget"] == least]], []
    for budget in larger:
        longer, counts = (
            runs[runs["budget"] == budget],
            checkpoint_evaluations(budget, suite.checkpoints),
        )
        sources, short = (listed(rows["source"].unique(), 3) for rows in (longer, parts[0]))
        if longer["noisy"].any():
            raise InputError(
                f"At D = {dim}, the runs of {short} had {least} evaluations, and those of "
                f"{sources} had {budget}. A run on a noisy function is judged only at its end, so "
                "it cannot be cut short. Run both with one budget, or name only one of the studies."
            )
        if least not in counts:
            raise InputError(
                f"At D = {dim}, the runs of {short} had {least} evaluations. "
                f"Those of {sources} had "
                f"{budget}, and their errors are also known after {listed(counts)}. Run with one "
                "of these budgets, or name only one of the studies. To compare them all the same, "
                "give one a tag, as in short=PATH."
            )
        columns = checkpoint_columns(suite)
        unknown = dict.fromkeys([*columns, "seconds", "ls_seconds", "objective_seconds"], math.nan)
        errors, spent = (
            longer[columns[counts.index(least)]],
            longer["evaluations"].clip(upper=least),
        )
        parts.append(longer.assign(error=errors, evaluations=spent, budget=least, **unknown))
        notes.append(
            left_out(
                f"At D = {dim}, the runs of {sources} are taken after {least} of their {budget} "
                f"evaluations, which is the budget of {short}. An algorithm that plans for its "
                "budget may do better with that one."
            )
        )
    return pd.concat(parts), notes
