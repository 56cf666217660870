"""From a claim's findings at each dimension to one verdict, under each reading."""

from collections import Counter
from typing import NamedTuple

from malsbench.errors import listed
from malsbench.paper.claims import CLAIMS, LS_SHARE, MIN_RUNS, Claim, Finding, Grade
from malsbench.paper.evidence import Evidence
from malsbench.paper.published import PAPER_DIMS, SCALABLE
from malsbench.paper.readings import AS_PRINTED, AUTHORS, WHOSE_SETTINGS, PaperReading
from malsbench.report.document import Cell, Table
from malsbench.report.tables import control_table
from malsbench.stats.uncertainty import View

METHOD = (
    f"A dimension counts once each algorithm in the claim has {MIN_RUNS} runs of every function "
    "(one, for times). α = 0.05. A claim about one pair is judged as in the paper, by Wilcoxon's "
    "critical value, which ignores ties. R+ is out of 190, for the algorithm named first. A claim "
    "about several pairs is judged by Wilcoxon's exact p with Holm's correction. The paper has no "
    "test for the shares, so we test their ranks on each function, averaged over the five scalable "
    "algorithms. Finding no difference does not show that two algorithms are level."
)
_IN_BRIEF = {
    Grade.HOLDS: Cell("yes", tone="good"),
    Grade.NO_DIFFERENCE: Cell("no difference found", tone="fair"),
    Grade.UNDECIDED: Cell("undecided", tone="poor"),
    Grade.OPPOSITE: Cell("opposite", tone="bad"),
    Grade.OPEN: Cell("few runs", tone="none"),
}


_SHARE_NOTE = (
    "The paper's share seems to be reversed: its authors' code gives 80% to the GA, as in the "
    "next row."
)


class ClaimVerdict(NamedTuple):
    """A claim's findings under one reading."""

    claim: Claim
    reading: PaperReading
    findings: dict[int, Finding]  # where there are any runs

    @property
    def graded(self) -> list[Grade]:
        """The grades at those dimensions that have enough runs."""
        return [x.grade for x in self.findings.values() if x.grade is not Grade.OPEN]

    @property
    def summary(self) -> str:
        """How many of the claim's dimensions have each grade: "holds at 1 of 2, undecided at 1"."""
        counts = Counter(self.graded)
        counts[Grade.OPEN] = len(self.claim.dims) - len(self.graded)
        first, *others = (f"{grade} at {counts[grade]}" for grade in Grade if counts[grade])
        return ", ".join([f"{first} of {len(self.claim.dims)}", *others])

    @property
    def evidence(self) -> str:
        lines = [f"D = {dim}: {self.cell(dim).text}; {x.text}." for dim, x in self.findings.items()]
        if absent := [dim for dim in self.claim.dims if dim not in self.findings]:
            lines.append(f"Results are missing at D = {listed(absent)}.")
        return "\n".join(lines)

    def cell(self, dim: int) -> Cell:
        """Its cell in the grid."""
        if dim not in self.findings:
            return Cell("not run", tone="none") if dim in self.claim.dims else Cell("")
        finding = self.findings[dim]
        cell = _IN_BRIEF[finding.grade]
        is_counted = finding.brief and finding.grade is not Grade.OPEN
        return cell._replace(text=finding.brief) if is_counted else cell


def judge(evidence: Evidence) -> list[ClaimVerdict]:
    """Every claim under the authors' reading, and as printed too where there are such runs."""
    verdicts = []
    for claim in CLAIMS:
        for reading in (AUTHORS, AS_PRINTED):
            found = {dim: f for dim in claim.dims if (f := claim.rule(evidence, reading, dim))}
            if found or reading is AUTHORS:
                verdicts.append(ClaimVerdict(claim, reading, found))
    return verdicts


def verdict_grid(verdicts: list[ClaimVerdict]) -> Table:
    """The grid of the claims by the dimensions."""
    rows: list[list[Cell | str]] = []
    for verdict in verdicts:
        name = Cell(verdict.claim.text if verdict.reading is AUTHORS else "")
        if verdict.claim is LS_SHARE and name.text and Grade.OPPOSITE in verdict.graded:
            name = name._replace(aside=_SHARE_NOTE)
        rows.append([name, verdict.reading.settings, *map(verdict.cell, PAPER_DIMS)])
    caption = (
        "Each claim of the paper, at the dimensions for which it is made, judged by "
        f"{WHOSE_SETTINGS} {AUTHORS.settings} or of {AS_PRINTED.settings}. Undecided means that "
        "the tests show neither the claim nor its opposite."
    )
    header = ["claim", "settings of", *(f"D = {dim}" for dim in PAPER_DIMS)]
    return Table("claim-grid", caption, header, rows, text_columns=2)


def central_claim_table(evidence: Evidence) -> Table:
    """SSW against each other local search, and its place with and without the smallest errors."""
    found = [evidence.compare(SCALABLE, dim) for dim in PAPER_DIMS]
    comparisons = [comparison for comparison in found if comparison]
    table = control_table("central-claim", comparisons)
    for view, title in ((View.MEAN, "SSW's place"), (View.SOLVED, "with errors below 1e-8 as 0")):
        places = (c.ranks_by_view[view].rank(method="min")[SCALABLE[0]] for c in comparisons)
        table.rows.append([title, *(f"{place:.0f}" for place in places)])
    table.footer = 2
    table.wording += " The last rows give SSW's place among the five, by mean rank."
    return table


def verdict_table(verdicts: list[ClaimVerdict]) -> Table:
    rows: list[list[Cell | str]] = [
        [v.claim.text, v.reading.settings, v.summary, v.evidence] for v in verdicts
    ]
    header = ["claim", WHOSE_SETTINGS, "at how many dimensions", "evidence"]
    return Table("claims", METHOD, header, rows, text_columns=4, prose=True)
