"""Figures of mean ranks: lines, bars, and critical-difference diagrams (Demšar, 2006)."""

from collections.abc import Mapping, Sequence
from itertools import groupby

from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from malsbench.report.panels import (
    LINE_HEIGHT,
    TICKS_WIDTH,
    Axis,
    Panel,
    PanelGrid,
    names_width,
    sheet,
)
from malsbench.report.style import (
    COLUMN_WIDTH,
    LETTER,
    SMALL,
    Look,
    shortened,
    with_legend,
    wrapped,
)
from malsbench.report.tables import stage_titles
from malsbench.stats.comparison import Comparison
from malsbench.stats.nonparametric import cliques, critical_difference

_NUMBERED_BARS_PER_INCH = 6  # with more, their numbers would overlap
_LEVEL_NUMBERS_PER_INCH = 2.7  # with more, the numbers are turned upright


def rank_chart(
    comparisons: Sequence[Comparison], looks: Mapping[str, Look], title: str, width: float
) -> Figure:
    """Each algorithm's mean rank as a named line over the dimensions, or as a bar if there is one.

    Ranks among different algorithms cannot be compared, so lines break where the field changes.
    """
    if len(comparisons) == 1:
        return _named_bars(comparisons[0], looks, title, width)
    labels = list(dict.fromkeys(label for c in comparisons for label in c.ranks.index))
    first, last = comparisons[0].ranks, comparisons[-1].ranks
    on_left = first.drop(last.index, errors="ignore")
    left = TICKS_WIDTH + (names_width(list(on_left.index)) if len(on_left) else 0.05)
    height = max(1.8, 1.5 * LINE_HEIGHT * len(labels))
    grid = PanelGrid(1, height, left, names_width(labels), below=LINE_HEIGHT)
    titles, x_name = stage_titles(comparisons), ""
    for word, name in (("D = ", "dimension"), ("milestone ", "evaluations")):
        if all(text.startswith(word) and "," not in text for text in titles):
            titles, x_name = [text.removeprefix(word) for text in titles], name
    sizes = [len(c.ranks) for c in comparisons]
    if min(sizes) < len(labels):
        titles = [f"{text}\n({size})" for text, size in zip(titles, sizes, strict=True)]
        x_name += " (number of algorithms)"
    figure, (box,) = sheet(width, 1, grid, (x_name, "mean rank (1 is best)"), {})
    x = Axis(
        -0.15,
        len(comparisons) - 0.85,
        {i: t.replace(", ", "\n") for i, t in enumerate(titles)},
    )
    worst = max(c.ranks.max() for c in comparisons)
    ranks = range(1, int(worst + 0.5) + 1, 1 + len(labels) // 20)
    y = Axis(worst + 0.5, 0.6, {float(rank): str(rank) for rank in ranks})
    panel = Panel(figure, box, title, x, y)
    for _, same_field in groupby(enumerate(comparisons), lambda pair: set(pair[1].ranks.index)):
        places, found = zip(*same_field, strict=True)
        for label in found[0].ranks.index:
            style = {"marker": looks[label].marker, "markersize": 3} | looks[label].of_line()
            panel.line(places, [c.ranks[label] for c in found], **style)
    ends = {label: rank for c in comparisons for label, rank in c.ranks.items()}
    panel.name_lines({label: rank for label, rank in ends.items() if label not in on_left}, looks)
    panel.name_lines(on_left.to_dict(), looks, side=-1)
    return figure


def _named_bars(
    comparison: Comparison, looks: Mapping[str, Look], title: str, width: float
) -> Figure:
    """A horizontal bar for each algorithm's mean rank, with its name beside it."""
    ranks = comparison.ranks
    names = {float(i): f"{shortened(x)}  {rank:.2f}" for i, (x, rank) in enumerate(ranks.items())}
    grid = PanelGrid(
        1, 1.5 * LINE_HEIGHT * len(ranks), 0.1 + LETTER * max(map(len, names.values()))
    )
    figure, (box,) = sheet(width, 1, grid, (f"{comparison.stage}: mean rank (1 is best)", ""), {})
    ticks = {float(rank): str(rank) for rank in range(1, len(ranks) + 1, 1 + len(ranks) // 10)}
    panel = Panel(
        figure, box, title, Axis(0, len(ranks), ticks), Axis(len(ranks) - 0.4, -0.6, names)
    )
    bars = [
        [(0, i - 0.35), (x, i - 0.35), (x, i + 0.35), (0, i + 0.35)] for i, x in enumerate(ranks)
    ]
    panel.areas(bars, facecolors=[looks[label].colour for label in ranks.index], linewidths=0)
    return figure


def rank_bars(
    comparisons: Sequence[Comparison], looks: Mapping[str, Look], title: str, width: float
) -> Figure:
    """As Figs 6 to 14: a cluster for each dimension, and a bar for each algorithm."""
    labels = [label for label in looks if any(label in c.ranks.index for c in comparisons)]
    styles = {
        label: {"facecolor": looks[label].colour, "hatch": looks[label].hatch, "edgecolor": "#222"}
        for label in labels
    }
    legend = {label: Patch(linewidth=0.4, **styles[label]) for label in labels}  # type: ignore[arg-type]
    body, left = 2.8, 0.48 / width  # inches, and a share of the width
    figure = with_legend(width, body, legend)
    top = body / figure.get_figheight()
    axes = figure.add_axes((left, 0.15 * top, 0.99 - left, 0.72 * top))
    bar_width, count = 0.86 / len(labels), len(labels) * len(comparisons)
    for label in labels:
        places, ranks = [], []
        for cluster, comparison in enumerate(comparisons):
            present = [other for other in labels if other in comparison.ranks.index]
            if label in present:
                places.append(cluster + bar_width * (present.index(label) - (len(present) - 1) / 2))
                ranks.append(comparison.ranks[label])
        bars = axes.bar(places, ranks, bar_width, linewidth=0.4, **styles[label])  # type: ignore[arg-type]
        if count <= _NUMBERED_BARS_PER_INCH * width:
            turn = 90 if count > _LEVEL_NUMBERS_PER_INCH * width else 0
            axes.bar_label(bars, fmt="%.2f", fontsize=SMALL, padding=2, rotation=turn)
    names = [wrapped(str(c.stage), max(9, 100 // len(comparisons))) for c in comparisons]
    axes.set_xticks(range(len(comparisons)), names)
    margin = 1 if count < 6 else 0.5  # a few bars should not fill the figure
    axes.set_xlim(-margin, len(comparisons) - 1 + margin)
    axes.margins(y=0.16)
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set_ylabel("mean rank (lower is better)")
    axes.set_title(wrapped(title, int(width * 13)))
    axes.grid(axis="y")
    return figure


def joined_runs(comparison: Comparison, difference: float) -> list[tuple[int, int]]:
    """Who shares a bar. Nemenyi's test, like Holm's, waits for Iman-Davenport's."""
    if comparison.omnibus and not comparison.omnibus.significant:
        return [(0, len(comparison.ranks) - 1)]
    return cliques(comparison.ranks.tolist(), difference)


def critical_difference_diagram(
    comparison: Comparison, looks: Mapping[str, Look], alpha: float, width: float
) -> Figure:
    """The algorithms on an axis of mean ranks, with a bar under those that cannot be told apart."""
    narrow = width <= COLUMN_WIDTH
    ranks, k = comparison.ranks, len(comparison.ranks)
    difference = critical_difference(k, comparison.functions, alpha)
    runs = joined_runs(comparison, difference)
    texts = [
        wrapped(f"{label} ({rank:.2f})", 15 if narrow else 26) for label, rank in ranks.items()
    ]
    # The vertical unit is the inch, downwards from the axis.
    pitch = 0.08 + 0.14 * max(text.count("\n") + 1 for text in texts)
    first_label, on_left = 0.35 + 0.12 * len(runs), (k + 1) // 2
    depth, head = first_label + pitch * (on_left - 0.3), 0.85
    figure = Figure((width, depth + head))
    axes = figure.add_axes(
        (0.3, 0, 0.4, 1) if narrow else (0.27, 0, 0.46, 1), xlim=(1, k), ylim=(depth, -head)
    )
    axes.set_axis_off()

    def line(xs: list[float], ys: list[float], colour: str = "black", thickness: float = 1) -> None:
        axes.plot(xs, ys, color=colour, linewidth=thickness, clip_on=False, solid_capstyle="round")

    line([1, k], [0, 0])
    for tick in range(1, k + 1, 1 + k // (8 if narrow else 16)):
        line([tick, tick], [0, -0.06])
        axes.text(tick, -0.1, str(tick), ha="center", va="bottom")
    line([1, min(1 + difference, k)], [-0.42, -0.42], thickness=2)
    axes.text(1, -0.5, f"critical difference {difference:.2f} at α = {alpha:g}")
    axes.text((1 + k) / 2, -0.72, comparison.title, ha="center")
    for i, (label, rank) in enumerate(ranks.items()):
        left, look, overhang = i < on_left, looks[label], 0.03 * (k - 1)
        x = 1 - overhang if left else k + overhang
        y = first_label + pitch * (i if left else k - 1 - i)
        line([rank, rank, x], [0, y, y], look.colour, 1.5)
        axes.plot(rank, 0, marker=look.marker, color=look.colour, clip_on=False)
        x += overhang / 2 * (-1 if left else 1)
        axes.text(
            x,
            y,
            texts[i],
            ha="right" if left else "left",
            va="center",
            size=SMALL if narrow else None,
        )
    for row, (first, last) in enumerate(runs):
        pad, y = 0.008 * (k - 1), 0.18 + 0.12 * row
        line([ranks.iloc[first] - pad, ranks.iloc[last] + pad], [y, y], "#333", 3.5)
    return figure
