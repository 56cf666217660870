"""The published means and medians in means.csv, which names the source of each."""

from pathlib import Path

import pandas as pd

from malsbench.errors import InputError, listed
from malsbench.files.numbers import parse_roundings
from malsbench.notes import Account, Note, left_out
from malsbench.options import option
from malsbench.sources.observations import (
    PUBLISHED_TAGS,
    UNKNOWN_IN_TABLES,
    SourceKind,
    from_studies,
)
from malsbench.sources.reading import Reading
from malsbench.store.labels import Label
from malsbench.suites.suite import Suite

TAG = PUBLISHED_TAGS[0]
# An early release of the CEC 2013 code left the distorting maps out of Ackley's function.
_ACKLEY_FUNCTIONS, _TODAYS_ACKLEY = ("f3", "f6", "f10"), "distorted"


def published_figures() -> pd.DataFrame:
    """The rows of means.csv. The column `comparable` is False where the function was another."""
    path = Path(__file__).with_name("means.csv")
    figures = pd.read_csv(path, encoding="utf-8")
    printed = pd.read_csv(path, encoding="utf-8", dtype=str, keep_default_na=False)
    for measure in ("mean", "median"):
        figures[f"rounding of {measure}"] = parse_roundings(printed[measure].tolist())
    other_code = figures["ackley"].notna() & (figures["ackley"] != _TODAYS_ACKLEY)
    return figures.assign(comparable=~(other_code & figures["function"].isin(_ACKLEY_FUNCTIONS)))


def read_published(suite: Suite, measure: str, beside: pd.DataFrame) -> Reading:
    """A suite's published figures, with their sources and caveats, to go `beside` observations."""
    figures = published_figures()
    figures, notes = figures[figures["suite"] == suite.name], []
    if figures.empty:
        return Reading(notes=[Note(f"We know of no published figures on {suite.title}.")])
    figures = _at_our_milestones(figures, beside, suite)
    labels = figures["algorithm"].map(lambda name: str(Label(name, tag=TAG)))
    cited = figures.groupby([labels, "source"], sort=False).groups
    accounts = [Account(f"{label}, on {suite.title}", source) for label, source in cited]
    if not figures["comparable"].all():
        notes.append(
            Note(
                f"{listed(labels[~figures['comparable']].unique())} ran, or may have run, on an "
                f"older Ackley function, so their {listed(_ACKLEY_FUNCTIONS)} are never ranked."
            )
        )
    if figures[measure].isna().any():
        lacking = listed(labels[figures[measure].isna()].unique())
        notes.append(left_out(f"No {measure} is published of {lacking}, so it is left out."))
    rows = pd.DataFrame(
        {
            **UNKNOWN_IN_TABLES,
            **{"algorithm": labels, "family": labels, "function": figures["function"]},
            **{"dim": suite.dims[0], "milestone": figures["milestone"].astype(str), "run": ""},
            **{"count": figures["runs"], "error": figures[measure], "spread": figures["std"]},
            **{
                "origin": SourceKind.TABLE,
                "source": figures["source"],
                "line": 0,
                "suite": suite.name,
            },
            **{"text": "", "tag": TAG, "rounding": figures[f"rounding of {measure}"]},
        }
    )
    return Reading(rows[figures["comparable"] & figures[measure].notna()], accounts, notes)


def _at_our_milestones(figures: pd.DataFrame, ours: pd.DataFrame, suite: Suite) -> pd.DataFrame:
    """The figures for numbers of evaluations at which the studies have results too."""
    if ours.empty or not (here := from_studies(ours) & (ours["suite"] == suite.name)).any():
        return figures
    budgets = ours["budget"][here].unique()
    reached = {budget * percent // 100 for budget in budgets for percent in suite.milestones}
    if not figures["milestone"].isin(reached).any():
        raise InputError(
            f"The published figures of {suite.title} are for "
            f"{listed(sorted(figures['milestone'].unique()))} evaluations, and these runs have "
            f"{listed(budgets)}. Leave out {option('published')}, or run with the suite's own "
            "budget."
        )
    return figures[figures["milestone"].isin(reached)]
