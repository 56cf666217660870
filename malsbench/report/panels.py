"""Figures of many small panels under one legend."""

from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from malsbench.report.style import SMALL, with_legend, wrapped

_PANEL_HEIGHT = 1.35  # inches
_TALLEST = 16  # powers of ten. f7 starts near 1e300, which would flatten all that follows.


def panels(
    titles: Sequence[str],
    legend: dict[str, Artist],
    x_name: str,
    y_name: str,
    most_columns: int = 4,
) -> tuple[Figure, list[Axes]]:
    columns = min(most_columns, len(titles))
    rows = -(-len(titles) // columns)
    body = max(2.2, _PANEL_HEIGHT * rows * 4 / most_columns) + 0.5
    figure, top = with_legend(body, list(legend.values()), list(legend))
    inch = top / body
    margins = {"left": 0.1, "right": 0.98, "bottom": 0.5 * inch, "top": top - 0.22 * inch}
    grid = figure.add_gridspec(rows, columns, hspace=0.48, wspace=0.42 * columns / 4, **margins)
    made = [figure.add_subplot(grid[i]) for i in range(len(titles))]
    for axes, title in zip(made, titles, strict=True):
        axes.set_title(wrapped(title, 100 // columns), pad=3, y=1)
        axes.tick_params(labelsize=SMALL, length=2, pad=2)
        # Nothing is labelled, so spare the search for a label's place, which is most of the time.
        axes.xaxis.set_label_coords(0, 0)
        axes.yaxis.set_label_coords(0, 0)
        axes.grid(axis="y")
    figure.supxlabel(x_name, y=0.08 * inch)
    figure.supylabel(y_name, x=0.005)
    return figure, made


def powers_of_ten(axes: Axes) -> None:
    """For logarithms drawn on a linear axis, which is several times faster than a log axis."""
    low, high = axes.dataLim.intervaly
    if not np.isfinite([low, high]).all():
        return
    high = min(high, _TALLEST) if low < _TALLEST - 4 else high
    low, high = int(np.floor(low)), int(max(np.ceil(high), np.floor(low) + 1))
    margin, step = 0.06 * (high - low), -(-(high - low) // 4)
    ticks = [power for power in range(low, high + 1) if power % step == 0]
    axes.set_yticks(ticks, [f"1e{power}" for power in ticks])
    axes.set_ylim(low - margin, high + margin)


def logarithms(errors: np.ndarray, floor: float) -> np.ndarray:
    return np.log10(np.maximum(errors, floor))
