"""The published means and medians in means.csv, which names the source of each."""

from pathlib import Path

import pandas as pd

from malsbench.errors import InputError, listed
from malsbench.sources.gathering import Reading
from malsbench.sources.observations import UNKNOWN_IN_TABLES, Origin, from_studies
from malsbench.store.labels import tagged
from malsbench.suites.suite import Suite

TAG = "published"
# An early release of the CEC 2013 code left the distorting maps out of Ackley's function.
_ACKLEY_FUNCTIONS, _TODAYS_ACKLEY = ("f3", "f6", "f10"), "distorted"


def published_figures() -> pd.DataFrame:
    """The rows of means.csv. The column `comparable` is False where the function was another."""
    figures = pd.read_csv(Path(__file__).with_name("means.csv"), encoding="utf-8")
    other_code = figures["ackley"].notna() & (figures["ackley"] != _TODAYS_ACKLEY)
    return figures.assign(comparable=~(other_code & figures["function"].isin(_ACKLEY_FUNCTIONS)))


def add_published(reading: Reading, suite: Suite, measure: str) -> None:
    """Add a suite's published figures to a reading, with their sources and their caveats."""
    figures = published_figures()
    figures = figures[figures["suite"] == suite.name]
    figures = _at_our_milestones(figures, reading.observations, suite)
    labels = figures["algorithm"].map(lambda name: tagged(name, TAG))
    for (label, source), _ in figures.groupby([labels, "source"], sort=False):
        reading.sources.append(f"{label}, on {suite.title}: {source}")
    if not figures["comparable"].all():
        reading.notes.append(
            f"{listed(labels[~figures['comparable']].unique())} ran, or may have run, on an older "
            f"Ackley function, so their {listed(_ACKLEY_FUNCTIONS)} are never ranked. To rank all "
            "the functions, choose other methods with --alg."
        )
    if figures[measure].isna().any():
        lacking = listed(labels[figures[measure].isna()].unique())
        reading.notes.append(f"No {measure} is published of {lacking}, so it is left out.")
    rows = pd.DataFrame(
        {
            **UNKNOWN_IN_TABLES,
            **{"algorithm": labels, "family": labels, "function": figures["function"]},
            **{"dim": suite.dims[0], "milestone": figures["milestone"].astype(str), "run": ""},
            **{"count": figures["runs"], "error": figures[measure], "text": "", "tag": TAG},
            **{"origin": Origin.TABLE, "source": figures["source"], "line": 0, "suite": suite.name},
        }
    )
    usable = rows[figures["comparable"] & figures[measure].notna()]
    reading.observations = pd.concat([reading.observations, usable], ignore_index=True)


def _at_our_milestones(figures: pd.DataFrame, ours: pd.DataFrame, suite: Suite) -> pd.DataFrame:
    """The figures for numbers of evaluations at which the studies have results too."""
    if ours.empty or not (here := from_studies(ours) & (ours["suite"] == suite.name)).any():
        return figures
    budgets = ours["evals_per_dim"][here].unique() * suite.dims[0]
    reached = {budget * percent // 100 for budget in budgets for percent in suite.milestones}
    if not figures["milestone"].isin(reached).any():
        raise InputError(
            f"The published figures of {suite.title} are for "
            f"{listed(sorted(figures['milestone'].unique()))} evaluations, and these runs have "
            f"{listed(budgets)}. Leave out --published, or run with the suite's own budget."
        )
    return figures[figures["milestone"].isin(reached)]
