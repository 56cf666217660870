"""The report of `stats`, section by section."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import pandas as pd

from malsbench import __version__
from malsbench.files.writing import file_stem
from malsbench.report import pictures, tables
from malsbench.report.conclusions import NO_PROOF, conclusion, findings
from malsbench.report.convergence import Convergence
from malsbench.report.document import Link, Picture, Section
from malsbench.report.images import Drawer
from malsbench.report.publish import pictures_in
from malsbench.report.rank_figures import critical_difference_diagram, rank_bars, rank_chart
from malsbench.report.style import Look, looks
from malsbench.report.usual_table import usual_table
from malsbench.stats.analysis import Analysis
from malsbench.stats.comparison import Comparison
from malsbench.stats.replication import replication
from malsbench.suites.suite import Suite

MAX_DRAWN_ALGORITHMS = 48
MAX_DRAWN_SETTINGS = 16
_LEADERS = 3  # the control and its two nearest rivals stand out in the figures
_MOST_SETTINGS_IN_COLUMN, _MOST_BARS_IN_COLUMN = 5, 12  # more cannot be read at that width


def report_title(analysis: Analysis) -> str:
    suite = analysis.pool.suite
    return "Comparison of algorithms" + (f" on {suite.title}" if suite else "")


def report_sections(
    analysis: Analysis,
    per_function: pd.DataFrame,
    convergence: Convergence,
    other_suites: Sequence[Suite],
    drawer: Drawer,
) -> list[Section]:
    """The sections of the report, without those that would be empty."""
    styles = _styles(analysis)
    figures = Section("Figures", _figures(analysis, styles))
    speed = convergence.section(styles if _has_figures(analysis) else None)
    drawer.begin(pictures_in([figures, speed]).values())
    first = answer(analysis)
    first.blocks += [
        Link(f"The report on {s.title}", f"{file_stem(s.name)}/report.html") for s in other_suites
    ]
    sections = [
        first,
        _scores(analysis, per_function),
        speed,
        Section("Tests", _tests(analysis.main, analysis.options.alpha)),
        figures,
        _variants(analysis, styles),
        Section("Time", [*tables.time_tables(analysis.times, analysis.labels)]),
        Section("Sources", [analysis.sources, f"Made by malsbench {__version__}."]),
    ]
    return [section for section in sections if section.blocks]


def _styles(analysis: Analysis) -> dict[str, Look]:
    leaders = analysis.by_rank(list(analysis.entered)[-1])[:_LEADERS]
    return looks(analysis.pool.families, analysis.main_labels, leaders)


def _by_group(comparisons: Sequence[Comparison]) -> dict[str, list[Comparison]]:
    groups = dict.fromkeys(c.group for c in comparisons)
    return {group: [c for c in comparisons if c.group == group] for group in groups}


def _scope(group: str) -> str:
    return "all functions" if group == "all" else group


def _ranks(comparisons: Sequence[Comparison], group: str, styles: Mapping[str, Look]) -> Picture:
    name, title = f"ranks {group}", f"Mean rank on {_scope(group)}"
    caption = f"{title}."
    if len({frozenset(c.ranks.index) for c in comparisons}) > 1:
        caption += (
            " The lines break where algorithms are absent, since that alone changes the ranks."
        )
    draw = partial(rank_chart, comparisons, styles, title)
    return Picture(name, caption, draw, len(comparisons) <= _MOST_SETTINGS_IN_COLUMN)


def answer(analysis: Analysis) -> Section:
    """Who leads, against whom that is significant, and one figure."""
    options, solved = analysis.options, analysis.pool.solved
    section = Section("Conclusion")
    section.blocks.append(findings(analysis.main) or "There are no two algorithms to compare.")
    if whole := _by_group(analysis.main).get("all"):
        section.blocks += [tables.control_table("control all", whole), NO_PROOF]
        if _has_figures(analysis):
            section.blocks.append(_ranks(whole, "all", _styles(analysis)))
        caption = "Mean ranks. Lower is better."
        section.blocks.append(tables.rank_table("ranks all", caption, whole, intervals=True))
        if (suite := analysis.pool.suite) and suite.classes:
            section.blocks.append(tables.class_table(whole[-1], suite))
    method = (
        f"A score is the {options.measure} of an algorithm's runs on a function, and "
        f"{'higher' if options.maximize else 'lower'} is better. α = {options.alpha:g}."
    )
    if solved:
        method += f" A single run's error below {solved:g} counts as 0, so a mean can be smaller."
    section.blocks += [method, *replication(analysis.pool, options.alpha)]
    if analysis.notes:
        count = len(analysis.notes)
        section.blocks.append(Section(f"Notes on the data ({count})", [analysis.notes], count > 3))
    return section


def _tests(comparisons: Sequence[Comparison], alpha: float) -> list[Any]:
    blocks: list[Any] = []
    for group, found in _by_group(comparisons).items():
        if group != "all":
            caption = f"Mean ranks on {group}. Lower is better."
            blocks.append(tables.rank_table(f"ranks {group}", caption, found, intervals=True))
    if any(c.omnibus for c in comparisons):
        blocks.append(
            "Iman-Davenport's test, followed by Holm's test on the mean ranks, is the usual "
            "procedure of this field. Its verdict on two algorithms depends on which others take "
            "part, so the conclusion leads with Wilcoxon's test, whose p does not."
        )
        blocks.append(tables.omnibus_table("iman-davenport", comparisons, alpha))
    for c in comparisons:
        details = Section(f"Details: {c.title}", [conclusion(c)], len(comparisons) > 3)
        if c.group == "all" and len(c.views) > 1:
            details.blocks.append(tables.sensitivity_table(c))
        if c.holm:
            details.blocks.append(tables.holm_table(c, alpha))
        details.blocks.append(tables.wilcoxon_table(c, alpha))
        blocks.append(details)
    return blocks


def _has_figures(analysis: Analysis) -> bool:
    return _drawable(len(analysis.main_labels), len(analysis.entered))


def _drawable(labels: int, settings: int) -> bool:
    return labels <= MAX_DRAWN_ALGORITHMS and settings <= MAX_DRAWN_SETTINGS


def _figures(analysis: Analysis, styles: Mapping[str, Look]) -> list[Any]:
    if not _has_figures(analysis):
        return [
            f"Figures are drawn for up to {MAX_DRAWN_ALGORITHMS} algorithms and "
            f"{MAX_DRAWN_SETTINGS} dimensions or milestones. Narrow them with --alg or --dim."
        ]
    blocks: list[Any] = [*pictures.boxes(analysis, styles)]
    blocks += [
        _ranks(found, x, styles) for x, found in _by_group(analysis.main).items() if x != "all"
    ]
    for c in (c for c in analysis.main if c.group == "all" and c.omnibus):
        draw = partial(critical_difference_diagram, c, styles, analysis.options.alpha)
        caption = (
            f"{c.title}: a bar joins algorithms that Nemenyi's test cannot tell apart. That test "
            "compares all mean ranks at once, so it finds fewer differences than Wilcoxon's or "
            "Holm's, and a bar does not show that its algorithms are level."
        )
        blocks.append(Picture(f"critical-difference {c.setting}", caption, draw, fits_column=True))
    return blocks + pictures.scaling(analysis, styles) + pictures.timing(analysis, styles)


def _scores(analysis: Analysis, per_function: pd.DataFrame) -> Section:
    section = Section("Errors" if analysis.pool.suite else "Scores")
    opened = next(iter(analysis.last_settings.values()))
    for setting in analysis.entered:  # the page opens on the last milestone
        plain = tables.score_table(analysis, setting, analysis.by_rank(setting), "errors")
        blocks: list[Any] = [
            usual_table(analysis, per_function, setting),
            Section("The scores alone", [plain], True),
        ]
        section.blocks.append(Section(str(setting), blocks, folded=setting != opened))
    return section


def _variants(analysis: Analysis, styles: Mapping[str, Look]) -> Section:
    section = Section("Variants")
    for name, comparisons in analysis.variants.items():
        found, title = _by_group(comparisons)["all"], f"Variants of {name}, ranked among themselves"
        ranks = tables.rank_table(f"variants {name}", f"{title}.", found)
        family = Section(name, [findings(found), ranks], folded=True)
        if _drawable(len(ranks.rows), len(found)):
            fits = len(found) * len(ranks.rows) <= _MOST_BARS_IN_COLUMN
            draw = partial(rank_bars, found, styles, title)
            family.blocks.append(Picture(f"variants {name}", f"{title}.", draw, fits))
        for c in found:
            labels = list(c.ranks.index)
            family.blocks.append(
                tables.score_table(analysis, c.setting, labels, f"variants {name} errors")
            )
        section.blocks.append(family)
    return section
