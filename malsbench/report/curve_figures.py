"""Figures of errors and times: against the budget, and against the dimension."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from malsbench.numerics.summary import ROUNDING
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
from malsbench.stats.comparison import Stage

_MARKERS_PER_LINE = 4
_STANDS_FOR_INFINITY = np.finfo(float).max / 4  # a quartile above this comes from an infinite error
_FIRST_PERCENT = 0.1  # of the budget. Earlier points would all lie on the axis.
_MOST_POWERS = 4  # of ten, for which the axis of a small panel has room
_PRECISION = 1e-14  # of a value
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


def is_drawn_as_distance(cells: Mapping[tuple[str, str], Progress], function: str) -> bool:
    """Whether a function has no minimum, or runs below it. Its scores then have no logarithms."""
    own = [cell for (_, name), cell in cells.items() if name == function]
    return any(not cell.has_minimum or cell.errors.min() < -ROUNDING for cell in own)


def convergence(
    cells: Mapping[tuple[str, str], Progress],
    functions: Sequence[str],
    looks: Mapping[str, Look],
    floor: float,
    is_log: bool,
    width: float,
) -> Figure:
    """Each function's median best error over the budget. Leaders get a band of their quartiles.

    With `is_log`, the axis of the evaluations is logarithmic.
    """
    legend = legend_of({label for label, _ in cells}, looks)
    grid = small_panels(width, len(functions))
    kinds = {is_drawn_as_distance(cells, function) for function in functions}
    y_name = "best error, or distance to the best value"
    if len(kinds) == 1:
        y_name = "distance to the best value found" if kinds == {True} else "best error so far"
    x_name = "evaluations" if is_log else "percent of the budget"
    figure, boxes = sheet(width, len(functions), grid, (x_name, y_name), legend)
    has_one_budget = len({cell.evaluations[-1] for cell in cells.values()}) == 1
    for i, (box, function) in enumerate(zip(boxes, functions, strict=True)):
        own = {label: cells[label, function] for label in legend if (label, function) in cells}
        x, places = _axis_of_evaluations(own, is_log)
        if i + grid.columns < len(boxes) and (has_one_budget or not is_log):
            x = unlabelled(x)  # the panel below has the same ticks
        offset = 0.0
        if is_distance := is_drawn_as_distance(cells, function):
            offset = min(cell.errors.min() for cell in own.values())
        lines = {}
        for label, cell in own.items():
            is_seen = places[label] >= (x.low if is_log else _FIRST_PERCENT)
            errors = cell.errors[:, is_seen] - (offset if np.isfinite(offset) else 0.0)
            lines[label] = places[label][is_seen], quartiles(errors)
        medians = np.concatenate([three[1] for _, three in lines.values()])
        medians = medians[medians < _STANDS_FOR_INFINITY]
        y = axis_for(medians, _floor_of_distances(medians, offset) if is_distance else floor)
        _draw_curves(Panel(figure, box, shortened(function, 16), x, y), y, lines, looks)
    return figure


def _axis_of_evaluations(
    algorithms: Mapping[str, Progress], is_log: bool
) -> tuple[Axis, dict[str, np.ndarray]]:
    """The axis of one function's panel, and where each algorithm's points lie on it."""
    counts = {label: cell.evaluations for label, cell in algorithms.items()}
    if not is_log:
        percents = {label: 100 * own / own[-1] for label, own in counts.items()}
        return Axis(-3, 103, {0: "0", 50: "50", 100: "100"}), percents
    places = {label: np.log10(own) for label, own in counts.items()}
    start, end = min(x[0] for x in places.values()), max(x[-1] for x in places.values())
    powers = range(int(np.ceil(start)), int(end) + 1)
    step = 1 + len(powers) // _MOST_POWERS
    return Axis(start - 0.1, end + 0.1, {power: f"1e{power}" for power in powers[::step]}), places


def _floor_of_distances(distances: np.ndarray, best: float) -> float:
    """Where a distance of 0 is drawn: a little below the least that is more than rounding."""
    telling = distances[distances > _PRECISION * abs(best)]
    return float(telling.min()) / 10 if len(telling) else 1.0


def _draw_curves(
    panel: Panel,
    y: Axis,
    lines: Mapping[str, tuple[np.ndarray, np.ndarray]],
    looks: Mapping[str, Look],
) -> None:
    """Each algorithm has its places on the x axis, and its three quartiles there."""
    thin = []
    for label, (places, three) in lines.items():
        (low, median, high), look = y.place(three), looks[label]
        if look.leading:
            spots = places[0] + np.linspace(0.2, 0.99, _MARKERS_PER_LINE) * np.ptp(places)
            marked = np.searchsorted(places, spots).tolist()
            panel.line(places, median, markevery=marked, **look.of_line())
            panel.band(places, low, high, look.colour)
        else:
            thin.append((look, np.array([places, median])))
    panel.thin_lines(thin)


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
        title = str(Stage(dim))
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
