"""What a comparison shows, and how sure that is, in plain sentences."""

import math
from collections import defaultdict
from collections.abc import Sequence

import pandas as pd

from malsbench.errors import listed
from malsbench.report.document import p_value
from malsbench.stats.comparison import Comparison
from malsbench.stats.nonparametric import Duel
from malsbench.stats.uncertainty import EQUAL_RUNS_VIEW, FLOOR_VIEW

NO_PROOF = "A test that finds no difference does not show that two algorithms are level."
VIEW_NAMES = {
    "mean": "by the mean",
    "median": "by the median",
    FLOOR_VIEW: "with errors below 1e-8 counted as 0",
    EQUAL_RUNS_VIEW: "with equal numbers of runs",
}
_MOST_WITH_FIGURES = 3  # rivals in one list. For a longer list, the table has the figures.


def findings(comparisons: Sequence[Comparison]) -> list[str]:
    """A paragraph for each comparison on all functions."""
    return [f"{c.title}: {conclusion(c)}" for c in comparisons if c.group == "all"]


def conclusion(comparison: Comparison) -> str:
    """The control against each rival, then the ranking, and then whatever weakens the two."""
    if len(comparison.ranks) == 2:
        sentences = [_of_two(comparison)]
    else:
        sentences = [_by_pairs(comparison), _ranking(comparison), _by_ranks(comparison)]
    sentences += [_other_leaders(comparison), _unequal_runs(comparison)]
    return " ".join(filter(None, sentences))


def too_few(comparison: Comparison) -> str:
    """Why Wilcoxon's test can find nothing on so few functions, or "" if it can."""
    alpha = comparison.options.alpha
    if not math.isnan(comparison.wilcoxon[0].critical):
        return ""
    needed = math.ceil(1 - math.log2(alpha))
    return (
        f"Too few functions ({comparison.functions}): at α = {alpha:g}, nothing can be significant "
        f"in Wilcoxon's test with fewer than {needed}."
    )


def _record(duel: Duel) -> str:
    """As in "12 wins, 7 ties and no loss"."""
    words = ("win", "wins", duel.wins), ("tie", "ties", duel.ties), ("loss", "losses", duel.losses)
    return listed(f"{count or 'no'} {many if count > 1 else one}" for one, many, count in words)


def _of_two(comparison: Comparison) -> str:
    (duel,) = comparison.duels
    record = f"{duel.control} has {_record(duel)}."
    if reason := too_few(comparison):
        return f"{reason} Against {duel.algorithm}, {record}"
    evidence = f"(Wilcoxon, p = {p_value(duel.p, comparison.options.alpha)})"
    if not duel.significant:
        pair = f"{duel.control} and {duel.algorithm}"
        return f"The test finds no difference between {pair} {evidence}. {record}"
    winner, loser = duel.control, duel.algorithm
    if not duel.ahead:
        winner, loser = loser, winner
    return f"{winner} is significantly better than {loser} {evidence}. {record}"


def _by_pairs(comparison: Comparison) -> str:
    """The verdicts of Wilcoxon's test on the control and each rival."""
    if reason := too_few(comparison):
        return reason

    def named(duels: list[Duel]) -> str:
        if len(duels) > _MOST_WITH_FIGURES:
            return listed(duel.algorithm for duel in duels)
        alpha = comparison.options.alpha
        return listed(
            f"{d.algorithm} ({_record(d)}; p = {p_value(d.p_adjusted, alpha)})" for d in duels
        )

    duels, control = comparison.duels, comparison.control
    parts = []
    if beaten := [duel for duel in duels if duel.significant and duel.ahead]:
        everybody = len(beaten) == len(duels) > _MOST_WITH_FIGURES
        rivals = f"each of its {len(duels)} rivals" if everybody else named(beaten)
        parts.append(f"{control} is significantly better than {rivals}")
    if better := [duel for duel in duels if duel.significant and not duel.ahead]:
        parts.append(f"{control} is significantly worse than {named(better)}")
    if undecided := [duel for duel in duels if not duel.significant]:
        parts.append(f"no difference is found between {control} and {named(undecided)}")
    return f"By Wilcoxon's test with Holm's correction, {'; '.join(parts)}."


def _leaders(ranks: pd.Series) -> list[str]:
    return list(ranks.index[ranks == ranks.min()])


def _ranking(comparison: Comparison) -> str:
    ranks, best = comparison.ranks, _leaders(comparison.ranks)
    if len(best) == len(ranks):
        return "All algorithms have the same mean rank."
    if len(best) > 1:
        return f"{listed(best)} share the best mean rank ({ranks.iloc[0]:.2f})."
    low, high = comparison.intervals.loc[best[0]]
    interval = "" if math.isnan(low) else f", with a 95% interval of {low:.2f} to {high:.2f}"
    return f"{best[0]} has the best mean rank ({ranks.iloc[0]:.2f}{interval})."


def _by_ranks(comparison: Comparison) -> str:
    """Whether the paper's procedure gives the same verdicts as the tests of pairs."""
    if comparison.omnibus is None:
        return ""
    procedure = "The tests on ranks (Iman-Davenport, then Holm)"
    by_pairs = {d.algorithm: d.significant and (1 if d.ahead else -1) for d in comparison.duels}
    disputed = defaultdict(list)
    for row in comparison.holm:
        verdict = row.significant and (1 if row.z > 0 else -1)
        if verdict != by_pairs[row.algorithm]:
            disputed[verdict].append(row.algorithm)
    if not disputed:
        return f"{procedure} agree."
    control = comparison.control
    wording = {
        1: f"find {control} better than",
        -1: f"find {control} worse than",
        0: f"cannot tell {control} from",
    }
    found = ", and ".join(f"{wording[key]} {listed(names)}" for key, names in disputed.items())
    return f"{procedure} disagree: they {found}."


def _other_leaders(comparison: Comparison) -> str:
    """The views of the data under which the best mean rank is somebody else's."""
    usual, changes = set(_leaders(comparison.ranks)), []
    for view, ranks in comparison.views.items():
        best = _leaders(ranks)
        if set(best) != usual:
            verb = "leads" if len(best) == 1 else "share the lead"
            changes.append(f"{VIEW_NAMES[view]}, {listed(best, most=4)} {verb}")
    return f"The leader depends on the view: {'; '.join(changes)}." if changes else ""


def _unequal_runs(comparison: Comparison) -> str:
    """A warning that names the algorithms which have fewer runs than another on some function."""
    most: dict[str, int] = defaultdict(int)
    for (_, function), errors in comparison.samples.items():
        most[function] = max(most[function], len(errors))
    fewest: dict[str, int] = {}
    for (label, function), errors in comparison.samples.items():
        if len(errors) < most[function]:
            fewest[label] = min(len(errors), fewest.get(label, len(errors)))
    if not fewest:
        return ""
    short = listed((f"{label} ({count})" for label, count in fewest.items()), most=8)
    return (
        f"Warning: the numbers of runs are unequal. Where others have up to {max(most.values())}, "
        f"there are fewer of {short}, and fewer runs can flatter a mean."
    )
