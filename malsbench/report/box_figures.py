"""Box plots of the runs on each function."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure

from malsbench.report.curve_figures import quartiles
from malsbench.report.panels import LINE_HEIGHT, Axis, Panel, PanelGrid, axis_for, sheet
from malsbench.report.style import COLUMN_WIDTH, LETTER, Look, shortened, tint
from malsbench.stats.uncertainty import Samples

FEWEST_FOR_A_BOX = 5  # quartiles of fewer runs would suggest more than is known
_HALF = 0.36  # of a box's height, in rows
_PANEL_WIDTH = 1.05  # inches, at the least


def box_plots(
    samples: Samples,
    labels: Sequence[str],
    functions: Sequence[str],
    looks: Mapping[str, Look],
    floor: float | None,
    noun: str,
    width: float,
) -> Figure:
    """A panel for each function, with a row for each algorithm. A `floor` asks for logarithms."""
    names = [f"{shortened(label)} ({_count_of_runs(samples, label)})" for label in labels]
    margin = LETTER * max(map(len, names))
    columns = min(
        len(functions), 2 if width <= COLUMN_WIDTH else int((width - margin) / _PANEL_WIDTH)
    )
    grid = PanelGrid(columns, LINE_HEIGHT * (len(labels) + 0.4), 0.13, 0.13, margin)
    x_name = f"{noun} (in brackets: the number of runs)"
    figure, boxes = sheet(width, len(functions), grid, (x_name, ""), {})
    for i, (box, function) in enumerate(zip(boxes, functions, strict=True)):
        rows = {row: x for row, x in enumerate(labels) if (x, function) in samples}
        x = axis_for(np.concatenate([samples[x, function] for x in rows.values()]), floor, 3)
        ticks = {float(row): name if i % columns == 0 else "" for row, name in enumerate(names)}
        panel = Panel(figure, box, shortened(function, 16), x, Axis(len(labels) - 0.3, -0.7, ticks))
        _boxes(panel, x, {row: (samples[x, function], looks[x]) for row, x in rows.items()})
    return figure


def _count_of_runs(samples: Samples, label: str) -> str:
    counts = [len(errors) for (own, _), errors in samples.items() if own == label]
    return "–".join(map(str, sorted({min(counts), max(counts)})))


def _boxes(panel: Panel, x: Axis, rows: Mapping[int, tuple[np.ndarray, Look]]) -> None:
    """Draw the quartiles, the median and whiskers to the extremes, or else a ring per run."""
    boxes, whiskers, colours = [], [], []
    for row, (errors, look) in rows.items():
        dots = {
            "linestyle": "",
            "marker": "o",
            "markersize": 3.2,
            "color": look.colour,
            "zorder": 4,
        }
        if len(errors) < FEWEST_FOR_A_BOX:
            places = np.minimum(x.place(errors), x.high)
            panel.line(places, [row] * len(errors), markerfacecolor="none", **dots)
            continue
        five = np.minimum(x.place(np.r_[errors.min(), quartiles(errors), errors.max()]), x.high)
        least, low, median, high, most = five
        top, bottom = row - _HALF, row + _HALF
        boxes.append([(low, top), (high, top), (high, bottom), (low, bottom)])
        whiskers.append([(least, row), (most, row)])
        colours.append(look.colour)
        panel.line([median], [row], markeredgecolor="#222", markeredgewidth=0.3, **dots)
    panel.segments(whiskers, colors=colours, linewidths=0.8, zorder=2)
    faces = list(map(tint, colours))
    panel.areas(boxes, facecolors=faces, edgecolors=colours, linewidths=0.5, zorder=3)
