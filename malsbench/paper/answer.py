"""What reproduces, in a few plain sentences that are computed from the runs."""

from malsbench.errors import listed
from malsbench.paper.claims import CENTRAL, GA_SHARE, LS_SHARE, Claim, Grade
from malsbench.paper.evidence import FLOOR, Evidence
from malsbench.paper.readings import AUTHORS
from malsbench.paper.verdicts import ClaimVerdict

_PROPOSAL = (
    "The paper proposed MA-SSW-Chains, in which a genetic algorithm (GA) takes turns with a local "
    "search called Subgrouping Solis-Wets (SSW), and compared it with four other local searches, "
    "with the evolutionary algorithm CHC (cross-generational elitist selection, heterogeneous "
    "recombination and cataclysmic mutation) and with differential evolution (DE)."
)
_WHOSE = (
    "This is an independent implementation with other shift vectors, and what follows is from "
    f"{AUTHORS.name}."
)


def answer(evidence: Evidence, verdicts: list[ClaimVerdict]) -> list[str]:
    """The sentences with which the page and the terminal begin."""
    ours = {verdict.claim: verdict for verdict in verdicts if verdict.reading is AUTHORS}
    sentences = [_PROPOSAL, _WHOSE, _on_errors(evidence), _on_central_claim(ours[CENTRAL])]
    sentences += [_on_other_claims(ours), _on_the_share(ours)]
    return [sentence for sentence in sentences if sentence]


def _on_errors(evidence: Evidence) -> str:
    cells = evidence.errors().query("algorithm == 'ma-ssw'").dropna(subset="median")
    if cells.empty:
        return "There are no runs of MA-SSW-Chains yet, so its errors cannot be compared."
    above = cells[cells[["paper", "median"]].max(axis=1) > FLOOR]
    near = (above["log10_median_over_paper"].abs() <= 1).sum()
    return (
        f"Of the {len(cells)} errors of MA-SSW-Chains that can be compared, "
        f"{len(cells) - len(above)} are below 1e-8 both there and here, and our median is within a "
        f"factor of ten of {near} of the other {len(above)}."
    )


def _on_central_claim(verdict: ClaimVerdict) -> str:
    start = "Its central claim is that SSW beats the four other local searches"
    dims_by_result: dict[str, list[int]] = {}
    for dim, finding in verdict.findings.items():
        if finding.grade is not Grade.OPEN:
            dims_by_result.setdefault(finding.brief, []).append(dim)
    if not dims_by_result:
        return f"{start}, and there are not enough runs to test that."
    results = [f"{brief} at D = {listed(dims)}" for brief, dims in dims_by_result.items()]
    return f"{start}. Pair by pair, it {'; it '.join(results)}."


def _on_other_claims(verdicts: dict[Claim, ClaimVerdict]) -> str:
    """The claims that hold wherever they could be tested, and how the rest have fared."""
    tested = [x for claim, x in verdicts.items() if claim.topic and x.graded]
    if not tested:
        return "There are not enough runs to test its other claims."
    holding = [x for x in tested if set(x.graded) == {Grade.HOLDS}]
    others = [f"that {x.claim.topic} ({x.summary})" for x in tested if x not in holding]
    clauses = []
    if holding:
        topics = listed(f"that {verdict.claim.topic}" for verdict in holding)
        clauses.append(f"we confirm {topics}, at every dimension tested")
    if others:
        clauses.append(f"we cannot fully confirm {listed(others, last='or')}")
    return f"Of its other claims, {'; '.join(clauses)}."


def _on_the_share(verdicts: dict[Claim, ClaimVerdict]) -> str:
    theirs, reversed_share = verdicts[LS_SHARE], verdicts[GA_SHARE]
    if not theirs.graded:
        return ""
    start = "The paper says that 80% of the evaluations are best spent on local search"
    if Grade.OPPOSITE in theirs.graded and Grade.HOLDS in reversed_share.graded:
        return (
            f"{start}, but that share seems to be reversed: the same claim for the GA "
            f"{reversed_share.summary}."
        )
    return f"{start} ({theirs.summary})."
