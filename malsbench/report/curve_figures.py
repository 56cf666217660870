"""Figures of errors and times: against the budget, and against the dimension."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from malsbench.report.panels import logarithms, panels, powers_of_ten
from malsbench.report.style import Look
from malsbench.store.protocol import checkpoint_columns
from malsbench.suites.suite import Suite

_TARGETS_PER_DECADE = 5


def _line(look: Look) -> dict[str, Any]:
    shape = {"marker": look.marker, "linestyle": look.line, "markersize": 3, "linewidth": 0.9}
    return {"color": look.colour, "markeredgecolor": "#222", "markeredgewidth": 0.3, **shape}


def _legend(runs: pd.DataFrame, looks: Mapping[str, Look]) -> dict[str, Artist]:
    present = set(runs["algorithm"])
    return {
        label: Line2D([], [], **_line(look)) for label, look in looks.items() if label in present
    }


def _histories(runs: pd.DataFrame, suite: Suite) -> np.ndarray:
    return np.asarray(runs[[*checkpoint_columns(suite), "error"]], float)


def convergence(
    runs: pd.DataFrame, suite: Suite, looks: Mapping[str, Look], title: str, floor: float
) -> Figure:
    """Each function's median best error over the budget, in a band from quartile to quartile."""
    legend = _legend(runs, looks)
    functions = [name for name in suite.function_names if name in set(runs["function"])]
    figure, made = panels(functions, legend, f"{title}: percent of the budget", "best error so far")
    errors, percents = _histories(runs, suite), [*suite.checkpoints, 100]
    rows = runs.groupby(["function", "algorithm"]).indices
    for axes, function in zip(made, functions, strict=True):
        labels, bands = [label for label in legend if (function, label) in rows], []
        for label in labels:
            quartiles = np.quantile(errors[rows[function, label]], [0.25, 0.5, 0.75], 0)
            low, median, high = logarithms(quartiles, floor)
            bands.append(np.c_[percents + percents[::-1], np.r_[low, high[::-1]]])
            axes.plot(percents, median, markevery=slice(4, None), **_line(looks[label]))
        colours = [looks[label].colour for label in labels]
        axes.add_collection(PolyCollection(bands, facecolors=colours, alpha=0.15, linewidths=0))
        axes.set_xticks([0, 50, 100])
        powers_of_ten(axes)
    return figure


def targets_reached(runs: pd.DataFrame, suite: Suite, looks: Mapping[str, Look]) -> Figure:
    """The ECDF of the evaluations to each target, in a panel for each dimension."""
    legend, by_dim = _legend(runs, looks), runs.groupby("dim")
    titles = [f"D = {dim}" for dim, _ in by_dim]
    figure, made = panels(titles, legend, "evaluations", "share of the targets reached", 3)
    for axes, (dim, here) in zip(made, by_dim, strict=True):
        spent = np.log10(
            np.array([*suite.checkpoints, 100]) / 100 * here["evals_per_dim"].max() * dim
        )
        for label, shares in shares_reached(here, suite).iterrows():
            axes.plot(spent, shares, drawstyle="steps-post", **_line(looks[label]))
        ticks = range(int(np.ceil(spent[0])), int(spent[-1]) + 1)
        axes.set_xticks(ticks, [f"1e{power}" for power in ticks])
        axes.set_ylim(-0.03, 1.03)
    return figure


def shares_reached(runs: pd.DataFrame, suite: Suite) -> pd.DataFrame:
    """By algorithm and checkpoint, on the functions that all have, with equal weights."""
    counts = runs.groupby("function")["algorithm"].transform("nunique")
    runs = runs[counts == runs["algorithm"].nunique()]
    easiest, hardest = suite.target_powers
    targets = np.logspace(hardest, easiest, _TARGETS_PER_DECADE * (easiest - hardest) + 1)
    reached = pd.DataFrame(1 - np.searchsorted(targets, _histories(runs, suite)) / len(targets))
    by_function = reached.groupby(
        [runs["algorithm"].to_numpy(), runs["function"].to_numpy()]
    ).mean()
    return by_function.groupby(level=0).mean()


def against_dimension(
    rows: pd.DataFrame, column: str, looks: Mapping[str, Look], y_name: str, floor: float | None
) -> Figure:
    """A panel for each value of `rows["panel"]`. With a `floor`, the scale is logarithmic."""
    titles: Sequence[str] = list(rows["panel"].unique())
    figure, made = panels(titles, _legend(rows, looks), "dimension", y_name)
    for axes, title in zip(made, titles, strict=True):
        here = rows[rows["panel"] == title].sort_values("dim")
        for label, line in here.groupby("algorithm"):
            values = line[column] if floor is None else logarithms(line[column], floor)
            axes.plot(np.log10(line["dim"]), values, **_line(looks[label]))
        ticks = sorted(set(here["dim"]))
        axes.set_xlim(np.log10(ticks[0] / 1.15), np.log10(ticks[-1] * 1.15))
        ticks = ticks[:: 1 + len(ticks) // (7 if len(titles) < 3 else 4)]
        axes.set_xticks(np.log10(ticks), map(str, ticks))
        if floor is not None:
            powers_of_ten(axes)
    return figure
