"""The paper's claims, each with a rule that decides it from the data."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from malsbench.paper.evidence import Evidence, share_labels
from malsbench.paper.published import MEMETIC, SCALABLE, SHARES
from malsbench.report.document import p_value
from malsbench.stats.pooling import listed
from malsbench.suite.table import PAPER_DIMS

MIN_RUNS = 5
HOLDS, FAILS, OPEN = "holds", "does not hold", "not enough runs"


class Finding(NamedTuple):
    holds: bool
    enough: bool
    text: str


Rule = Callable[[Evidence, int], Finding | None]


class Claim(NamedTuple):
    text: str
    dims: Sequence[int]
    rule: Rule


class Verdict(NamedTuple):
    claim: str
    verdict: str
    evidence: str


def _finding(holds: bool, runs: int, text: str) -> Finding:
    caveat = f" (only {runs} {'run' if runs == 1 else 'runs'})" if runs < MIN_RUNS else ""
    return Finding(holds, runs >= MIN_RUNS, text + caveat)


def _best_share(share: float) -> Rule:
    def rule(evidence: Evidence, dim: int) -> Finding | None:
        wins, runs = 0, []
        for name in SCALABLE:
            labels = share_labels(name)
            comparison = evidence.compare(labels, dim)
            if comparison is None:
                return None
            ranks = comparison.ranks
            wins += ranks[labels[SHARES.index(share)]] == ranks.min()
            runs.append(evidence.runs(labels, dim))
        return _finding(wins == len(SCALABLE), min(runs), f"best for {wins} of {len(SCALABLE)}")

    return rule


def _ssw_beats_the_others(evidence: Evidence, dim: int) -> Finding | None:
    comparison = evidence.compare(SCALABLE, dim)
    if comparison is None:
        return None
    beaten = sum(row.significant and row.z > 0 for row in comparison.holm)
    place = int(comparison.ranks.rank(method="min")["ma-ssw"])
    text = f"place {place} of {len(SCALABLE)}, beats {beaten}"
    return _finding(beaten == len(comparison.holm), evidence.runs(SCALABLE, dim), text)


def _cma_does_not_scale(evidence: Evidence, dim: int) -> Finding | None:
    """A time varies so little that one run of each function is enough."""
    costs = evidence.times["microseconds_per_evaluation"]
    if any((name, d) not in costs for name in MEMETIC for d in (50, dim)):
        return None
    small, large = (costs["ma-cma", d] / max(costs[x, d] for x in SCALABLE) for d in (50, dim))
    text = f"{large:.1f} times the next slowest per evaluation, against {small:.1f} at D = 50"
    return Finding(bool(large > max(2, small)), True, text)


def _wilcoxon(winner: str, loser: str, measure: str = "mean", expected: bool = True) -> Rule:
    def rule(evidence: Evidence, dim: int) -> Finding | None:
        comparison = evidence.compare([winner, loser], dim, measure)
        if comparison is None:
            return None
        (test,) = comparison.wilcoxon
        wins = test.significant and test.r_plus > test.r_minus
        text = f"R+ {test.r_plus:g}, p = {p_value(test.p, evidence.analysis.options.alpha)}"
        return _finding(wins == expected, evidence.runs([winner, loser], dim), text)

    return rule


CLAIMS = (
    Claim(
        "As printed: 80% local search ranks best for every scalable MA",
        PAPER_DIMS,
        _best_share(0.8),
    ),
    Claim("As we read it: 80% GA ranks best for every scalable MA", PAPER_DIMS, _best_share(0.2)),
    Claim("SSW beats the other four local searches (Holm)", PAPER_DIMS, _ssw_beats_the_others),
    Claim(
        "CMA-ES does not scale: its extra cost grows, to over twice the others'",
        (500,),
        _cma_does_not_scale,
    ),
    Claim("SSW beats CHC", PAPER_DIMS, _wilcoxon("ma-ssw", "chc")),
    Claim("SSW beats IPOP-CMA-ES at D ≤ 100", (50, 100), _wilcoxon("ma-ssw", "ipop-cmaes")),
    Claim("DE beats SSW from D = 200, by the mean", (200, 500, 1000), _wilcoxon("de", "ma-ssw")),
    Claim(
        "DE does not beat SSW by the median", PAPER_DIMS, _wilcoxon("de", "ma-ssw", "median", False)
    ),
)
METHOD = (
    f"A dimension counts once each algorithm in the claim has {MIN_RUNS} runs of every function "
    "(one, for times). A claim holds if it does so at every dimension that it covers, and does not "
    "hold if it fails at one that counts. Pairs are judged by Wilcoxon's test at α = 0.05; R+ is "
    "out of 190, for the algorithm named first."
)


def judge(claim: Claim, evidence: Evidence) -> Verdict:
    findings = {dim: claim.rule(evidence, dim) for dim in claim.dims}
    decided = [finding.holds for finding in findings.values() if finding and finding.enough]
    verdict = FAILS if not all(decided) else HOLDS if len(decided) == len(findings) else OPEN
    parts = [
        f"D = {dim}: {'yes' if f.holds else 'no'}, {f.text}." for dim, f in findings.items() if f
    ]
    if absent := [dim for dim, finding in findings.items() if finding is None]:
        parts.append(f"Results are missing at D = {listed(absent)}.")
    return Verdict(claim.text, verdict, "\n".join(parts))
