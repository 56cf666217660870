"""The report of `stats`, section by section."""

from collections.abc import Sequence
from functools import cached_property, partial
from typing import Any

import pandas as pd

from malsbench import __version__
from malsbench.files.writing import file_stem
from malsbench.options import option
from malsbench.report import pictures, tables
from malsbench.report.conclusions import NO_PROOF, findings, paragraph
from malsbench.report.convergence import Convergence
from malsbench.report.document import Hyperlink, Picture, Section, pictures_in
from malsbench.report.failures import with_caveats
from malsbench.report.logs import log_pictures
from malsbench.report.parameters import parameter_pictures
from malsbench.report.rank_figures import critical_difference_diagram, rank_bars, rank_chart
from malsbench.report.style import looks
from malsbench.report.user_style import UserStyle
from malsbench.report.usual_table import usual_table
from malsbench.stats.analysis import Analysis
from malsbench.stats.comparison import ALL, Comparison
from malsbench.stats.per_function import per_function_of
from malsbench.stats.replication import replication
from malsbench.stats.verdict import verdict_of
from malsbench.suites.suite import Suite

MAX_DRAWN_ALGORITHMS = 48
MAX_DRAWN_STAGES = 16
_LEADERS = 3  # the control and its two nearest rivals stand out in the figures
_MOST_STAGES_IN_COLUMN, _MOST_BARS_IN_COLUMN = 5, 12  # more cannot be read at that width


class Report:
    """Makes the sections of one analysis. Their pictures come first, to be drawn meanwhile."""

    def __init__(self, analysis: Analysis, style: UserStyle) -> None:
        self._analysis, self._digits, suite = analysis, style.digits, analysis.pool.suite
        self.title = "Comparison of algorithms" + (f" on {suite.title}" if suite else "")
        leaders = analysis.by_rank(list(analysis.entered)[-1])[:_LEADERS]
        looks_of = partial(looks, analysis.pool.families, analysis.main_labels, leaders)
        self._looks = looks_of(style.colours)
        self._looks_of_logs = looks_of(style.colours, tinted=False)
        self._has_figures = _is_drawable(len(analysis.main_labels), len(analysis.entered))
        self._groups = _by_group(analysis.main)

    def pictures(self, convergence: Convergence) -> dict[str, Picture]:
        """All the pictures by name, the slowest to draw first."""
        speed = convergence.section(self._looks if self._has_figures else None, with_tables=False)
        others = [*self._development.blocks, *self._variant_pictures.values(), *self._lead_picture]
        return pictures_in([speed, self._figures, *others])

    def sections(
        self, per_function: pd.DataFrame, convergence: Convergence, other_suites: Sequence[Suite]
    ) -> list[Section]:
        """The sections of the page, without those that would be empty."""
        analysis, first = self._analysis, self.conclusion()
        for suite in other_suites:
            link = Hyperlink(f"The report on {suite.title}", f"{file_stem(suite.name)}/report.html")
            first.blocks.append(link)
        made_by = f"Made by malsbench {__version__}."
        sections = [
            first,
            self._scores(per_function),
            convergence.section(self._looks if self._has_figures else None),
            self._development,
            Section("Tests", self._tests()),
            self._figures,
            self._variants(),
            Section("Time", [*tables.time_tables(analysis, analysis.labels)]),
            Section("Sources", [list(map(str, analysis.sources)), made_by]),
        ]
        return with_caveats([section for section in sections if section.blocks], analysis)

    def conclusion(self) -> Section:
        """The verdicts, the numbers behind them, and one figure."""
        analysis, section = self._analysis, Section("Conclusion")
        options, solved = analysis.options, analysis.pool.solved
        section.blocks += findings(analysis.main) or ["There are no two algorithms to compare."]
        if whole := self._groups.get(ALL):
            section.blocks += [tables.control_table("control all", whole), NO_PROOF]
            caption = "Mean ranks. Lower is better."
            section.blocks += [
                *self._lead_picture,
                tables.rank_table("ranks all", caption, whole, True),
            ]
            if (suite := analysis.pool.suite) and suite.classes:
                section.blocks.append(tables.class_table(whole[-1], suite))
        method = (
            f"A score is the {options.measure} of an algorithm's runs on a function, and "
            f"{'higher' if options.maximize else 'lower'} is better. α = {options.alpha:g}."
        )
        if solved:
            method += (
                f" A single run's error below {solved:g} counts as 0, so a mean can be smaller."
            )
        section.blocks += [method, *replication(analysis.pool, options.alpha)]
        if notes := list(map(str, analysis.notes)):
            section.blocks.append(
                Section(f"Notes on the data ({len(notes)})", [notes], len(notes) > 3)
            )
        return section

    @property
    def _lead_picture(self) -> list[Picture]:
        return [self._ranks(ALL)] if self._has_figures and ALL in self._groups else []

    def _ranks(self, group: str) -> Picture:
        """The mean ranks on one group of functions."""
        comparisons = self._groups[group]
        title = f"Mean rank on {'all functions' if group == ALL else group}"
        caption = f"{title}."
        if len({frozenset(c.ranks.index) for c in comparisons}) > 1:
            caption += " The lines break where algorithms are absent, since that changes the ranks."
        draw = partial(rank_chart, comparisons, self._looks, title)
        return Picture(f"ranks {group}", caption, draw, len(comparisons) <= _MOST_STAGES_IN_COLUMN)

    def _tests(self) -> list[Any]:
        """The tables of all the tests, and the verdicts on the parts of the suite."""
        comparisons, alpha = self._analysis.main, self._analysis.options.alpha
        blocks: list[Any] = [
            tables.rank_table(f"ranks {x}", f"Mean ranks on {x}. Lower is better.", found, True)
            for x, found in self._groups.items()
            if x != ALL
        ]
        if any(c.omnibus for c in comparisons):
            blocks.append(
                "Iman-Davenport's test, followed by Holm's test on the mean ranks, is the usual "
                "procedure of this field. Its result on two algorithms depends on which others "
                "take part, so our verdict rests on Wilcoxon's test alone, whose p does not."
            )
            blocks.append(tables.omnibus_table("iman-davenport", comparisons, alpha))
        for c in comparisons:
            details = Section(
                f"Details: {c.title}", [paragraph(verdict_of(c))], len(comparisons) > 3
            )
            if c.group == ALL and len(c.ranks_by_view) > 1:
                details.blocks.append(tables.sensitivity_table(c))
            if c.holm:
                details.blocks.append(tables.holm_table(c, alpha))
            details.blocks.append(tables.wilcoxon_table(c, alpha))
            blocks.append(details)
        return blocks

    @cached_property
    def _figures(self) -> Section:
        """The box plots, and the figures of ranks, of scaling and of time."""
        analysis, styles = self._analysis, self._looks
        if not self._has_figures:
            reason = (
                f"Figures are drawn for up to {MAX_DRAWN_ALGORITHMS} algorithms and "
                f"{MAX_DRAWN_STAGES} dimensions or milestones. Narrow them with {option('alg')} or "
                f"{option('dim')}."
            )
            return Section("Figures", [reason])
        blocks: list[Any] = [*pictures.boxes(analysis, styles), *pictures.scaling(analysis, styles)]
        blocks += [self._ranks(group) for group in self._groups if group != ALL]
        for c in (c for c in self._groups.get(ALL, ()) if c.omnibus):
            draw = partial(critical_difference_diagram, c, styles, analysis.options.alpha)
            caption = (
                f"{c.title}: a bar joins algorithms that Nemenyi's test cannot tell apart. That "
                "test compares all mean ranks at once, so it may differ from the verdict, and a "
                "bar does not show that its algorithms are level."
            )
            blocks.append(Picture(f"critical-difference {c.stage}", caption, draw, True))
        return Section("Figures", blocks + pictures.timing(analysis, styles))

    @cached_property
    def _development(self) -> Section:
        """What a grid and the algorithms' own logs show."""
        logs = log_pictures(self._analysis, self._looks_of_logs) if self._has_figures else []
        return Section("Parameters and logs", [*parameter_pictures(self._analysis), *logs])

    def _scores(self, per_function: pd.DataFrame) -> Section:
        """The tables of errors. The page opens on the first dimension's last milestone."""
        analysis, digits = self._analysis, self._digits
        section = Section(analysis.score_noun.replace(" or ", "s and ").capitalize() + "s")
        first = next(iter(analysis.last_stages.values()))
        for stage in analysis.entered:
            plain = tables.score_table(analysis, stage, analysis.entered[stage], "errors", digits)
            whole = analysis.whole_at(stage)
            usual = usual_table(analysis, "per-function", per_function, stage, whole, digits)
            blocks: list[Any] = [usual, Section("The scores alone", [plain], True)]
            section.blocks.append(Section(str(stage), blocks, folded=stage != first))
        return section

    @cached_property
    def _variant_pictures(self) -> dict[str, Picture]:
        """The ranks of each algorithm's variants, where those are few enough to draw."""
        found = {}
        for name, comparisons in self._analysis.variants.items():
            whole, title = _by_group(comparisons)[ALL], _variants_title(name)
            count = len({label for c in whole for label in c.ranks.index})
            if _is_drawable(count, len(whole)):
                draw = partial(rank_bars, whole, self._looks, title)
                fits = len(whole) * count <= _MOST_BARS_IN_COLUMN
                found[name] = Picture(f"variants {name}", f"{title}.", draw, fits)
        return found

    def _variants(self) -> Section:
        """For each algorithm, its variants among themselves."""
        analysis, section = self._analysis, Section("Variants")
        for name, comparisons in analysis.variants.items():
            whole, errors = _by_group(comparisons)[ALL], f"variants {name} errors"
            ranks = tables.rank_table(f"variants {name}", f"{_variants_title(name)}.", whole)
            family = Section(name, [*findings(whole), ranks], folded=True)
            family.blocks += [x for key, x in self._variant_pictures.items() if key == name]
            family.blocks += [
                usual_table(
                    analysis, errors, per_function_of(analysis, c), c.stage, c, self._digits
                )
                for c in whole
            ]
            section.blocks.append(family)
        return section


def _variants_title(name: str) -> str:
    return f"Variants of {name}, ranked among themselves"


def _by_group(comparisons: Sequence[Comparison]) -> dict[str, list[Comparison]]:
    groups = dict.fromkeys(c.group for c in comparisons)
    return {group: [c for c in comparisons if c.group == group] for group in groups}


def _is_drawable(labels: int, stages: int) -> bool:
    return labels <= MAX_DRAWN_ALGORITHMS and stages <= MAX_DRAWN_STAGES
