"""How far each of our errors is from Tables 11 to 16."""

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.colors import BoundaryNorm, ListedColormap, to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from malsbench.suites.soco.definition import SOCO

_EDGES = (-8, -4, -2, -1, 1, 2, 4, 8)
_AGREES, _HATCH = "#e4f1d5", "#999999"


def heat_map(cells: pd.DataFrame, measure: str, width: float) -> Figure:
    """A panel for each of the paper's tables, with a cell for each function and dimension."""
    figure = Figure((width, 5.4))
    tables = cells.groupby(["table", "algorithm"])
    panels = figure.subplots(1, len(tables), sharey=True)
    figure.subplots_adjust(left=0.05, right=0.99, top=0.92, bottom=0.22, wspace=0.08)
    shades = colormaps["RdBu_r"](np.linspace(0, 1, len(_EDGES) + 1))
    shades[len(shades) // 2] = to_rgba(_AGREES)
    colours = ListedColormap(shades).with_extremes(bad="none")
    norm = BoundaryNorm(_EDGES, colours.N, extend="both")
    for axes, ((number, name), rows) in zip(panels, tables, strict=True):
        table = rows.pivot(index="function", columns="dim", values=f"log10_{measure}_over_paper")
        values = table.loc[SOCO.function_names].to_numpy(float)
        axes.patch.set(hatch="////", edgecolor=_HATCH)  # shows where there is no value
        image = axes.imshow(values, cmap=colours, norm=norm, aspect="auto", interpolation="nearest")
        for row, column in np.argwhere(np.abs(values) > 1):
            value = values[row, column]
            colour = "white" if abs(value) >= 4 else "black"
            axes.text(column, row, f"{value:+.0f}", ha="center", va="center", size=7, color=colour)
        axes.set_xticks(range(table.shape[1]), map(str, table.columns), fontsize=7, rotation=90)
        axes.set_yticks(range(len(SOCO.function_names)), SOCO.function_names)
        axes.set_title(f"Table {number}\n{name}")
        axes.set_xlabel("D", labelpad=1)
    bar = figure.colorbar(
        image, figure.add_axes((0.12, 0.085, 0.55, 0.025)), orientation="horizontal"
    )
    bar.set_label(f"log10(our {measure} / the paper's value): blue is better than the paper")
    keys = [Patch(fc=_AGREES, ec=_HATCH), Patch(fc="white", ec=_HATCH, hatch="////")]
    figure.legend(keys, ["within 10×", "not run"], loc=(0.78, 0.05), frameon=False)
    return figure
