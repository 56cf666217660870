"""Box plots of the runs on each function."""

from collections.abc import Mapping, Sequence
from string import ascii_letters

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from malsbench.report.panels import logarithms, panels, powers_of_ten
from malsbench.report.style import Look, tint

_HALF = 0.36  # of a box's width
_MOST_IN_A_ROW = 12


def box_plots(
    runs: pd.DataFrame,
    functions: Sequence[str],
    looks: Mapping[str, Look],
    title: str,
    floor: float | None,
) -> Figure:
    """With a `floor`, the scale is logarithmic. The boxes are lettered, so they need no colour."""
    labels = [label for label in looks if label in set(runs["algorithm"])]
    functions = [name for name in functions if name in set(runs["function"])]
    colours = [tint(looks[label].colour) for label in labels]
    legend = {
        f"{ascii_letters[i]}: {label}": Patch(facecolor=colours[i], edgecolor="#222", linewidth=0.5)
        for i, label in enumerate(labels)
    }
    columns = 4 if len(labels) <= _MOST_IN_A_ROW else 2
    y_name = "error" if floor else "score"
    figure, made = panels(functions, dict(legend), f"{title}: algorithm", y_name, columns)
    errors = runs["error"].to_numpy(float)
    rows = runs.groupby(["function", "algorithm"]).indices
    ticks = range(1, len(labels) + 1, 1 + len(labels) // 25)
    for axes, function in zip(made, functions, strict=True):
        samples = {
            i + 1: errors[rows[function, x]] for i, x in enumerate(labels) if (function, x) in rows
        }
        _boxes(axes, samples, colours, floor)
        axes.set_xlim(0.4, len(labels) + 0.6)
        axes.set_xticks([])  # plain text costs a fraction of what ticks do
        for tick in ticks:
            axes.text(
                tick,
                -0.04,
                ascii_letters[tick - 1],
                transform=axes.get_xaxis_transform(),
                size=7,
                ha="center",
                va="top",
            )
        if floor:
            powers_of_ten(axes)
    return figure


def _boxes(
    axes: Axes, samples: dict[int, np.ndarray], colours: list[str], floor: float | None
) -> None:
    """Quartiles and median, with whiskers to the extremes. It is far faster than boxplot."""
    boxes, whiskers, medians = [], [], []
    for x, sample in samples.items():
        five = np.quantile(sample, [0, 0.25, 0.5, 0.75, 1])
        least, low, median, high, most = logarithms(five, floor) if floor else five
        left, right = x - _HALF, x + _HALF
        boxes.append([(left, low), (right, low), (right, high), (left, high)])
        whiskers += [[(x, least), (x, low)], [(x, high), (x, most)]]
        medians.append([(left, median), (right, median)])
    faces = [colours[x - 1] for x in samples]
    axes.add_collection(PolyCollection(boxes, facecolors=faces, edgecolors="#222", linewidths=0.5))
    axes.add_collection(LineCollection(whiskers, colors="#222", linewidths=0.6))
    axes.add_collection(LineCollection(medians, colors="black", linewidths=1.3))
    axes.autoscale_view()
