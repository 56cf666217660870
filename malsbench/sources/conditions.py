"""Runs stand together only if they had the same problem and the same shifts."""

import json
from itertools import combinations

import msgspec
import pandas as pd

from malsbench.errors import InputError, listed
from malsbench.files.contents import differing_files
from malsbench.notes import Note, left_out
from malsbench.options import option
from malsbench.sources.observations import from_studies
from malsbench.suites.own import Description
from malsbench.suites.suite import Suite


def under_equal_conditions(
    frame: pd.DataFrame, suite: Suite | None, harmless: bool
) -> tuple[pd.DataFrame, list[Note]]:
    """The observations that may be compared. A tag's shifts are judged apart."""
    ours, notes = from_studies(frame), list[Note]()
    if not (suite and ours.any()):
        return frame, notes
    if (unstated := ~ours & (frame["suite"] == "")).any():
        sources = listed(frame["source"][unstated].unique(), 4)
        notes.append(Note(f"{sources}: no budget or shifts are stated. Check that they match."))
    if suite.own:
        _check_same_problems(frame[ours], harmless)
    _check_same_definitions(frame[ours])
    parts = [frame[~ours]]
    for _, tagged in frame[ours].groupby("tag"):
        kept, on_shifts = _with_commonest_shifts(tagged)
        parts.append(kept)
        notes += on_shifts
    frame = pd.concat(parts).sort_index()
    conditions = (
        frame[from_studies(frame)].groupby("dim")[["tag", "budget", "shifts"]].nunique() > 1
    )
    if (conditions["tag"] & (conditions["budget"] | conditions["shifts"])).any():
        notes.append(Note("The studies with different tags ran under different conditions."))
    return frame, notes


def _check_same_definitions(runs: pd.DataFrame) -> None:
    """Refuse runs from before and after one of our suites had a function defined anew."""
    is_old = runs["redefined"].astype(bool)
    old, new = list(runs["function"][is_old].unique()), list(runs["function"][~is_old].unique())
    if mixed := [x for x in old if x in new]:
        others = [x for x in new if x not in mixed]
        remedy = (
            f", or compare on the rest with {option('func', ','.join(others))}" if others else ""
        )
        raise InputError(
            f"{listed(runs['source'][is_old].unique(), 3)} has an earlier form of {listed(mixed)} "
            f"than the other studies. Make its runs again in another folder{remedy}."
        )


def _check_same_problems(runs: pd.DataFrame, harmless: bool) -> None:
    """Refuse to rank runs on different problems that only share a name."""
    distinct = runs.drop_duplicates(["function", "dim", "problem", "suite_code", "suite_files"])
    for (name, _), rows in distinct.groupby(["function", "dim"]):
        for first, second in combinations(rows.itertuples(), 2):
            places = f"in {first.source} and in {second.source}"
            if difference := _difference(first.problem, second.problem):
                raise InputError(
                    f"{name} is not the same problem {places}: it has {difference}. Name only one "
                    f"of the studies, or leave it out with {option('func')}."
                )
            files = differing_files(json.loads(first.suite_files), json.loads(second.suite_files))
            if (first.suite_code != second.suite_code or files) and not harmless:
                raise InputError(
                    f"The suite of {name} has other {listed(files, 3) or 'code'} {places}. Name "
                    "only one of the studies. Or, if the difference alters no value, add "
                    f"{option('harmless', True)}."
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
