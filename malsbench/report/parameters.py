"""The figures of a grid: the mean rank against each parameter, and a heat map for each pair."""

from collections.abc import Mapping, Sequence
from functools import partial
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from malsbench.report.document import Picture
from malsbench.report.style import SMALL, shortened
from malsbench.stats.analysis import Analysis
from malsbench.stats.comparison import ALL, Comparison
from malsbench.store.labels import shown

_RANK = "mean rank (1 is best)"
_MOST_NUMBERED_CELLS = 150  # with more, their numbers would overlap
_HEIGHT = 2.6  # inches


def parameter_pictures(analysis: Analysis) -> list[Picture]:
    """The pictures of each algorithm whose variants a grid has made."""
    pool, pictures = analysis.pool, []
    for family in dict.fromkeys(pool.families[x] for x in pool.grids if x in pool.families):
        grid = {x: values for x, values in pool.grids.items() if pool.families.get(x) == family}
        comparisons = analysis.variants.get(family) or analysis.main
        ranks = _ranks_on(grid, [c for c in comparisons if c.group == ALL])
        names = [name for name in ranks.columns if ranks[name].nunique() > 1]
        for name in names:
            others = " Each dot is a variant, and the line joins their means." * (len(names) > 1)
            caption = f"The mean rank among the variants of {family}, against {name}.{others}"
            draw = partial(_against_parameter, ranks, name)
            pictures.append(Picture(f"parameter {family} {name}", caption, draw, fits_column=True))
        for pair in combinations(names, 2):
            caption = (
                f"The mean rank among the variants of {family}, by {pair[0]} and {pair[1]}, as a "
                "mean over the dimensions and any other parameters."
            )
            name, draw = f"parameters {family} {' '.join(pair)}", partial(_heat_map, ranks, *pair)
            pictures.append(Picture(name, caption, draw, fits_column=True))
    return pictures


def _ranks_on(
    grid: Mapping[str, dict[str, Any]], comparisons: Sequence[Comparison]
) -> pd.DataFrame:
    """A column for each parameter, indexed by the comparison's setting and the variant's rank."""
    rows, index = [], []
    for c in comparisons:
        labels = [label for label in c.scores.columns if label in grid]
        if len(labels) < 2:
            continue
        for label, rank in c.costs.among(labels).mean_ranks().items():
            rows.append({name: shown(value) for name, value in grid[label].items()})
            index.append((str(c.stage), rank))
    return pd.DataFrame(rows, pd.MultiIndex.from_tuples(index, names=["setting", "rank"]))


def _in_order(values: pd.Series) -> list[str]:
    """A parameter's values: rising if they are numbers, and else as they were given."""
    distinct = pd.Series(values.dropna().unique())
    numbers = pd.to_numeric(distinct, errors="coerce")
    return list(distinct if numbers.isna().any() else distinct[numbers.argsort()])


def _against_parameter(ranks: pd.DataFrame, name: str, width: float) -> Figure:
    """A line for each dimension. The values are evenly spaced, as they often grow by factors."""
    figure, values = Figure((width, _HEIGHT), layout="constrained"), _in_order(ranks[name])
    axes = figure.add_subplot(xlabel=name, ylabel=_RANK)
    for setting, own in ranks[name].dropna().groupby(level="setting", sort=False):
        places, rank = own.map(values.index).to_numpy(), own.index.get_level_values("rank")
        (line,) = axes.plot(pd.Series(rank).groupby(places).mean(), marker="o", label=setting)
        axes.plot(places, rank, ".", color=line.get_color(), alpha=0.35)
    axes.set_xticks(range(len(values)), [shortened(value, 10) for value in values])
    axes.invert_yaxis()
    axes.grid(axis="y")
    axes.legend(frameon=False)
    return figure


def _heat_map(ranks: pd.DataFrame, across: str, down: str, width: float) -> Figure:
    """The mean rank for each pair of values. The best is the brightest."""
    rank = pd.Series(ranks.index.get_level_values("rank"))
    table = rank.groupby([ranks[down].to_numpy(), ranks[across].to_numpy()]).mean().unstack()
    table = table.reindex(index=_in_order(ranks[down]), columns=_in_order(ranks[across]))
    figure = Figure((width, _HEIGHT), layout="constrained")
    axes = figure.add_subplot(xlabel=across, ylabel=down)
    cells = axes.pcolormesh(table.to_numpy(), cmap="viridis_r")
    figure.colorbar(cells, label=_RANK).ax.invert_yaxis()
    for axis, values in ((axes.xaxis, table.columns), (axes.yaxis, table.index)):
        axis.set_ticks(np.arange(len(values)) + 0.5, [shortened(value, 10) for value in values])
    if table.size > _MOST_NUMBERED_CELLS:
        return figure
    for (row, column), value in np.ndenumerate(table):
        if not np.isnan(value):
            is_dark = value > np.mean(cells.get_clim())
            style = {"color": "white" if is_dark else "black", "size": SMALL}
            axes.text(column + 0.5, row + 0.5, f"{value:.1f}", style, ha="center", va="center")
    return figure
