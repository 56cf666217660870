"""The paper's claims, each with a rule that grades it at one dimension."""

from collections.abc import Callable, Sequence
from enum import StrEnum
from typing import NamedTuple

from malsbench.paper.evidence import Evidence
from malsbench.paper.published import MEMETIC, PAPER_DIMS, SCALABLE
from malsbench.paper.readings import Reading
from malsbench.report.document import p_value

MIN_RUNS = 5


class Grade(StrEnum):
    HOLDS = "holds"
    PARTLY = "holds at some dimensions"
    LEANS = "points the claimed way, but is not significant"
    LEANS_AWAY = "points the other way, but is not significant"
    OPPOSITE = "the opposite holds"
    OPEN = "not enough runs"


class Finding(NamedTuple):
    grade: Grade
    text: str


Rule = Callable[[Evidence, Reading, int], Finding | None]


class Claim(NamedTuple):
    text: str
    dims: Sequence[int]
    rule: Rule


def _finding(holds: bool, opposite: bool, leans: bool, runs: int, text: str) -> Finding:
    if runs < MIN_RUNS:
        return Finding(Grade.OPEN, f"{text}, from only {runs} {'run' if runs == 1 else 'runs'}")
    if holds or opposite:
        return Finding(Grade.HOLDS if holds else Grade.OPPOSITE, text)
    return Finding(Grade.LEANS if leans else Grade.LEANS_AWAY, text)


def _best_share(share: float) -> Rule:
    def rule(evidence: Evidence, reading: Reading, dim: int) -> Finding | None:
        wins, runs, count = 0, [], len(SCALABLE)
        for name in SCALABLE:
            labels = reading.share_labels(name)
            comparison = evidence.compare(labels, dim)
            if comparison is None:
                return None
            wins += comparison.ranks[reading.label(name, share)] == comparison.ranks.min()
            runs.append(evidence.runs(labels, dim))
        text = f"best for {wins} of {count}"
        return _finding(wins == count, wins == 0, wins > count / 2, min(runs), text)

    return rule


def _ssw_beats_the_others(evidence: Evidence, reading: Reading, dim: int) -> Finding | None:
    labels = [reading.label(name) for name in SCALABLE]
    comparison = evidence.compare(labels, dim)
    if comparison is None:
        return None
    beats = sum(row.significant and row.z > 0 for row in comparison.holm)
    loses = sum(row.significant and row.z < 0 for row in comparison.holm)
    place = int(comparison.ranks.rank(method="min")[labels[0]])
    text = f"place {place} of {len(labels)}, beats {beats}" + f", loses to {loses}" * (loses > 0)
    runs = evidence.runs(labels, dim)
    return _finding(beats == len(labels) - 1, loses > 0, place == 1, runs, text)


def _cma_scales_worst(evidence: Evidence, reading: Reading, dim: int) -> Finding | None:
    """A time varies so little that one run of each function is enough."""
    costs = evidence.times["microseconds_per_evaluation"]
    *others, cma = labels = [reading.label(name) for name in MEMETIC]
    if any((label, d) not in costs for label in labels for d in (50, dim)):
        return None
    small, large = (costs[cma, d] / max(costs[x, d] for x in others) for d in (50, dim))
    text = f"{large:.1f} times the next slowest per evaluation, against {small:.1f} at D = 50"
    return _finding(large > max(2, small), large <= 1, large > small, MIN_RUNS, text)


def _wilcoxon(first: str, second: str, measure: str = "mean", level: bool = False) -> Rule:
    """That the first beats the second, or that they are `level`."""

    def rule(evidence: Evidence, reading: Reading, dim: int) -> Finding | None:
        labels = [reading.label(first), reading.label(second)]
        comparison = evidence.compare(labels, dim, measure)
        if comparison is None:
            return None
        (test,) = comparison.wilcoxon
        ahead, runs = test.r_plus > test.r_minus, evidence.runs(labels, dim)
        holds = not test.significant if level else test.significant and ahead
        text = f"R+ {test.r_plus:g}, p = {p_value(test.p, evidence.analysis.options.alpha)}"
        return _finding(holds, test.significant, ahead, runs, text)

    return rule


CLAIMS = (
    Claim("80% for the GA is the best share (mean rank)", PAPER_DIMS, _best_share(0.2)),
    Claim("80% for local search is the best share (mean rank)", PAPER_DIMS, _best_share(0.8)),
    Claim("SSW beats the other four local searches (Holm)", PAPER_DIMS, _ssw_beats_the_others),
    Claim("CMA-ES's extra cost grows, to over twice the others' (time)", (500,), _cma_scales_worst),
    Claim("SSW beats CHC (Wilcoxon)", PAPER_DIMS, _wilcoxon("ma-ssw", "chc")),
    Claim("SSW beats IPOP-CMA-ES (Wilcoxon)", (50, 100), _wilcoxon("ma-ssw", "ipop-cmaes")),
    Claim(
        "SSW is level with DE by the mean (Wilcoxon)",
        (50, 100),
        _wilcoxon("ma-ssw", "de", level=True),
    ),
    Claim("DE beats SSW by the mean (Wilcoxon)", (200, 500, 1000), _wilcoxon("de", "ma-ssw")),
    Claim(
        "SSW is level with DE by the median (Wilcoxon)",
        PAPER_DIMS,
        _wilcoxon("ma-ssw", "de", "median", level=True),
    ),
)
