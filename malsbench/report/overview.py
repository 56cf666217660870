"""The answer of `stats` in brief: a row for each dimension, and what became of the user's runs."""

from collections.abc import Sequence

from malsbench.errors import listed
from malsbench.report.conclusions import on_true_groups
from malsbench.report.document import Cell, Table, p_value
from malsbench.report.tables import stage_titles
from malsbench.sources.observations import from_studies
from malsbench.stats.analysis import Analysis
from malsbench.stats.comparison import ALL, Comparison, Stage
from malsbench.stats.verdict import verdict_of

FRAGILE = "*"
EXPLANATION = "Holm and Wilcoxon: how many others the {control} beats, after Holm's correction."
FRAGILE_MEANS = f"{FRAGILE} marks a result that changes under another view, such as the median."
_MOST_NAMED = 6


def overview_table(title: str, comparisons: Sequence[Comparison]) -> Table:
    """The leader and the three tests, with a row for each dimension."""
    rows: list[list[Cell | str]] = []
    for place, one in zip(stage_titles(comparisons), comparisons, strict=True):
        verdict, rivals = verdict_of(one), len(one.ranks) - 1
        by_holm = sum(row.significant and row.z > 0 for row in one.holm)
        by_wilcoxon = Cell(f"{len(verdict.beaten)}/{rivals}", sign=FRAGILE * bool(verdict.fragile))
        rows.append(
            [
                "all" if one.stage == Stage() else place,
                Cell(listed(verdict.leaders, 3), sign=FRAGILE * bool(verdict.other_leaders)),
                p_value(one.omnibus.p, one.options.alpha, 2) if one.omnibus else "-",
                f"{by_holm}/{rivals}" if one.holm else "-",
                "-" if verdict.functions_needed else by_wilcoxon,
            ]
        )
    header = ["", "leader", "Iman-Davenport p", "Holm", "Wilcoxon"]
    return Table("overview", title, header, rows, text_columns=2)


def on_users_runs(analysis: Analysis) -> list[str]:
    """A sentence for each algorithm whose runs are not shipped ones, at its largest dimension."""
    runs, suite = analysis.pool.runs, analysis.pool.suite
    own = runs[from_studies(runs) & ~runs["shipped"].astype(bool)]
    variants = [one for found in analysis.variants.values() for one in found]
    sentences, where = [], f"On {suite.title}" if suite else "Here"
    for label, dims in own.groupby("algorithm", sort=False)["dim"].unique().items():
        found = [
            one
            for one in (*variants, *analysis.main)
            if one.group == ALL and one.stage.dim in dims and label in one.ranks
        ]
        if found:
            sentences.append(_on_algorithm(where, label, found[-1]))
        else:
            sentences.append(f"{where}, {label} is not ranked, since it shares too few functions.")
    return sentences


def _on_algorithm(where: str, label: str, comparison: Comparison) -> str:
    """Its place, and the pairs in which Wilcoxon's test tells it from another."""
    place = int(comparison.ranks.rank(method="min")[label])
    pairs = [
        (x.first, x.second) if x.r_plus > x.r_minus else (x.second, x.first)
        for x in comparison.wilcoxon
        if x.significant
    ]
    clauses = [
        f"{verb} {listed(others, _MOST_NAMED)}"
        for verb, others in (
            ("beats", [x for x in comparison.ranks.index if (label, x) in pairs]),
            ("loses to", [x for x in comparison.ranks.index if (x, label) in pairs]),
        )
        if others
    ]
    at = "" if comparison.stage == Stage() else f" at {comparison.stage}"
    sentences = [
        f"{where}{at}, {label} has place {place} of {len(comparison.ranks)} on "
        f"{comparison.functions} functions, with a mean rank of {comparison.ranks[label]:.2f}.",
        f"By Wilcoxon's test, it {', and '.join(clauses) or 'cannot be told from any other'}.",
        *on_true_groups([x for x in comparison.informed if x == label]),
    ]
    if failed := comparison.failed_runs([label]):
        sentences.append(f"{failed} of its runs failed.")
    return " ".join(sentences)
