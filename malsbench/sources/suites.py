"""Which suite each observation is of. Suites are never pooled, though both have an f1."""

import math

import pandas as pd

from malsbench.errors import listed
from malsbench.numerics.summary import ROUNDING
from malsbench.sources.gathering import Reading
from malsbench.sources.observations import NO_DIM, from_studies
from malsbench.suites.own import suite_of_names
from malsbench.suites.registry import DEFAULT, SUITES
from malsbench.suites.suite import Suite


def by_suite(reading: Reading) -> dict[Suite | None, pd.DataFrame]:
    """The observations of each suite.

    A table joins the studies whose suite has exactly its functions, or else the first.
    """
    frame, suites = reading.observations, _suites_of(reading)
    present = [suite for suite in suites.values() if (frame["suite"] == suite.name).any()]
    if not present:
        return {DEFAULT if _is_of(frame, DEFAULT) else None: frame}
    names = frame["suite"].copy()
    for _, rows in frame[names == ""].groupby("source"):
        fitting = [suite for suite in (*present, DEFAULT) if _is_of(rows, suite)]
        names[rows.index] = (fitting or present)[0].name
    parts = {suite: frame[names == name] for name, suite in suites.items()}
    return {s: _with_defaults(rows, s, reading.notes) for s, rows in parts.items() if len(rows)}


def _suites_of(reading: Reading) -> dict[str, Suite]:
    """Our suites, and then the users' own among the observations, by name."""
    frame, suites = reading.observations, dict(SUITES)
    described = [study.protocol.suite for study in reading.studies.values()]
    for name in frame["suite"].unique():
        if name and name not in suites:
            in_order = [
                x for suite in described if suite.name == name for x in suite.function_names
            ]
            suites[name] = suite_of_names(
                name, [*in_order, *frame["function"][frame["suite"] == name]]
            )
    return suites


def _is_of(frame: pd.DataFrame, suite: Suite) -> bool:
    same_functions = set(frame["function"].unique()) == set(suite.function_names)
    return same_functions and not (frame["error"] < -ROUNDING).any()


def _with_defaults(frame: pd.DataFrame, suite: Suite, notes: list[str]) -> pd.DataFrame:
    """A table need not state the only dimension of its suite, nor its last milestone."""
    for key, absent, usual, meant in (
        ("dim", NO_DIM, suite.dims[0], len(suite.dims) == 1),
        ("milestone", "", str(suite.evals_per_dim * suite.dims[0]), bool(suite.milestones)),
    ):
        lacking = ~from_studies(frame) & (frame[key] == absent)
        if meant and lacking.any():
            sources = listed(frame["source"][lacking].unique(), 3)
            notes.append(f"{sources}: no {key} is stated, so it is taken as {usual}.")
            frame = frame.assign(**{key: frame[key].mask(lacking, usual)})
    return frame


def at_milestones(frame: pd.DataFrame, suite: Suite | None) -> pd.DataFrame:
    """A row for each of a run's milestones. Only the last keeps the run's time."""
    if not (suite and suite.milestones):
        return frame
    ours, parts = frame[from_studies(frame)], []
    for percent in suite.milestones:
        spent = ours["evals_per_dim"].astype(int) * ours["dim"] * percent // 100
        earlier = (
            {"error": ours[f"error_at_{percent}pct"], "seconds": math.nan}
            if percent < 100 and len(ours)
            else {}
        )
        parts.append(ours.assign(milestone=spent.astype(str), **earlier))
    return pd.concat([*parts, frame[~from_studies(frame)]], ignore_index=True)
