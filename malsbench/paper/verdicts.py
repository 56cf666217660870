"""From a claim's findings at each dimension to one verdict, under each reading."""

from typing import NamedTuple

from malsbench.errors import listed
from malsbench.paper.claims import CLAIMS, MIN_RUNS, Claim, Finding, Grade
from malsbench.paper.evidence import Evidence
from malsbench.paper.published import PAPER_DIMS, SCALABLE
from malsbench.paper.readings import AS_PRINTED, AUTHORS, PaperReading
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


class ClaimVerdict(NamedTuple):
    claim: Claim
    reading: PaperReading
    findings: dict[int, Finding]  # where there are any runs

    @property
    def grade(self) -> Grade:
        grades = [f.grade for f in self.findings.values() if f.grade is not Grade.OPEN]
        if Grade.NO_DIFFERENCE in grades and Grade.OPPOSITE in grades:
            return Grade.PARTLY
        if Grade.HOLDS in grades:
            everywhere = grades.count(Grade.HOLDS) == len(self.claim.dims)
            return Grade.HOLDS if everywhere else Grade.PARTLY
        if Grade.OPPOSITE in grades or not grades:
            return Grade.OPPOSITE if grades else Grade.OPEN
        return grades[0]

    @property
    def evidence(self) -> str:
        lines = [f"D = {d}: {_IN_BRIEF[f.grade].text}; {f.text}." for d, f in self.findings.items()]
        if absent := [dim for dim in self.claim.dims if dim not in self.findings]:
            lines.append(f"Results are missing at D = {listed(absent)}.")
        return "\n".join(lines)

    def cell(self, dim: int) -> Cell:
        if dim in self.findings:
            return _IN_BRIEF[self.findings[dim].grade]
        return Cell("not run", tone="none") if dim in self.claim.dims else Cell("")


def judge(evidence: Evidence) -> list[ClaimVerdict]:
    """Every claim under the authors' reading, and as printed too where there are such runs."""
    verdicts = []
    for claim in CLAIMS:
        for reading in (AUTHORS, AS_PRINTED):
            found = {dim: f for dim in claim.dims if (f := claim.rule(evidence, reading, dim))}
            if found or reading is AUTHORS:
                verdicts.append(ClaimVerdict(claim, reading, found))
    return verdicts


def verdict_grids(verdicts: list[ClaimVerdict]) -> list[Table]:
    """The grid of the paper's claims, and apart from it the grid of our own reading."""

    def grid(name: str, caption: str, ours: bool) -> Table:
        rows: list[list[Cell | str]] = [
            [v.claim.text if v.reading is AUTHORS else "", v.reading.name, *map(v.cell, PAPER_DIMS)]
            for v in verdicts
            if v.claim.ours == ours
        ]
        header = ["claim", "reading", *(f"D = {dim}" for dim in PAPER_DIMS)]
        return Table(name, caption, header, rows, text_columns=2)

    theirs = (
        "Each claim of the paper, at the dimensions for which it is made. Undecided means that the "
        "tests show neither the claim nor its opposite."
    )
    ours = "Not a claim of the paper, but our reading of it: its runs seem to give 80% to the GA."
    return [grid("claim-grid", theirs, False), grid("our-reading", ours, True)]


def central_claim_table(evidence: Evidence) -> Table:
    """SSW against each other local search, and its place with and without the smallest errors."""
    found = [evidence.compare(SCALABLE, dim) for dim in PAPER_DIMS]
    comparisons = [comparison for comparison in found if comparison]
    table = control_table("central-claim", comparisons)
    for view, title in ((View.MEAN, "SSW's place"), (View.SOLVED, "with errors below 1e-8 as 0")):
        places = (c.ranks_by_view[view].rank(method="min")[SCALABLE[0]] for c in comparisons)
        table.rows.append([title, *(f"{place:.0f}" for place in places)])
    table.footer = 2
    table.wording += " The last rows give its place among the five, by mean rank."
    return table


def verdict_table(verdicts: list[ClaimVerdict]) -> Table:
    rows: list[list[Cell | str]] = [
        [v.claim.text, v.reading.name, Cell(v.grade, v.grade is not Grade.OPEN), v.evidence]
        for v in verdicts
    ]
    header = ["claim", "reading", "verdict", "evidence"]
    return Table("claims", METHOD, header, rows, text_columns=4, prose=True)
