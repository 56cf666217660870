"""The figures of an analysis, each with its caption. They are drawn later."""

from collections.abc import Mapping
from functools import partial

import numpy as np
import pandas as pd

from malsbench.errors import listed
from malsbench.report.box_figures import FEWEST_FOR_A_BOX, box_plots
from malsbench.report.curve_figures import against_dimension, quartiles
from malsbench.report.document import Picture, Section
from malsbench.report.style import Look
from malsbench.sources.observations import NO_DIM
from malsbench.stats.analysis import Analysis
from malsbench.stats.comparison import Stage

MAX_PANELS = 48
MOST_IN_COLUMN = 21  # panels: seven rows of three fill the height of a page
_MOST_BOXES_IN_COLUMN = 80  # for the same reason
LOWEST_DRAWN = 1e-14
FLOOR_NOTE = f" An error below {LOWEST_DRAWN:g} is drawn there."
_WIDE_RANGE = 1e3  # scores that differ by this factor need a logarithmic scale
_SHORTEST_SECONDS = 1e-6  # as runs.csv rounds them


def boxes(analysis: Analysis, styles: Mapping[str, Look]) -> list[Section]:
    """The box plots, at the last milestone of each dimension."""
    sections: list[Section] = []
    for stage in analysis.last_stages.values():
        ranked = analysis.in_order(analysis.entered[stage])
        samples = {k: x for k, x in analysis.samples.get(stage, {}).items() if k[0] in ranked}
        with_runs, run_on = {label for label, _ in samples}, {name for _, name in samples}
        labels = [label for label in ranked if label in with_runs]
        functions = [name for name in analysis.pool.functions if name in run_on]
        if all(len(errors) == 1 for errors in samples.values()) or len(functions) > MAX_PANELS:
            continue
        errors = np.concatenate(list(samples.values()))
        smallest = errors[errors > 0].min(initial=np.inf)
        wide = errors.min() >= 0 and errors.max() / _WIDE_RANGE > smallest
        are_errors = "error" in analysis.score_noun
        floor = LOWEST_DRAWN if are_errors or wide else None
        caption = (
            f"{stage}: the median and the quartiles, with whiskers to the best and worst run. "
            f"With fewer than {FEWEST_FOR_A_BOX} runs, each is a ring.{FLOOR_NOTE if floor else ''}"
        )
        draw = partial(box_plots, samples, labels, functions, styles, floor, analysis.score_noun)
        fits = len(samples) <= _MOST_BOXES_IN_COLUMN and len(functions) <= MOST_IN_COLUMN
        picture = Picture(f"boxes {stage}", caption, draw, fits)
        sections.append(Section(f"Box plots: {stage}", [picture], folded=bool(sections)))
    return sections


def scaling(analysis: Analysis, styles: Mapping[str, Look]) -> list[Picture]:
    """The median error against the dimension. A published score stands for its runs' median."""
    cells, rows = analysis.cells, []
    main = cells["algorithm"].isin(analysis.main_labels)
    cells = cells[main & (cells["dim"] != NO_DIM) & (cells["milestone"] == "")]
    if cells["dim"].nunique() < 2 or cells["function"].nunique() > MAX_PANELS:
        return []
    for cell in cells.itertuples():
        errors = analysis.samples.get(Stage(cell.dim), {}).get((cell.algorithm, cell.function))
        spread = [cell.median] * 3 if errors is None else quartiles(errors)
        rows.append((cell.function, cell.algorithm, cell.dim, *spread))
    rows.sort(key=lambda row: analysis.pool.functions.index(row[0]))
    frame = pd.DataFrame(rows, columns=["panel", "algorithm", "dim", "low", "middle", "high"])
    floor = LOWEST_DRAWN if "error" in analysis.score_noun else None
    y_name = f"median {analysis.score_noun}"
    caption = (
        f"The {y_name} against the dimension, with the quartiles of the algorithms in thick lines. "
        f"A line ends where its algorithm has no runs.{FLOOR_NOTE if floor else ''}"
    )
    draw = partial(against_dimension, frame, styles, y_name, floor)
    return [
        Picture("error-by-dimension", caption, draw, frame["panel"].nunique() <= MOST_IN_COLUMN)
    ]


def timing(analysis: Analysis, styles: Mapping[str, Look]) -> list[Picture]:
    """The mean time against the dimension, for each CPU that ran several dimensions."""
    times = analysis.times[analysis.times["algorithm"].isin(analysis.main_labels)]
    if times.empty:
        return []
    kinds = times["early_stop"].map({True: "with early stops", False: "without early stops"})
    rows = times.assign(panel=times["cpu"] + ", " + kinds).sort_values("dim")
    curved = rows.groupby("panel")["dim"].transform("nunique") > 1
    if not curved.any():
        return []
    caption = f"The mean time against the dimension, on {listed(rows['cpu'][curved].unique())}."
    if absent := sorted(set(rows["dim"]) - set(rows["dim"][curved])):
        caption += f" D = {listed(absent)} ran on another CPU, and is only in the tables."
    if rows["cpu"][curved].nunique() == 1:
        rows["panel"] = kinds
    rows = rows[curved].assign(**dict.fromkeys(("low", "middle", "high"), rows["seconds"][curved]))
    draw = partial(against_dimension, rows, styles, "seconds per run", _SHORTEST_SECONDS)
    return [Picture("time-by-dimension", caption, draw, fits_column=True)]
