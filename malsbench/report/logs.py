"""The figures of the numbers that users' algorithms have logged, each over the evaluations."""

from collections import defaultdict
from collections.abc import Mapping
from functools import partial
from typing import TypeAlias

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from malsbench.report.curve_figures import legend_of, small_panels
from malsbench.report.document import Picture
from malsbench.report.panels import Axis, Panel, axis_for, sheet
from malsbench.report.pictures import MAX_PANELS, MOST_IN_COLUMN
from malsbench.report.style import Look, shortened
from malsbench.sources.attachments import attached
from malsbench.stats.analysis import Analysis
from malsbench.stats.comparison import Stage
from malsbench.store.curves import read_logs

# By function, and then by algorithm: each run's values, indexed by the percent of its budget
Logs: TypeAlias = dict[str, dict[str, list[pd.Series]]]

_WIDE_RANGE = 100  # positive values that differ by this factor get a logarithmic scale
_LEAST_DRAWN = 1e-300


def log_pictures(analysis: Analysis, looks: Mapping[str, Look]) -> list[Picture]:
    """A picture for each name that was logged, at each dimension."""
    runs = analysis.pool.runs.dropna(subset="seconds")  # this leaves the runs as they ended
    found: dict[tuple[str, int], Logs] = defaultdict(lambda: defaultdict(lambda: defaultdict(list)))
    logs = attached(runs, analysis.studies, read_logs)
    if not any(logs):
        return []
    for run, log in zip(runs.itertuples(), logs, strict=True):
        by_name: dict[str, dict[float, float]] = defaultdict(dict)
        for evaluations, name, value in log or ():
            by_name[name][100 * evaluations / run.budget] = value
        for name, values in by_name.items():
            found[name, run.dim][run.function][run.algorithm].append(pd.Series(values))
    pictures = []
    for (name, dim), of_name in found.items():
        shown = [function for function in analysis.pool.functions if function in of_name]
        ordered = {function: dict(of_name[function]) for function in shown[:MAX_PANELS]}
        caption = f"{Stage(dim)}: the median over the runs of {name}, as it was last logged."
        draw, fits = partial(_draw, ordered, name, looks), len(shown) <= MOST_IN_COLUMN
        pictures.append(Picture(f"log {name} {Stage(dim)}", caption, draw, fits))
    return pictures


def _draw(logs: Logs, name: str, looks: Mapping[str, Look], width: float) -> Figure:
    """A panel for each function, with a line for each algorithm."""
    legend = legend_of({label for lines in logs.values() for label in lines}, looks)
    names = "percent of the budget", shortened(name)
    figure, boxes = sheet(width, len(logs), small_panels(width, len(logs)), names, legend)
    for box, (function, lines) in zip(boxes, logs.items(), strict=True):
        medians = {
            label: pd.concat(runs, axis=1).sort_index().ffill().median(axis=1)
            for label, runs in lines.items()
        }
        values = pd.concat(medians).replace([np.inf, -np.inf], np.nan)
        is_wide = 0 < _WIDE_RANGE * values.min() < values.max()
        x = Axis(-3, 103, {0: "0", 50: "50", 100: "100"})
        y = axis_for(values, _LEAST_DRAWN if is_wide else None)
        panel = Panel(figure, box, shortened(function, 16), x, y)
        for label, median in medians.items():
            style = {"marker": "."} | looks[label].of_line() | {"markevery": [len(median) - 1]}
            panel.line(median.index, y.place(median), **style)
    return figure
