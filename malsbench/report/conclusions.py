"""What a comparison shows, in a plain sentence."""

import math
from collections.abc import Sequence

from malsbench.errors import listed
from malsbench.report.document import p_value
from malsbench.stats.comparison import Comparison


def conclusion(comparison: Comparison, alpha: float) -> str:
    ranks, omnibus = comparison.ranks, comparison.omnibus
    best = ranks.index[ranks == ranks.iloc[0]]
    if len(ranks) == 2:
        return _of_two(comparison, alpha)
    if len(best) == len(ranks):
        return "All algorithms have the same mean rank."
    lead = f"{listed(best)} {'has' if len(best) == 1 else 'share'} the best mean rank"
    lead += f" ({ranks.iloc[0]:.2f})"
    if omnibus is None:
        return f"{lead}, but one function is too few for a test."
    if not omnibus.significant:
        p = p_value(omnibus.p, alpha)
        return f"{lead}, but the differences are not significant (Iman-Davenport, p = {p})."
    rows = comparison.holm
    findings = {
        "significantly better than": [r.algorithm for r in rows if r.significant and r.z > 0],
        "significantly worse than": [r.algorithm for r in rows if r.significant and r.z < 0],
        "not significantly different from": [r.algorithm for r in rows if not r.significant],
    }
    found = ", and ".join(f"{how} {listed(names)}" for how, names in findings.items() if names)
    subject = "it" if list(best) == [rows[0].control] else rows[0].control
    return f"{lead}. By Holm's test, {subject} is {found}."


def _of_two(comparison: Comparison, alpha: float) -> str:
    (test,) = comparison.wilcoxon
    if math.isnan(test.critical) and not test.significant:
        return too_few(comparison, alpha)
    evidence = f"(Wilcoxon, p = {p_value(test.p, alpha)})"
    if not test.significant:
        return f"{test.first} and {test.second} do not differ significantly {evidence}."
    winner, loser = (test.first, test.second)[:: 1 if test.r_plus > test.r_minus else -1]
    return f"{winner} is significantly better than {loser} {evidence}."


def too_few(comparison: Comparison, alpha: float) -> str:
    needed = math.ceil(1 - math.log2(alpha))
    return (
        f"Too few functions ({comparison.functions}): at α = {alpha:g}, nothing can be significant "
        f"in Wilcoxon's test with fewer than {needed}."
    )


def findings(comparisons: Sequence[Comparison], alpha: float) -> list[str]:
    return [f"{c.title}: {conclusion(c, alpha)}" for c in comparisons if c.group == "all"]
