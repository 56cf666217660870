"""What reproduces, in a few plain sentences that are computed from the runs."""

from collections import defaultdict

from malsbench.errors import listed
from malsbench.paper.claims import BY_HOLM, CENTRAL, GA_SHARE, LS_SHARE, Claim, Grade
from malsbench.paper.evidence import FLOOR, Evidence
from malsbench.paper.readings import AUTHORS
from malsbench.paper.verdicts import ClaimVerdict

_PROPOSAL = (
    "The paper proposes MA-SSW-Chains. In it, a genetic algorithm (GA) takes turns with a local "
    "search called Subgrouping Solis-Wets (SSW). The rivals are four other local searches, "
    "differential evolution (DE), the genetic algorithm CHC and IPOP-CMA-ES. Our code is "
    f"independent, and has other shift vectors. What follows is from {AUTHORS.name}."
)
_WHY_HOLM_DIFFERS = (
    "Holm's procedure looks only at mean ranks, whereas Wilcoxon's test weighs the differences "
    "within each pair."
)
_IN_OUR_RUNS = {
    Grade.HOLDS: "that holds",
    Grade.NO_DIFFERENCE: "no difference shows",
    Grade.UNDECIDED: "the test is undecided",
    Grade.OPPOSITE: "the opposite holds",
}


def answer(evidence: Evidence, verdicts: list[ClaimVerdict]) -> list[str]:
    """The short paragraphs with which the page and the terminal begin, one for each claim."""
    ours = {verdict.claim: verdict for verdict in verdicts if verdict.reading is AUTHORS}
    others = [one for claim, one in ours.items() if claim.finds and one.graded]
    paragraphs = [_PROPOSAL, _on_errors(evidence), _on_central_claim(ours), _on_the_share(ours)]
    paragraphs += [f"The paper finds {x.claim.finds}. In our runs, {_results(x)}." for x in others]
    if not others:
        paragraphs.append("There are not enough runs to test its other claims.")
    return [paragraph for paragraph in paragraphs if paragraph]


def _on_errors(evidence: Evidence) -> str:
    cells = evidence.errors().query("algorithm == 'ma-ssw'").dropna(subset="median")
    if cells.empty:
        return "There are no runs of MA-SSW-Chains yet, so its errors cannot be compared."
    above = cells[cells[["paper", "median"]].max(axis=1) > FLOOR]
    near = (above["log10_median_over_paper"].abs() <= 1).sum()
    return (
        f"Of the {len(cells)} errors of MA-SSW-Chains that can be compared, "
        f"{len(cells) - len(above)} are below 1e-8 both there and here. Our median is within a "
        f"factor of ten of {near} of the other {len(above)}."
    )


def _dims_by_result(verdict: ClaimVerdict) -> dict[str, list[int]]:
    """The dimensions with enough runs, by what was found there."""
    found = defaultdict(list)
    for dim, finding in verdict.findings.items():
        if finding.grade is not Grade.OPEN:
            found[finding.brief or _IN_OUR_RUNS[finding.grade]].append(dim)
    return found


def _results(verdict: ClaimVerdict) -> str:
    """As in "the test is undecided at D = 50, and that holds at D = 100"."""
    clauses = [f"{text} at D = {listed(dims)}" for text, dims in _dims_by_result(verdict).items()]
    return ", and ".join(filter(None, [", ".join(clauses[:-1]), clauses[-1]]))


def _on_central_claim(verdicts: dict[Claim, ClaimVerdict]) -> str:
    by_pairs, by_holm = verdicts[CENTRAL], verdicts[BY_HOLM]
    start = "Its central claim is that SSW beats the four other local searches."
    if not by_pairs.graded:
        return f"{start} There are not enough runs to test that."
    text = f"{start} Pair by pair, it {_results(by_pairs)}."
    if _dims_by_result(by_holm) == _dims_by_result(by_pairs):
        return f"{text} Holm's procedure agrees."
    return f"{text} By Holm's procedure, it {_results(by_holm)}. {_WHY_HOLM_DIFFERS}"


def _on_the_share(verdicts: dict[Claim, ClaimVerdict]) -> str:
    theirs, reversed_share = verdicts[LS_SHARE], verdicts[GA_SHARE]
    if not theirs.graded:
        return ""
    text = (
        "The paper finds it best to spend 80% of the evaluations on local search. In our runs, "
        f"{_results(theirs)}."
    )
    holding = _dims_by_result(reversed_share).get(_IN_OUR_RUNS[Grade.HOLDS])
    if Grade.OPPOSITE in theirs.graded and holding:
        text += f" The share seems to be reversed: 80% for the GA is best at D = {listed(holding)}."
    return text
