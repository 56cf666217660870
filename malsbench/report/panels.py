"""Figures of many small panels.

A panel is drawn straight onto the figure, in inches. Matplotlib's own axes would take most of a
report's time to make and to lay out.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Bbox, BboxTransform, TransformedBbox
from numpy.typing import ArrayLike

from malsbench.numerics.summary import ROUNDING
from malsbench.report.style import LETTER, SMALL, Look, shortened, with_legend

LINE_HEIGHT = 0.115  # inches, of a line of the smallest type
TICKS_WIDTH = 0.2  # inches, for ticks of two digits
_TALLEST = 16  # powers of ten. f7 starts near 1e300, which would flatten all that follows.
_PENALTY = 1e300  # a larger value stands for infinity, and must not stretch an axis
_FAR = 10  # lengths of an axis: a line to a point beyond this looks the same, and may overflow
_MARGIN = 0.06  # of an axis's length, at each end
_TITLE, _TICKS, _NAME = 0.19, 0.19, 0.18  # inches above a panel, below it, and for an axis's name


class Axis(NamedTuple):
    """The ends and the ticks of one axis of a panel."""

    low: float
    high: float
    ticks: Mapping[float, str]
    floor: float | None = None  # with one, it holds logarithms, and smaller values are drawn there

    def place(self, values: ArrayLike) -> np.ndarray:
        """Where values lie on it. Those far beyond its ends are brought near."""
        places = np.asarray(values, float)
        if self.floor:
            places = np.log10(np.maximum(places, self.floor))
        span = self.high - self.low
        far_below, far_above = sorted((self.low - _FAR * span, self.high + _FAR * span))
        return np.asarray(np.clip(places, far_below, far_above))


def axis_for(values: ArrayLike, floor: float | None, most_ticks: int = 4) -> Axis:
    """An axis for these values. It is logarithmic if there is a floor, and none is negative."""
    finite = np.asarray(values, float)
    finite = finite[abs(finite) < _PENALTY] if (abs(finite) < _PENALTY).any() else np.ones(1)
    if not floor or finite.min() < -ROUNDING:
        ticks = MaxNLocator(most_ticks - 1).tick_values(finite.min(), finite.max())
        margin = _MARGIN * (ticks[-1] - ticks[0])
        return Axis(ticks[0] - margin, ticks[-1] + margin, {x: f"{x:.4g}" for x in ticks})
    least, most = np.log10(np.maximum([finite.min(), finite.max()], floor))
    if least < _TALLEST - most_ticks:
        most = min(most, _TALLEST)
    low = int(np.floor(least))
    high = max(int(np.ceil(most)), low + 1)
    margin, step = _MARGIN * (high - low), -(-(high - low + 1) // most_ticks)
    powers = {float(power): f"1e{power}" for power in range(low, high + 1) if power % step == 0}
    return Axis(low - margin, high + margin, powers, floor)


def unlabelled(axis: Axis) -> Axis:
    """The axis without the texts of its ticks, for a panel above one that shows them."""
    return axis._replace(ticks=dict.fromkeys(axis.ticks, ""))


class Panel:
    """A titled frame with two axes. Its methods take places on those axes."""

    def __init__(self, figure: Figure, box: Bbox, title: str, x: Axis, y: Axis) -> None:
        """Draw the grid, the frame, the title and the ticks' texts."""
        self._figure, self._box = figure, box
        self._to_inches = BboxTransform(Bbox([[x.low, y.low], [x.high, y.high]]), box)
        self._to_pixels = self._to_inches + figure.dpi_scale_trans
        self._x, self._y = x, y
        grid = [[(x.low, tick), (x.high, tick)] for tick in y.ticks]
        grid += [[(tick, y.low), (tick, y.high)] for tick in x.ticks]
        frame = [(x.low, y.high), (x.low, y.low), (x.high, y.low)]
        colours, widths = ["#e6e6e6" for _ in grid], [0.5 for _ in grid]
        self.segments([*grid, frame], colors=[*colours, "black"], linewidths=[*widths, 1], zorder=0)
        self._text((box.x0 + box.x1) / 2, box.y1 + 0.04, title, ha="center", size=SMALL + 1)
        for tick, text in x.ticks.items():
            self._text(self._inches(tick, y.low)[0], box.y0 - 0.04, text, ha="center", va="top")
        for tick, text in y.ticks.items():
            self._text(box.x0 - 0.03, self._inches(x.low, tick)[1], text, ha="right", va="center")

    def _inches(self, x: float, y: float) -> np.ndarray:
        return np.asarray(self._to_inches.transform((x, y)))

    def _text(self, x: float, y: float, text: str, **style: Any) -> None:
        if text:
            style = {"size": SMALL, "transform": self._figure.dpi_scale_trans, **style}
            self._figure.text(x, y, text, **style)

    def _add(self, artist: Artist) -> None:
        artist.set_transform(self._to_pixels)
        artist.set_clip_box(TransformedBbox(self._box, self._figure.dpi_scale_trans))
        self._figure.add_artist(artist)

    def line(self, xs: ArrayLike, ys: ArrayLike, **style: Any) -> None:
        self._add(Line2D(xs, ys, **style))

    def thin_lines(self, lines: Sequence[tuple[Look, np.ndarray]]) -> None:
        """Draw many lines at once, which is quicker. Each has a row of x and one of y."""
        styles = [look.of_line() for look, _ in lines]
        plural = {f"{x}s": [one[x] for one in styles] for x in ("color", "linewidth", "linestyle")}
        if lines:
            self.segments([line.T for _, line in lines], zorder=3, **plural)

    def segments(self, segments: Sequence[Any], **style: Any) -> None:
        self._add(LineCollection(segments, **style))

    def areas(self, corners: Sequence[Any], **style: Any) -> None:
        self._add(PolyCollection(corners, **style))

    def band(self, xs: np.ndarray, low: np.ndarray, high: np.ndarray, colour: str) -> None:
        if np.array_equal(low, high):
            return
        outline = np.c_[np.r_[xs, xs[::-1]], np.r_[low, high[::-1]]]
        self.areas([outline], facecolors=colour, alpha=0.2, linewidths=0, zorder=1)

    def name_lines(
        self, ends: Mapping[str, float], looks: Mapping[str, Look], side: int = 1
    ) -> None:
        """Write each algorithm's name where its line ends, on the right or, for −1, the left."""
        heights = {x: self._inches(self._x.low, y)[1] for x, y in ends.items()}
        labels = sorted(heights, key=heights.__getitem__)
        places = spread_out([heights[label] for label in labels], self._box.y0, self._box.y1)
        edge = self._box.x1 if side > 0 else self._box.x0 - TICKS_WIDTH
        for label, place in zip(labels, places, strict=True):
            look, inches = looks[label], self._figure.dpi_scale_trans
            xs, ys = edge + side * np.array([0, 0.1, 0.16]), [heights[label], place, place]
            self._figure.add_artist(
                Line2D(xs, ys, markevery=[2], transform=inches, **look.of_line())
            )
            style = {"ha": "left" if side > 0 else "right", "va": "center"}
            self._text(edge + side * 0.21, place, shortened(label), **style)


def spread_out(rising: Sequence[float], lowest: float, highest: float) -> list[float]:
    """Move heights apart, within the limits, until a line of text fits between any two."""
    steps = LINE_HEIGHT * np.arange(len(rising))
    packed = np.asarray(rising) - steps  # these must not fall, if the places are to be a line apart
    upwards, downwards = np.maximum.accumulate(packed), np.minimum.accumulate(packed[::-1])[::-1]
    centred = np.clip((upwards + downwards) / 2, lowest, highest - steps.max(initial=0))
    return list(centred + steps)


def names_width(labels: Sequence[str]) -> float:
    """The inches that `name_lines` needs beside a panel."""
    return 0.3 + LETTER * max(len(shortened(label)) for label in labels)


class PanelGrid(NamedTuple):
    """How a figure's panels are laid out. All lengths are in inches."""

    columns: int
    height: float  # of a panel
    left: float = 0.42  # of each panel, for its ticks
    right: float = 0.07  # of each panel
    margin: float = 0.0  # left of the first column only
    below: float = 0.0  # of each panel, for a second line of ticks


def sheet(
    width: float, count: int, grid: PanelGrid, names: tuple[str, str], legend: Mapping[str, Artist]
) -> tuple[Figure, list[Bbox]]:
    """A figure with a legend and the names of both axes, and the boxes for `count` panels."""
    columns = min(grid.columns, count)
    rows, pitch = -(-count // columns), _TITLE + grid.height + _TICKS + grid.below
    figure = with_legend(width, rows * pitch + _NAME, legend)
    start = grid.margin + (_NAME if names[1] else 0)
    across, boxes = (width - start) / columns, []
    for row, column in (divmod(i, columns) for i in range(count)):
        x = start + column * across + grid.left
        y = _NAME + (rows - 1 - row) * pitch + _TICKS + grid.below
        boxes.append(Bbox.from_bounds(x, y, across - grid.left - grid.right, grid.height))
    centred: dict[str, Any] = {"transform": figure.dpi_scale_trans, "ha": "center", "va": "center"}
    figure.text((boxes[0].x0 + boxes[columns - 1].x1) / 2, _NAME / 2, names[0], **centred)
    figure.text(_NAME / 2, (boxes[0].y1 + boxes[-1].y0) / 2, names[1], rotation=90, **centred)
    return figure, boxes
