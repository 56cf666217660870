"""The one verdict of a comparison. The terminal, the page and the notebook only show it."""

import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import pandas as pd

from malsbench.stats.comparison import Comparison, Share
from malsbench.stats.nonparametric import Duel, functions_needed
from malsbench.stats.uncertainty import View


@dataclass(frozen=True)
class Verdict:
    """Who is best, how sure that is, and what could overturn it."""

    comparison: Comparison
    leaders: list[str]  # those with the best mean rank
    functions_needed: int | None  # if there are too few for any result to be significant
    beaten: list[Duel]  # by the control
    better: list[Duel]  # than the control
    undecided: list[Duel]
    fragile: dict[View, list[str]]  # the rivals whose significant result goes away under a view
    other_leaders: dict[View, list[str]]
    failed: dict[str, Share]
    infeasible: dict[str, Share]  # among the runs that have not failed
    fewer_runs: dict[str, int]  # the fewest of each algorithm that has fewer than another
    most_runs: int


def verdict_of(comparison: Comparison) -> Verdict:
    """Judge the control against each rival, by Wilcoxon's test with Holm's correction."""
    duels, leaders = comparison.duels, _leaders(comparison.ranks)
    needed = functions_needed(comparison.tests_adjusted_for, comparison.options.alpha)
    others = {view: _leaders(ranks) for view, ranks in comparison.ranks_by_view.items()}
    return Verdict(
        comparison,
        leaders,
        needed if needed > comparison.functions else None,
        beaten=[duel for duel in duels if duel.significant and duel.ahead],
        better=[duel for duel in duels if duel.significant and not duel.ahead],
        undecided=[duel for duel in duels if not duel.significant],
        fragile=_fragile(comparison),
        other_leaders={view: best for view, best in others.items() if set(best) != set(leaders)},
        **_of_the_runs(comparison),
    )


def _leaders(ranks: pd.Series) -> list[str]:
    return list(ranks.index[np.isclose(ranks, ranks.min(), rtol=0)])


def _fragile(comparison: Comparison) -> dict[View, list[str]]:
    """For each other view of the data, the significant results that it does not bear out."""
    claims = {(duel.algorithm, duel.ahead) for duel in comparison.duels if duel.significant}
    if not claims:
        return {}
    found = {}
    for view, duels in comparison.duels_by_view.items():
        lost = claims - {(duel.algorithm, duel.ahead) for duel in duels if duel.significant}
        found[view] = [x for x in comparison.ranks.index if x in dict(lost)]
    return {view: rivals for view, rivals in found.items() if rivals}


def _of_the_runs(comparison: Comparison) -> dict:
    """The fields of a Verdict that count runs."""
    totals, failed, infeasible = (defaultdict[str, int](int) for _ in range(3))
    most: dict[str, int] = defaultdict(int)
    for (label, function), errors in comparison.samples.items():
        failures = comparison.failures.get((label, function), ())
        totals[label] += len(errors)
        failed[label] += len(failures)
        infeasible[label] += int(np.isinf(errors).sum()) - sum(map(math.isinf, failures))
        most[function] = max(most[function], len(errors))
    fewer: dict[str, int] = {}
    for (label, function), errors in comparison.samples.items():
        if len(errors) < most[function]:
            fewer[label] = min(len(errors), fewer.get(label, len(errors)))
    return {
        "failed": {x: Share(count, totals[x]) for x, count in failed.items() if count},
        "infeasible": {x: Share(count, totals[x]) for x, count in infeasible.items() if count},
        "fewer_runs": fewer,
        "most_runs": max(most.values(), default=0),
    }
