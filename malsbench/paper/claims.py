"""The paper's claims, each with a rule that grades it at one dimension."""

from collections.abc import Callable, Sequence
from enum import StrEnum
from typing import NamedTuple

import pandas as pd

from malsbench.errors import listed
from malsbench.paper.evidence import Evidence
from malsbench.paper.published import MEMETIC, PAPER_DIMS, SCALABLE, SHARES
from malsbench.paper.readings import PaperReading
from malsbench.report.document import p_value
from malsbench.stats.costs import Costs
from malsbench.stats.nonparametric import Duel, duels
from malsbench.store.labels import Label

MIN_RUNS = 5
_SHORT_NAMES = {"ma-ssw": "SSW", "de": "DE", "chc": "CHC", "ipop-cmaes": "IPOP-CMA-ES"}


class Grade(StrEnum):
    """How a claim of the paper fares at one dimension."""

    HOLDS = "holds"
    NO_DIFFERENCE = "no difference found"
    UNDECIDED = "undecided"
    OPPOSITE = "the opposite holds"
    OPEN = "not enough runs"


class Finding(NamedTuple):
    """A claim's grade at one dimension, with its evidence."""

    grade: Grade
    text: str
    brief: str = ""  # for the grid, where that says more than the grade


Rule = Callable[[Evidence, PaperReading, int], Finding | None]


class Claim(NamedTuple):
    """What the paper says, and the dimensions for which it says so."""

    text: str
    dims: Sequence[int]
    rule: Rule
    finds: str = ""  # completes "The paper finds", unless the claim has a paragraph of its own


def _finding(
    holds: bool, opposite: bool, runs: int, text: str, otherwise: Grade = Grade.UNDECIDED
) -> Finding:
    if runs < MIN_RUNS:
        return Finding(Grade.OPEN, f"{text}, from only {runs} {'run' if runs == 1 else 'runs'}")
    if holds or opposite:
        return Finding(Grade.HOLDS if holds else Grade.OPPOSITE, text)
    return Finding(otherwise, text)


def _of_duels(duels: Sequence[Duel], runs: int, alpha: float) -> Finding:
    """It holds if the control beats every rival. The opposite holds if it loses to any."""
    beaten = [duel for duel in duels if duel.significant and duel.ahead]
    better = [duel for duel in duels if duel.significant and not duel.ahead]
    parts = [
        f"{verb} "
        + listed(
            f"{Label.read(d.algorithm).family} (p = {p_value(d.p_adjusted, alpha, 2)})"
            for d in found
        )
        for verb, found in (("beats", beaten), ("loses to", better))
        if found
    ]
    text = ", ".join(parts) or "no pair differs significantly"
    return _finding(len(beaten) == len(duels), bool(better), runs, text)


def _best_share(share: float) -> Rule:
    """That this share of local search beats the two others.

    On each function, the three shares are ranked within each of the five scalable algorithms, and
    a share's five ranks are averaged. So each function counts once in Wilcoxon's test.
    """

    def rule(evidence: Evidence, reading: PaperReading, dim: int) -> Finding | None:
        """Test the share against the others, by its ranks averaged over the algorithms."""
        ranks, runs = [], []
        for name in SCALABLE:
            labels = reading.share_labels(name)
            comparison = evidence.compare(labels, dim)
            if comparison is None:
                return None
            titles = [f"a share of {one}" for one in SHARES]
            ranks.append(comparison.scores.rank(axis=1).set_axis(titles, axis=1))
            runs.append(evidence.runs(labels, dim))
        alpha = evidence.analysis.options.alpha
        found = duels(
            Costs.of_scores(pd.concat(ranks).groupby(level=0).mean()),
            f"a share of {share}",
            alpha,
            True,
        )
        return _of_duels(found, min(runs), alpha)

    return rule


def _ssw_beats_each_other(evidence: Evidence, reading: PaperReading, dim: int) -> Finding | None:
    labels = [reading.label(name) for name in SCALABLE]
    comparison = evidence.compare(labels, dim)
    if comparison is None:
        return None
    finding = _of_duels(comparison.duels, evidence.runs(labels, dim), comparison.options.alpha)
    decided = [duel.ahead for duel in comparison.duels if duel.significant]
    return finding._replace(brief=_tally(decided.count(True), decided.count(False)))


def _tally(beaten: int, better: int) -> str:
    """How SSW fares against the four other local searches."""
    tally = f"beats {beaten} of {len(SCALABLE) - 1}"
    return f"{tally}, loses to {better}" if better else tally


def _ssw_beats_the_others(evidence: Evidence, reading: PaperReading, dim: int) -> Finding | None:
    labels = [reading.label(name) for name in SCALABLE]
    comparison = evidence.compare(labels, dim)
    if comparison is None:
        return None
    beats = sum(row.significant and row.z > 0 for row in comparison.holm)
    loses = sum(row.significant and row.z < 0 for row in comparison.holm)
    place = int(comparison.ranks.rank(method="min")[labels[0]])
    text, runs = f"place {place} of {len(labels)}", evidence.runs(labels, dim)
    finding = _finding(beats == len(labels) - 1, loses > 0, runs, text)
    return finding._replace(brief=_tally(beats, loses))


def _cma_scales_worst(evidence: Evidence, reading: PaperReading, dim: int) -> Finding | None:
    """A time varies so little that one run of each function is enough."""
    costs = evidence.times["microseconds_per_evaluation"]
    *others, cma = labels = [reading.label(name) for name in MEMETIC]
    if any((label, d) not in costs for label in labels for d in (50, dim)):
        return None
    small, large = (costs[cma, d] / max(costs[x, d] for x in others) for d in (50, dim))
    text = f"{large:.1f} times the next slowest per evaluation, against {small:.1f} at D = 50"
    return _finding(large > max(2, small), large <= 1, MIN_RUNS, text)


def _wilcoxon(first: str, second: str, measure: str = "mean", level: bool = False) -> Rule:
    """That the first beats the second or, if `level`, that the test finds no difference."""

    def rule(evidence: Evidence, reading: PaperReading, dim: int) -> Finding | None:
        labels = [reading.label(first), reading.label(second)]
        comparison = evidence.compare(labels, dim, measure)
        if comparison is None:
            return None
        (test,) = comparison.wilcoxon
        ahead, runs = test.r_plus > test.r_minus, evidence.runs(labels, dim)
        text = f"R+ {test.r_plus:g}, p = {p_value(test.p, evidence.analysis.options.alpha)}"
        otherwise = Grade.NO_DIFFERENCE if level else Grade.UNDECIDED
        holds = bool(test.significant and ahead and not level)
        finding = _finding(holds, bool(test.significant), runs, text, otherwise)
        if finding.grade is Grade.OPPOSITE:
            return finding._replace(brief=f"{_SHORT_NAMES[first if ahead else second]} is better")
        return finding

    return rule


LS_SHARE = Claim("80% for local search is the best share (Wilcoxon)", PAPER_DIMS, _best_share(0.8))
# The paper makes no such claim. It is our reading of it.
GA_SHARE = Claim("Our reading: 80% for the GA is best (Wilcoxon)", PAPER_DIMS, _best_share(0.2))
CENTRAL = Claim(
    "SSW beats the other four, pair by pair (Wilcoxon)", PAPER_DIMS, _ssw_beats_each_other
)
BY_HOLM = Claim("SSW beats the other four local searches (Holm)", PAPER_DIMS, _ssw_beats_the_others)
CLAIMS = (
    LS_SHARE,
    GA_SHARE,
    BY_HOLM,
    CENTRAL,
    Claim(
        "CMA-ES's extra cost grows, to over twice the others' (time)",
        (500,),
        _cma_scales_worst,
        finds="that the time of CMA-ES grows fastest with D",
    ),
    Claim("SSW beats CHC (Wilcoxon)", PAPER_DIMS, _wilcoxon("ma-ssw", "chc"), "that SSW beats CHC"),
    Claim(
        "SSW beats IPOP-CMA-ES (Wilcoxon)",
        (50, 100),
        _wilcoxon("ma-ssw", "ipop-cmaes"),
        finds="that SSW beats IPOP-CMA-ES",
    ),
    Claim(
        "SSW is level with DE by the mean (Wilcoxon)",
        (50, 100),
        _wilcoxon("ma-ssw", "de", level=True),
        finds="SSW level with DE by the mean at D = 50 and 100",
    ),
    Claim(
        "DE beats SSW by the mean (Wilcoxon)",
        (200, 500, 1000),
        _wilcoxon("de", "ma-ssw"),
        finds="that DE beats SSW by the mean from D = 200 up",
    ),
    Claim(
        "SSW is level with DE by the median (Wilcoxon)",
        PAPER_DIMS,
        _wilcoxon("ma-ssw", "de", "median", level=True),
        finds="SSW level with DE by the median",
    ),
)
