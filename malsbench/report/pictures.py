"""The figures of an analysis, each with its caption. They are drawn later."""

from collections.abc import Mapping
from functools import partial

import pandas as pd

from malsbench.errors import listed
from malsbench.report.box_figures import box_plots
from malsbench.report.curve_figures import against_dimension, convergence, targets_reached
from malsbench.report.document import Picture, Section
from malsbench.report.style import Look
from malsbench.sources.observations import NO_DIM
from malsbench.stats.analysis import Analysis
from malsbench.stats.comparison import Setting

MAX_PANELS = 48
_LOWEST_DRAWN = 1e-14
_FLOOR_NOTE = f" An error below {_LOWEST_DRAWN:g} is drawn there."


def _runs_at(analysis: Analysis, setting: Setting) -> pd.DataFrame:
    runs = analysis.pool.runs
    here = (runs["dim"] == setting.dim) & (runs["milestone"] == setting.milestone)
    return runs[here & runs["algorithm"].isin(analysis.entered[setting]) & (runs["run"] != "")]


def _histories(analysis: Analysis) -> dict[Setting, pd.DataFrame]:
    """The runs of studies, at the settings where they end."""
    found = {s: _runs_at(analysis, s).dropna(subset="seconds") for s in analysis.entered}
    numbers = {
        s: runs.select_dtypes("number").join(runs[["algorithm", "function"]])
        for s, runs in found.items()
    }
    return {setting: runs for setting, runs in numbers.items() if len(runs) and analysis.pool.suite}


def against_budget(analysis: Analysis, styles: Mapping[str, Look]) -> list[Picture | Section]:
    suite, histories = analysis.pool.suite, _histories(analysis)
    if not (suite and histories):
        return []
    easiest, hardest = suite.target_powers
    caption = (
        f"The share of the targets that a run has reached, of those from 1e{easiest} down to "
        f"1e{hardest} at five to a decade, as a mean over the functions. It is known at the marks."
    )
    draw = partial(targets_reached, pd.concat(histories.values()), suite, styles)
    blocks: list[Picture | Section] = [Picture("ecdf", caption, draw)]
    for setting, runs in histories.items():
        title = str(Setting(setting.dim))
        draw = partial(convergence, runs, suite, styles, title, _LOWEST_DRAWN)
        caption = f"{title}: the median and the quartiles of the runs.{_FLOOR_NOTE}"
        picture = Picture(f"convergence {title}", caption, draw)
        blocks.append(Section(f"Convergence: {title}", [picture], folded=True))
    return blocks


def boxes(analysis: Analysis, styles: Mapping[str, Look]) -> list[Section]:
    """At the last milestone of each dimension."""
    sections: list[Section] = []
    for setting in {setting.dim: setting for setting in analysis.entered}.values():
        runs = _runs_at(analysis, setting)[["algorithm", "function", "error"]]
        if (
            runs.duplicated(["algorithm", "function"]).any()
            and runs["function"].nunique() <= MAX_PANELS
        ):
            errors = runs["error"]
            wide = errors.min() >= 0 and errors.max() > 1e3 * errors[errors > 0].min()
            floor = _LOWEST_DRAWN if analysis.pool.suite or wide else None
            draw = partial(box_plots, runs, analysis.pool.functions, styles, str(setting), floor)
            caption = f"{setting}: median and quartiles, with whiskers to the best and worst run."
            picture = Picture(f"boxes {setting}", caption + _FLOOR_NOTE * bool(floor), draw)
            sections.append(Section(f"Box plots: {setting}", [picture], folded=bool(sections)))
    return sections


def scaling(analysis: Analysis, styles: Mapping[str, Look]) -> list[Picture]:
    cells, measure = analysis.cells, analysis.options.measure
    main = cells["algorithm"].isin(analysis.main_labels)
    cells = cells[main & (cells["dim"] != NO_DIM) & (cells["milestone"] == "")]
    if cells["dim"].nunique() < 2 or cells["function"].nunique() > MAX_PANELS:
        return []
    order = {name: i for i, name in enumerate(analysis.pool.functions)}
    rows = cells.assign(panel=cells["function"]).sort_values("panel", key=lambda s: s.map(order))
    floor = _LOWEST_DRAWN if analysis.pool.suite else None
    y_name = f"{measure} {'error' if floor else 'score'}"
    draw = partial(against_dimension, rows, measure, styles, y_name, floor)
    caption = f"The {y_name} against the dimension." + _FLOOR_NOTE * bool(floor)
    return [Picture("error-by-dimension", caption, draw)]


def timing(analysis: Analysis, styles: Mapping[str, Look]) -> list[Picture]:
    """A CPU that ran a single dimension has no curve to show."""
    times = analysis.times[analysis.times["algorithm"].isin(analysis.main_labels)]
    if times.empty:
        return []
    kinds = times["early_stop"].map({True: "with early stops", False: "without early stops"})
    rows = times.assign(panel=times["cpu"] + ", " + kinds).sort_values("dim")
    curved = rows.groupby("panel")["dim"].transform("nunique") > 1
    if not curved.any():
        return []
    caption = "The mean time against the dimension."
    if absent := sorted(set(rows["dim"]) - set(rows["dim"][curved])):
        caption += f" D = {listed(absent)} ran on another CPU, and is only in the tables."
    draw = partial(against_dimension, rows[curved], "seconds", styles, "seconds per run", 1e-6)
    return [Picture("time-by-dimension", caption, draw)]
