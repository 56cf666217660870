"""Figures of errors and times: against the budget, and against the dimension."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from malsbench.report.panels import (
    LINE_HEIGHT,
    Axis,
    Panel,
    PanelGrid,
    axis_for,
    names_width,
    sheet,
    unlabelled,
)
from malsbench.report.style import COLUMN_WIDTH, Look, shortened
from malsbench.sources.progress import Progress
from malsbench.stats.comparison import Setting

_MARKERS_PER_LINE = 4
_STANDS_FOR_INFINITY = np.finfo(float).max / 4  # a quartile above this comes from an infinite error
_MOST_CHECKPOINTS = 20  # a line with more points comes from stored curves


def legend_of(labels: Collection[str], looks: Mapping[str, Look]) -> dict[str, Artist]:
    shown = sorted((x for x in looks if x in labels), key=lambda label: not looks[label].leading)
    return {label: Line2D([], [], **looks[label].of_line()) for label in shown}


def small_panels(width: float, count: int) -> PanelGrid:
    if count <= 2:
        return PanelGrid(1 if width <= COLUMN_WIDTH else 2, 1.8)
    return (
        PanelGrid(3, 0.68, right=0.1) if width <= COLUMN_WIDTH else PanelGrid(4, 1.05, right=0.12)
    )


def _named_panels(width: float, labels: Sequence[str]) -> PanelGrid:
    """The layout for panels whose lines are named at their ends."""
    height = max(1.7, LINE_HEIGHT * len(labels))
    return PanelGrid(1 if width <= COLUMN_WIDTH else 2, height, 0.36, names_width(labels))


def quartiles(errors: np.ndarray) -> np.ndarray:
    """The lower quartile, the median and the upper quartile of each column."""
    finite = errors.clip(
        -np.finfo(float).max / 2, np.finfo(float).max / 2
    )  # infinities would interpolate to NaN
    return np.asarray(np.quantile(finite, [0.25, 0.5, 0.75], axis=0))


def convergence(
    cells: Mapping[tuple[str, str], Progress],
    functions: Sequence[str],
    looks: Mapping[str, Look],
    floor: float,
    width: float,
) -> Figure:
    """Each function's median best error over the budget. Leaders get a band of their quartiles."""
    legend, grid = (
        legend_of({label for label, _ in cells}, looks),
        small_panels(width, len(functions)),
    )
    names = "percent of the budget", "best error so far"
    figure, boxes = sheet(width, len(functions), grid, names, legend)
    x = Axis(-3, 103, {0: "0", 50: "50", 100: "100"})
    for i, (box, function) in enumerate(zip(boxes, functions, strict=True)):
        lines, is_lowest = {}, i + grid.columns >= len(boxes)
        for label in (label for label in legend if (label, function) in cells):
            cell = cells[label, function]
            percents = 100 * cell.evaluations / cell.evaluations[-1]
            seen = percents >= 0.1  # earlier points would all lie on the axis
            lines[label] = percents[seen], quartiles(cell.errors[:, seen])
        values = np.concatenate([three[1] for _, three in lines.values()])
        y = axis_for(values[values < _STANDS_FOR_INFINITY], floor if cell.has_minimum else None)
        panel = Panel(figure, box, shortened(function, 16), x if is_lowest else unlabelled(x), y)
        thin = []
        for label, (percents, three) in lines.items():
            (low, median, high), look = y.place(three), looks[label]
            if look.leading:
                marked = np.searchsorted(percents, np.linspace(20, 99, _MARKERS_PER_LINE)).tolist()
                panel.line(percents, median, markevery=marked, **look.of_line())
                panel.band(percents, low, high, look.colour)
            else:
                thin.append((look, np.array([percents, median])))
        panel.thin_lines(thin)
    return figure


def targets_reached(
    shares: Mapping[int, Mapping[str, tuple[np.ndarray, np.ndarray]]],
    looks: Mapping[str, Look],
    width: float,
) -> Figure:
    """The ECDF of the evaluations to each target, in a panel for each dimension."""
    labels = list({label: None for lines in shares.values() for label in lines})
    names = "evaluations", "share of the targets reached"
    figure, boxes = sheet(width, len(shares), _named_panels(width, labels), names, {})
    y = Axis(-0.03, 1.03, {0: "0", 0.25: "", 0.5: "0.5", 0.75: "", 1: "1"})
    for box, (dim, lines) in zip(boxes, shares.items(), strict=True):
        end = max(np.log10(counts[-1]) for counts, _ in lines.values())
        start = max(min(np.log10(counts[0]) for counts, _ in lines.values()), end - 4)
        powers = range(int(np.ceil(start)), int(end) + 1)
        x = Axis(start - 0.05, end + 0.05, {power: f"1e{power}" for power in powers})
        title = str(Setting(dim))
        if len(lines) < len(labels):
            title += f" ({len(lines)} of {len(labels)} algorithms)"
        panel = Panel(figure, box, title, x, y)
        for label, (counts, reached) in lines.items():
            style = looks[label].of_line() | {"marker": ""}
            if len(counts) <= _MOST_CHECKPOINTS:
                style |= {"marker": "o", "markersize": 2.8 if looks[label].leading else 1.9}
            panel.line(np.log10(counts), reached, **style)
        panel.name_lines({label: reached[-1] for label, (_, reached) in lines.items()}, looks)
    return figure


def against_dimension(
    rows: pd.DataFrame, looks: Mapping[str, Look], y_name: str, floor: float | None, width: float
) -> Figure:
    """A panel for each value of the column `panel`, with a line of `middle` for each algorithm.

    Leaders get a band from `low` to `high`. With a `floor`, the scale is logarithmic.
    """
    labels, parts = list(rows["algorithm"].unique()), rows.groupby("panel", sort=False)
    named = len(parts) <= 2
    grid = _named_panels(width, labels) if named else small_panels(width, len(parts))
    legend = {} if named else legend_of(labels, looks)
    figure, boxes = sheet(width, len(parts), grid, ("dimension", y_name), legend)
    for box, (title, here) in zip(boxes, parts, strict=True):
        dims = sorted(set(here["dim"]))
        ticks = dims[:: 1 + int(len(dims) * 0.28 / box.width)]  # a tick needs 0.28 inches
        x = Axis(
            np.log10(dims[0] / 1.15),
            np.log10(dims[-1] * 1.15),
            {np.log10(d): str(d) for d in ticks},
        )
        y = axis_for(here["middle"], floor)
        letters = int(box.width / 0.055) + 8
        panel, ends = Panel(figure, box, shortened(title, letters), x, y), {}
        numbers, thin = here[["dim", "low", "middle", "high"]].to_numpy(float), []
        for label, own in here.groupby("algorithm").indices.items():
            line, look = numbers[own[np.argsort(numbers[own, 0])]].T, looks[label]
            xs, (low, middle, high) = np.log10(line[0]), y.place(line[1:])
            if look.leading or len(xs) == 1:
                panel.line(xs, middle, **{"marker": look.marker, "markersize": 3} | look.of_line())
                panel.band(xs, low, high, look.colour)
            else:
                thin.append((look, np.array([xs, middle])))
            ends[label] = middle[-1]
        panel.thin_lines(thin)
        if named:
            panel.name_lines(ends, looks)
    return figure
