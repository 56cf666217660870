"""Which suite each observation is of. Suites are never pooled, though both have an f1."""

from pathlib import Path

import pandas as pd

from malsbench.errors import Flag, Question, listed
from malsbench.notes import Note
from malsbench.numerics.summary import ROUNDING
from malsbench.options import option
from malsbench.sources.observations import NO_DIM, from_studies
from malsbench.sources.reading import Reading
from malsbench.suites.own import suite_of_names
from malsbench.suites.registry import SUITES, suite_named
from malsbench.suites.suite import Suite

# Those of which somebody may have published figures
WITH_FIGURES = [suite for suite in SUITES.values() if not (suite.library or suite.has_instances)]


def suites_in(reading: Reading) -> dict[str, Suite]:
    """Our suites, and then the users' own among the observations, by name."""
    frame, suites = reading.observations, dict(SUITES)
    described = [study.protocol.suite for study in reading.studies.values()]
    if frame.empty:
        return suites
    for name in frame["suite"].unique():
        if name and name not in suites:
            in_order = [x for one in described if one.name == name for x in one.function_names]
            found = frame["function"][frame["suite"] == name].unique()
            suites[name] = suite_of_names(name, [*in_order, *found])
    return suites


def suite_called(given: str, suites: dict[str, Suite]) -> Suite:
    """The suite that --suite names, which may be a user's own."""
    own = {name: one for one in suites.values() if one.own for name in (one.name, one.title)}
    return own.get(Path(given).name.replace(".py:", ":")) or suite_named(given)


def suite_of_each_row(reading: Reading, named: str | None, must_be_sure: bool) -> pd.Series:
    """The name of each observation's suite, or "" if it has none.

    A table belongs to the study whose functions are exactly its own, or else to the `named` suite.
    Otherwise it joins the first study, unless we `must_be_sure`, as for published figures. Names
    such as F1 to F19 show no suite, but those of the real problems do.
    """
    frame, suites = reading.observations, suites_in(reading)
    names = frame["suite"].copy()
    present = [suite for name, suite in suites.items() if (names == name).any()]
    unstated = frame[names == ""]
    for source, rows in unstated.groupby("source") if present else [("the tables", unstated)]:
        fitting = [suite for suite in present if _is_of(rows, suite, frame)]
        fitting += [suite_called(named, suites)] if named else []
        fitting += [SUITES["real"]] if _is_of(rows, SUITES["real"], frame) else []
        if must_be_sure and not fitting:
            possible = [x for x in WITH_FIGURES if rows["function"].isin(x.function_names).all()]
            possible.sort(key=lambda suite: len(suite.functions))
            raise Question(
                f"Published figures are for one suite, and it is not certain which {source} has. "
                f"Name it with {option('suite')}, or leave out {option('published')}.",
                [[Flag("suite", suite.name)] for suite in possible],
            )
        names[rows.index] = next((suite.name for suite in (*fitting, *present)), "")
    return names


def _is_of(table: pd.DataFrame, suite: Suite, everything: pd.DataFrame) -> bool:
    """Whether a table has all of a suite's functions, or just those that its studies have."""
    studied = set(everything["function"][everything["suite"] == suite.name].unique())
    has_them = set(table["function"].unique()) in (set(suite.function_names), studied)
    return has_them and not (suite.solved and (table["error"] < -ROUNDING).any())


def by_suite(reading: Reading, named: str | None) -> dict[Suite | None, pd.DataFrame]:
    """The observations of each suite."""
    names, suites = suite_of_each_row(reading, named, False), suites_in(reading)
    parts = {suites.get(name): reading.observations[names == name] for name in (*suites, "")}
    return {suite: rows for suite, rows in parts.items() if len(rows)}


def with_defaults(frame: pd.DataFrame, suite: Suite | None) -> tuple[pd.DataFrame, list[Note]]:
    """A table need not state the only dimension of its suite, nor its last milestone."""
    notes = []
    if suite and len(suite.dims) == 1:
        usual = {"dim": (NO_DIM, suite.dims[0])}
        if suite.milestones:
            usual["milestone"] = "", str(suite.usual_budget(suite.dims[0]))  # type: ignore[assignment]
        for key, (absent, value) in usual.items():
            if (lacking := ~from_studies(frame) & (frame[key] == absent)).any():
                sources = listed(frame["source"][lacking].unique(), 3)
                notes.append(Note(f"{sources}: no {key} is stated, so it is taken as {value}."))
                frame = frame.assign(**{key: frame[key].mask(lacking, value)})
    return frame, notes
