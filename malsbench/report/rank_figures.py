"""Figures of mean ranks: the paper's bars, and critical-difference diagrams (Demšar, 2006)."""

from collections.abc import Mapping, Sequence

from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from malsbench.report.style import WIDTH, Look, with_legend, wrapped
from malsbench.stats.comparison import Comparison
from malsbench.stats.nonparametric import cliques, critical_difference

_MOST_NUMBERED_BARS = 40


def rank_bars(comparisons: Sequence[Comparison], looks: Mapping[str, Look], title: str) -> Figure:
    """As Figs 6 to 14: a cluster for each dimension, and a bar for each algorithm."""
    labels = [label for label in looks if any(label in c.ranks.index for c in comparisons)]
    styles = {
        label: {"facecolor": looks[label].colour, "hatch": looks[label].hatch, "edgecolor": "#222"}
        for label in labels
    }
    handles = [Patch(linewidth=0.4, **styles[label]) for label in labels]  # type: ignore[arg-type]
    figure, top = with_legend(2.8, handles, labels)
    axes = figure.add_axes((0.07, 0.15 * top, 0.92, 0.75 * top))
    width, count = 0.86 / len(labels), len(labels) * len(comparisons)
    for label in labels:
        places, ranks = [], []
        for cluster, comparison in enumerate(comparisons):
            present = [other for other in labels if other in comparison.ranks.index]
            if label in present:
                places.append(cluster + width * (present.index(label) - (len(present) - 1) / 2))
                ranks.append(comparison.ranks[label])
        bars = axes.bar(places, ranks, width, linewidth=0.4, **styles[label])  # type: ignore[arg-type]
        if count <= _MOST_NUMBERED_BARS:
            axes.bar_label(bars, fmt="%.2f", fontsize=7, padding=2, rotation=90 * (count > 18))
    names = [wrapped(str(c.setting), max(9, 100 // len(comparisons))) for c in comparisons]
    axes.set_xticks(range(len(comparisons)), names)
    margin = 0.5 + 0.5 * (count < 6)
    axes.set_xlim(-margin, len(comparisons) - 1 + margin)
    axes.margins(y=0.16)
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set_ylabel("mean rank (lower is better)")
    axes.set_title(wrapped(title, 100))
    axes.grid(axis="y")
    return figure


def joined_runs(comparison: Comparison, difference: float) -> list[tuple[int, int]]:
    """Who shares a bar. Nemenyi's test, like Holm's, waits for Iman-Davenport's."""
    if comparison.omnibus and not comparison.omnibus.significant:
        return [(0, len(comparison.ranks) - 1)]
    return cliques(comparison.ranks.tolist(), difference)


def critical_difference_diagram(
    comparison: Comparison, looks: Mapping[str, Look], alpha: float
) -> Figure:
    ranks, k = comparison.ranks, len(comparison.ranks)
    difference = critical_difference(k, comparison.functions, alpha)
    runs = joined_runs(comparison, difference)
    texts = [wrapped(f"{label} ({rank:.2f})", 26) for label, rank in ranks.items()]
    # The vertical unit is the inch, downwards from the axis.
    pitch = 0.08 + 0.14 * max(text.count("\n") + 1 for text in texts)
    first_label, on_left = 0.35 + 0.12 * len(runs), (k + 1) // 2
    depth, head = first_label + pitch * (on_left - 0.3), 0.85
    figure = Figure((WIDTH, depth + head))
    axes = figure.add_axes((0.27, 0, 0.46, 1), xlim=(1, k), ylim=(depth, -head))
    axes.set_axis_off()

    def line(xs: list[float], ys: list[float], colour: str = "black", width: float = 1) -> None:
        axes.plot(xs, ys, color=colour, linewidth=width, clip_on=False, solid_capstyle="round")

    line([1, k], [0, 0])
    for tick in range(1, k + 1, 1 + k // 16):
        line([tick, tick], [0, -0.06])
        axes.text(tick, -0.1, str(tick), ha="center", va="bottom")
    line([1, min(1 + difference, k)], [-0.42, -0.42], width=2)
    axes.text(1, -0.5, f"Nemenyi's critical difference {difference:.2f} at α = {alpha:g}")
    axes.text((1 + k) / 2, -0.72, comparison.title, ha="center")
    for i, (label, rank) in enumerate(ranks.items()):
        left, look, overhang = i < on_left, looks[label], 0.03 * (k - 1)
        x = 1 - overhang if left else k + overhang
        y = first_label + pitch * (i if left else k - 1 - i)
        line([rank, rank, x], [0, y, y], look.colour, 1.5)
        axes.plot(rank, 0, marker=look.marker, color=look.colour, clip_on=False)
        x += overhang / 2 * (-1 if left else 1)
        axes.text(x, y, texts[i], ha="right" if left else "left", va="center")
    for row, (first, last) in enumerate(runs):
        pad, y = 0.008 * (k - 1), 0.18 + 0.12 * row
        line([ranks.iloc[first] - pad, ranks.iloc[last] + pad], [y, y], "#333", 3.5)
    return figure
