"""Figures of errors and times: against the budget, and against the dimension."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator

from malsbench.report.style import Look, with_legend, wrapped
from malsbench.store.protocol import checkpoint_columns
from malsbench.suites.suite import Suite

_PANEL_HEIGHT = 1.8
_TALLEST = 16  # powers of ten. f7 starts near 1e300, which would flatten all that follows.


def _line(look: Look) -> dict[str, Any]:
    return {"color": look.colour, "marker": look.marker, "linestyle": look.line, "markersize": 3.5}


def _panels(
    titles: Sequence[str],
    labels: Sequence[str],
    looks: Mapping[str, Look],
    x_name: str,
    y_name: str,
) -> tuple[Figure, list[Axes]]:
    columns = min(4, len(titles))
    rows = -(-len(titles) // columns)
    body = max(3.0, _PANEL_HEIGHT * rows) + 0.6
    figure, top = with_legend(body, [Line2D([], [], **_line(looks[x])) for x in labels], labels)
    inch = top / body
    grid = figure.add_gridspec(
        rows,
        columns,
        left=0.095,
        right=0.985,
        bottom=0.6 * inch,
        top=top - 0.25 * inch,
        hspace=0.42,
        wspace=0.32,
    )
    panels = [figure.add_subplot(grid[i]) for i in range(len(titles))]
    for axes, title in zip(panels, titles, strict=True):
        axes.set_title(wrapped(title, 120 // columns), fontsize=9, pad=3, y=1)
        axes.tick_params(labelsize=7.5)
        axes.grid()
    figure.supxlabel(x_name, fontsize=10, y=0.1 * inch)
    figure.supylabel(y_name, fontsize=10, x=0.01)
    return figure, panels


def _powers_of_ten(axes: Axes) -> None:
    """For logarithms drawn on a linear axis, which is several times faster than a log axis."""
    low, high = axes.dataLim.intervaly
    if np.isfinite([low, high]).all():
        high = min(high, _TALLEST) if low < _TALLEST - 4 else high
        margin = 0.04 * (high - low + 1)
        axes.set_ylim(np.floor(low) - margin, max(np.ceil(high), np.floor(low) + 1) + margin)
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda power, _: f"1e{power:.0f}"))


def _dimension_axis(axes: Axes, dims: pd.Series) -> None:
    ticks = sorted(set(dims))
    axes.set_xlim(np.log10(ticks[0] / 1.15), np.log10(ticks[-1] * 1.15))
    ticks = ticks[:: 1 + len(ticks) // 7]
    axes.set_xticks(np.log10(ticks), map(str, ticks))


def convergence(runs: pd.DataFrame, suite: Suite, looks: Mapping[str, Look], title: str) -> Figure:
    """Each function's median best error over the budget, in a band from quartile to quartile."""
    labels = [label for label in looks if label in set(runs["algorithm"])]
    functions = [name for name in suite.function_names if name in set(runs["function"])]
    x_name = f"{title}: percent of the budget"
    figure, panels = _panels(functions, labels, looks, x_name, "best error so far")
    errors = runs[[*checkpoint_columns(suite), "error"]].to_numpy(float).clip(suite.solved)
    rows, percents = runs.groupby(["function", "algorithm"]).indices, [*suite.checkpoints, 100]
    for axes, function in zip(panels, functions, strict=True):
        for label in (label for label in labels if (function, label) in rows):
            low, median, high = np.log10(
                np.quantile(errors[rows[function, label]], [0.25, 0.5, 0.75], 0)
            )
            axes.fill_between(
                percents, low, high, color=looks[label].colour, alpha=0.18, linewidth=0
            )
            axes.plot(
                percents, median, linewidth=1, markevery=slice(4, None), **_line(looks[label])
            )
        axes.set_xticks([0, 50, 100])
        _powers_of_ten(axes)
    return figure


def against_dimension(
    rows: pd.DataFrame, column: str, looks: Mapping[str, Look], y_name: str, floor: float | None
) -> Figure:
    """A panel for each value of `rows["panel"]`. With a `floor`, the scale is logarithmic."""
    labels = [label for label in looks if label in set(rows["algorithm"])]
    titles = list(rows["panel"].unique())
    figure, panels = _panels(titles, labels, looks, "dimension", y_name)
    for axes, title in zip(panels, titles, strict=True):
        here = rows[rows["panel"] == title].sort_values("dim")
        for label, line in here.groupby("algorithm"):
            values = line[column] if floor is None else np.log10(line[column].clip(floor))
            axes.plot(np.log10(line["dim"]), values, linewidth=1, **_line(looks[label]))
        _dimension_axis(axes, rows["dim"])
        if floor is not None:
            _powers_of_ten(axes)
    return figure
