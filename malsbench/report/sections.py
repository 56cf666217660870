"""The report of `stats`, section by section."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from malsbench import __version__
from malsbench.report import tables
from malsbench.report.conclusions import conclusion, too_few
from malsbench.report.curve_figures import against_dimension, convergence
from malsbench.report.document import Picture, Section
from malsbench.report.rank_figures import critical_difference_diagram, rank_bars
from malsbench.report.style import Look, looks
from malsbench.sources.observations import NO_DIM
from malsbench.stats.analysis import Analysis
from malsbench.stats.comparison import Comparison

MAX_DRAWN_ALGORITHMS = 48
MAX_DRAWN_SETTINGS = 16
MAX_PANELS = 48


def report_sections(analysis: Analysis) -> list[Section]:
    styles = looks(analysis.labels, analysis.main_labels)
    sections = [
        _conclusion(analysis),
        Section("Tests", _tests(analysis.main, analysis.options.alpha)),
        Section("Figures", _figures(analysis, styles)),
        _scores(analysis),
        _variants(analysis, styles),
        Section("Time", [*tables.time_tables(analysis.times, analysis.labels)]),
        Section("Sources", [analysis.sources, f"Made by malsbench {__version__}."]),
    ]
    return [section for section in sections if section.blocks]


def _by_group(comparisons: Sequence[Comparison]) -> dict[str, list[Comparison]]:
    groups = dict.fromkeys(c.group for c in comparisons)
    return {group: [c for c in comparisons if c.group == group] for group in groups}


def _scope(group: str) -> str:
    return "all functions" if group == "all" else group


def _findings(comparisons: Sequence[Comparison], alpha: float) -> list[str]:
    return [f"{c.title}: {conclusion(c, alpha)}" for c in comparisons if c.group == "all"]


def _conclusion(analysis: Analysis) -> Section:
    options, section = analysis.options, Section("Conclusion")
    floor = f" An error below {analysis.pool.solved:g} counts as 0." if analysis.pool.solved else ""
    section.blocks += [
        _findings(analysis.main, options.alpha) or "There are no two algorithms to compare.",
        f"A score is the {options.measure} of an algorithm's runs on a function, and "
        f"{'higher' if options.maximize else 'lower'} is better. α = {options.alpha:g}.{floor}",
    ]
    if analysis.notes:
        count = len(analysis.notes)
        section.blocks.append(Section(f"Notes on the data ({count})", [analysis.notes], count > 8))
    return section


def _tests(comparisons: Sequence[Comparison], alpha: float) -> list[Any]:
    blocks: list[Any] = [
        tables.rank_table(
            f"ranks {group}", f"Mean ranks on {_scope(group)}. Lower is better.", found
        )
        for group, found in _by_group(comparisons).items()
    ]
    if any(c.omnibus for c in comparisons):
        blocks.append(tables.omnibus_table("iman-davenport", comparisons, alpha))
    for c in comparisons:
        details = Section(
            f"Holm and Wilcoxon: {c.title}", [conclusion(c, alpha)], len(comparisons) > 3
        )
        if c.holm:
            details.blocks.append(tables.holm_table(c, alpha))
            if math.isnan(c.wilcoxon[0].critical):
                details.blocks.append(too_few(c, alpha))
        details.blocks.append(tables.wilcoxon_table(c, alpha))
        blocks.append(details)
    return blocks


def _drawable(labels: int, settings: int) -> bool:
    return labels <= MAX_DRAWN_ALGORITHMS and settings <= MAX_DRAWN_SETTINGS


def _figures(analysis: Analysis, styles: Mapping[str, Look]) -> list[Any]:
    if not _drawable(len(analysis.main_labels), len(analysis.entered)):
        return [
            f"Figures are drawn for up to {MAX_DRAWN_ALGORITHMS} algorithms and "
            f"{MAX_DRAWN_SETTINGS} dimensions or milestones. Narrow them with --alg or --dim."
        ]
    blocks: list[Any] = []
    for group, found in _by_group(analysis.main).items():
        title = f"Mean rank on {_scope(group)}"
        draw = partial(rank_bars, found, styles, title)
        blocks.append(Picture(f"ranks {group}", f"{title}.", draw))
    for c in (c for c in analysis.main if c.group == "all" and c.omnibus):
        draw = partial(critical_difference_diagram, c, styles, analysis.options.alpha)
        caption = (
            f"{c.title}: a bar joins algorithms that Nemenyi's test cannot tell apart. It weighs "
            "every pair at once, so it finds fewer differences than Holm's."
        )
        blocks.append(Picture(f"critical-difference {c.setting}", caption, draw))
    return blocks + _scaling(analysis, styles) + _convergence(analysis, styles)


def _scaling(analysis: Analysis, styles: Mapping[str, Look]) -> list[Picture]:
    cells, measure, pictures = analysis.cells, analysis.options.measure, []
    main = cells["algorithm"].isin(analysis.main_labels)
    cells = cells[main & (cells["dim"] != NO_DIM) & (cells["milestone"] == "")]
    if cells["dim"].nunique() > 1 and cells["function"].nunique() <= MAX_PANELS:
        order = {name: i for i, name in enumerate(analysis.pool.functions)}
        rows = cells.assign(panel=cells["function"]).sort_values(
            "panel", key=lambda s: s.map(order)
        )
        floor = analysis.pool.solved
        y_name = f"{measure} {'error' if floor else 'score'}"
        draw = partial(against_dimension, rows, measure, styles, y_name, floor)
        caption = f"The {y_name} against the dimension." + " 0 is drawn at 1e-14." * bool(floor)
        pictures.append(Picture("error-by-dimension", caption, draw))
    times = analysis.times
    times = times[times["algorithm"].isin(analysis.main_labels)]
    if times["dim"].nunique() > 1:
        kinds = times["early_stop"].map({True: "with early stops", False: "without early stops"})
        rows = times.assign(panel=times["cpu"] + ", " + kinds).sort_values("dim")
        draw = partial(against_dimension, rows, "seconds", styles, "seconds per run", 1e-6)
        pictures.append(Picture("time-by-dimension", "The mean time against the dimension.", draw))
    return pictures


def _convergence(analysis: Analysis, styles: Mapping[str, Look]) -> list[Section]:
    runs, suite = analysis.pool.runs.dropna(subset="seconds"), analysis.pool.suite
    sections: list[Section] = []
    for setting, labels in analysis.entered.items():
        here = runs[(runs["dim"] == setting.dim) & runs["algorithm"].isin(labels)]
        if suite and len(here) and not setting.milestone:
            draw = partial(convergence, here, suite, styles, str(setting))
            caption = f"{setting}: the median and the quartiles of the runs. 0 is drawn at 1e-14."
            drawn = Picture(f"convergence {setting}", caption, draw)
            sections.append(Section(f"Convergence: {setting}", [drawn], folded=bool(sections)))
    return sections


def _scores(analysis: Analysis) -> Section:
    section = Section(
        "Errors" if analysis.pool.suite else "Scores", ["The best of each row is marked."]
    )
    for setting, labels in analysis.entered.items():
        section.blocks.append(tables.score_table(analysis, setting, labels, "errors"))
    return section


def _variants(analysis: Analysis, styles: Mapping[str, Look]) -> Section:
    section = Section("Variants")
    for name, comparisons in analysis.variants.items():
        found, title = _by_group(comparisons)["all"], f"Variants of {name}, ranked among themselves"
        ranks = tables.rank_table(f"variants {name}", f"{title}.", found)
        family = Section(name, [_findings(found, analysis.options.alpha), ranks], folded=True)
        if _drawable(len(ranks.rows), len(found)):
            draw = partial(rank_bars, found, styles, title)
            family.blocks.append(Picture(f"variants {name}", f"{title}.", draw))
        for c in found:
            labels = [label for label in analysis.labels if label in c.ranks.index]
            family.blocks.append(
                tables.score_table(analysis, c.setting, labels, f"variants {name} errors")
            )
        section.blocks.append(family)
    return section
