"""From a claim's findings at each dimension to one verdict, under each reading."""

from typing import NamedTuple

from malsbench.errors import listed
from malsbench.paper.claims import CLAIMS, MIN_RUNS, Claim, Finding, Grade
from malsbench.paper.evidence import Evidence
from malsbench.paper.published import PAPER_DIMS
from malsbench.paper.readings import AS_PRINTED, AUTHORS, Reading
from malsbench.report.document import Cell, Table

METHOD = (
    f"A dimension counts once each algorithm in the claim has {MIN_RUNS} runs of every function "
    "(one, for times). α = 0.05. Pairs are judged as in the paper, by Wilcoxon's critical value, "
    "which ignores ties, and not by the exact p that the stats command gives. "
    "R+ is out of 190, for the algorithm named first. Two are level if the test cannot tell them "
    "apart. The paper gives no test for the shares: one holds if it ranks best for all five "
    "scalable algorithms, and leans that way if it does for most."
)
_IN_BRIEF = {
    Grade.HOLDS: Cell("yes", tone="good"),
    Grade.LEANS: Cell("leans yes", tone="fair"),
    Grade.LEANS_AWAY: Cell("leans no", tone="poor"),
    Grade.OPPOSITE: Cell("opposite", tone="bad"),
    Grade.OPEN: Cell("few runs", tone="none"),
}


class Verdict(NamedTuple):
    claim: Claim
    reading: Reading
    findings: dict[int, Finding]  # where there are any runs

    @property
    def grade(self) -> Grade:
        grades = [f.grade for f in self.findings.values() if f.grade is not Grade.OPEN]
        if Grade.HOLDS in grades:
            everywhere = grades.count(Grade.HOLDS) == len(self.claim.dims)
            return Grade.HOLDS if everywhere else Grade.PARTLY
        if Grade.OPPOSITE in grades or not grades:
            return Grade.OPPOSITE if grades else Grade.OPEN
        return Grade.LEANS if grades.count(Grade.LEANS) > len(grades) / 2 else Grade.LEANS_AWAY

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


def judge(evidence: Evidence) -> list[Verdict]:
    """Every claim under the authors' reading, and as printed too where there are such runs."""
    verdicts = []
    for claim in CLAIMS:
        for reading in (AUTHORS, AS_PRINTED):
            found = {dim: f for dim in claim.dims if (f := claim.rule(evidence, reading, dim))}
            if found or reading is AUTHORS:
                verdicts.append(Verdict(claim, reading, found))
    return verdicts


def verdict_grid(verdicts: list[Verdict]) -> Table:
    rows: list[list[Cell | str]] = [
        [v.claim.text if v.reading is AUTHORS else "", v.reading.name, *map(v.cell, PAPER_DIMS)]
        for v in verdicts
    ]
    caption = (
        "Each claim at the dimensions for which the paper makes it. "
        "A result that only leans is not significant."
    )
    header = ["claim", "reading", *(f"D = {dim}" for dim in PAPER_DIMS)]
    return Table("claim-grid", caption, header, rows, text_columns=2)


def verdict_table(verdicts: list[Verdict]) -> Table:
    rows: list[list[Cell | str]] = [
        [v.claim.text, v.reading.name, Cell(v.grade, v.grade is not Grade.OPEN), v.evidence]
        for v in verdicts
    ]
    header = ["claim", "reading", "verdict", "evidence"]
    return Table("claims", METHOD, header, rows, text_columns=4, prose=True)
