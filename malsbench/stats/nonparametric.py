"""Friedman's ranks, and the Iman-Davenport, Holm and Wilcoxon tests (Section 5)."""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations, count
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import special

from malsbench.stats.costs import Costs

_EXACT_UP_TO = 1000  # functions; beyond, Wilcoxon's distribution is taken as normal
_FAR_TAIL = 10.0  # deviations, beyond which a normal density is below 1e-22


class ImanDavenport(NamedTuple):
    friedman: float
    statistic: float
    critical: float
    p: float
    significant: bool


class Holm(NamedTuple):
    control: str
    algorithm: str
    z: float  # positive where the control is better
    p: float
    threshold: float
    p_adjusted: float
    significant: bool


class Wilcoxon(NamedTuple):
    first: str
    second: str
    r_plus: float  # the ranks where the first is better
    r_minus: float
    critical: float  # NaN if so few functions can show nothing
    p: float
    significant: bool | None  # by the adjusted p. None if no data could have reached α.
    p_adjusted: float  # by Holm's method, over all the pairs that were tested together


class Duel(NamedTuple):
    """The control against one rival. Wins, ties and losses count the control's functions."""

    control: str
    algorithm: str
    wins: int
    ties: int
    losses: int
    p: float  # Wilcoxon's
    p_adjusted: float  # by Holm's method, over the control's rivals or over all pairs
    significant: bool | None  # by the adjusted p. None if no data could have reached α.
    ahead: bool  # the control has the larger sum of ranks


def iman_davenport(ranks: pd.Series, n: int, alpha: float) -> ImanDavenport:
    """From the mean ranks over n ≥ 2 functions. As in the paper, ties are not corrected for."""
    k = len(ranks)
    # Twice a rank sum is a whole number, so full agreement and full ties come out exactly.
    spread = sum((round(2 * n * rank) - n * (k + 1)) ** 2 for rank in ranks)
    friedman = 3 * spread / (n * k * (k + 1))
    room = n * n * k * (k * k - 1) - 3 * spread
    statistic = (n - 1) * 3 * spread / room if room else math.inf
    degrees = k - 1, (k - 1) * (n - 1)
    critical = float(special.fdtri(*degrees, 1 - alpha))
    p = float(special.fdtrc(*degrees, statistic)) if room else 0.0
    return ImanDavenport(friedman, statistic, critical, p, p <= alpha)


def rank_error(k: int, n: int) -> float:
    """The standard error of a difference between two mean ranks."""
    return math.sqrt(k * (k + 1) / (6 * n))


def holm_adjusted(p_values: Sequence[float]) -> list[float]:
    """Holm's step-down correction. Each result may be compared with α itself."""
    adjusted, so_far = [0.0] * len(p_values), 0.0
    for step, i in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        so_far = adjusted[i] = max(so_far, min(1.0, (len(p_values) - step) * p_values[i]))
    return adjusted


def holm(ranks: pd.Series, n: int, alpha: float, control: str, omnibus_p: float) -> list[Holm]:
    """Test each mean rank against the control's. `omnibus_p` is Iman-Davenport's."""
    z = (ranks.drop(control) - ranks[control]) / rank_error(len(ranks), n)
    names = sorted(z.index, key=lambda name: -abs(z[name]))
    p_values = [math.erfc(abs(z[name]) / math.sqrt(2)) for name in names]
    rows = []
    for step, adjusted in enumerate(holm_adjusted(p_values)):
        name, threshold = names[step], alpha / (len(names) - step)
        if adjusted <= alpha < omnibus_p:  # Holm's test may reject only after Iman-Davenport's
            adjusted = omnibus_p
        found = float(z[name]), p_values[step], threshold, adjusted, adjusted <= alpha
        rows.append(Holm(control, name, *found))
    return rows


@lru_cache(maxsize=16)
def _signed_rank_cdf(n: int) -> NDArray[np.float64]:
    """P(R+ ≤ t) for t = 0, 1, … up to the middle, when each rank is a coin toss."""
    mass = np.zeros(n * (n + 1) // 4 + 2)
    mass[0] = 1.0
    for rank in range(1, n + 1):
        mass[rank:] = mass[rank:] + mass[: max(0, len(mass) - rank)]
        mass /= 2
    return mass.cumsum()


def _normal_moments(n: int) -> tuple[float, float]:
    return n * (n + 1) / 4, math.sqrt(n * (n + 1) * (2 * n + 1) / 24)


def tabled_p(smaller_sum: float, n: int) -> float:
    """Two-sided, as if there were no ties. A sum between two whole numbers counts as the larger."""
    t = math.ceil(smaller_sum)
    if n <= _EXACT_UP_TO:
        return min(1.0, 2 * float(_signed_rank_cdf(n)[t]))
    mean, deviation = _normal_moments(n)
    return min(1.0, 2 * float(special.ndtr((t + 0.5 - mean) / deviation)))


def exact_p(ranks: NDArray[np.float64], signs: NDArray[np.float64]) -> float:
    """Two-sided, over all signs of the differences that are not 0, with the ranks as observed."""
    doubled = np.sort(2 * ranks[signs != 0]).astype(int)
    smaller = int(2 * min(ranks[signs > 0].sum(), ranks[signs < 0].sum()))
    if np.array_equal(doubled, 2 * np.arange(1, len(doubled) + 1)):
        return tabled_p(smaller / 2, len(doubled))
    if len(doubled) > _EXACT_UP_TO:
        deviation = math.sqrt((doubled.astype(float) ** 2).sum() / 4)
        return min(1.0, 2 * float(special.ndtr((smaller - doubled.sum() / 2) / deviation)))
    mass = np.zeros(smaller + 1)
    mass[0], reach = 1.0, 1
    for rank in doubled[doubled <= smaller].tolist():
        reach = min(reach + rank, len(mass))
        mass[rank:reach] += mass[: reach - rank]
    return min(1.0, math.ldexp(2 * mass.sum(), -len(doubled)))


def wilcoxon_critical(n: int, alpha: float) -> float:
    """The largest rank sum with p ≤ α, or NaN if there is none."""
    if n <= _EXACT_UP_TO:
        largest = int(np.searchsorted(2 * _signed_rank_cdf(n), alpha, "right")) - 1
    else:
        mean, deviation = _normal_moments(n)
        largest = math.floor(mean - 0.5 + deviation * special.ndtri(alpha / 2))
    return largest if largest >= 0 else math.nan


def _average_ranks(sizes: NDArray[np.float64]) -> NDArray[np.float64]:
    """Sizes that agree to 11 digits tie: in floating point, 0.3 − 0.2 is not 0.2 − 0.1."""
    if not len(sizes):
        return sizes
    order = np.argsort(sizes)
    ordered = sizes[order]
    tie = np.r_[0, np.cumsum(ordered[1:] * (1 - 1e-11) > ordered[:-1])]
    counts = np.bincount(tie)
    ranks = np.empty(len(sizes))
    ranks[order] = (counts.cumsum() - (counts - 1) / 2)[tie]
    return ranks


def functions_needed(tests: int, alpha: float) -> int:
    """The fewest functions on which one of so many of Wilcoxon's tests can be significant.

    The smallest two-sided p on n functions is 2 / 2ⁿ, and Holm's method multiplies it by `tests`.
    """
    return next(n for n in count(1) if tests * math.ldexp(2, -n) <= alpha)


def _signed_ranks(lead: NDArray[np.float64], in_share: NDArray[np.float64]) -> tuple[Any, Any]:
    """The ranks and signs of differences. One in the share of infeasible runs ranks highest."""
    by_share, ranks = in_share != 0, np.empty(len(lead))
    ranks[~by_share] = _average_ranks(np.abs(lead[~by_share]))
    ranks[by_share] = (~by_share).sum() + _average_ranks(np.abs(in_share[by_share]))
    return ranks, np.sign(np.where(by_share, in_share, lead))


def wilcoxon(
    costs: Costs, pairs: Sequence[tuple[str, str]], alpha: float, by_table: bool = False
) -> list[Wilcoxon]:
    """The signed-rank test for each pair. The ranks of zero differences are split evenly.

    `by_table` judges as the paper does, by the critical value of a table that knows no ties.
    """
    n, tests = len(costs.values), []
    values, shares = (dict(zip(x.columns, x.to_numpy(float).T, strict=True)) for x in costs)
    for first, second in pairs:
        lead = values[second] / 2 - values[first] / 2  # halved, so that it cannot overflow
        ranks, signs = _signed_ranks(lead, shares[second] - shares[first])
        r_plus = float(ranks @ (signs + 1) / 2)
        r_minus = n * (n + 1) / 2 - r_plus
        p = tabled_p(min(r_plus, r_minus), n) if by_table else exact_p(ranks, signs)
        tests.append((first, second, r_plus, r_minus, wilcoxon_critical(n, alpha), p))
    can_tell = n >= functions_needed(len(pairs), alpha)
    return [
        Wilcoxon(*test, adjusted <= alpha if can_tell else None, adjusted)
        for test, adjusted in zip(tests, holm_adjusted([test[-1] for test in tests]), strict=True)
    ]


def duels(costs: Costs, control: str, alpha: float, was_named: bool) -> list[Duel]:
    """Test the control against each other column, by Wilcoxon's exact p and Holm's correction.

    A control that was picked for its rank has won a contest of all pairs, so all of them count.
    """
    rivals = [name for name in costs.values.columns if name != control]
    pairs = [(control, rival) for rival in rivals] + (
        [] if was_named else [*combinations(rivals, 2)]
    )
    keys, rows = costs.keys(), []
    for test in wilcoxon(costs, pairs, alpha)[: len(rivals)]:
        ours, theirs = keys[control].to_numpy(), keys[test.second].to_numpy()
        record = int((ours < theirs).sum()), int((ours == theirs).sum()), int((ours > theirs).sum())
        verdict = test.significant, test.r_plus > test.r_minus
        rows.append(Duel(control, test.second, *record, test.p, test.p_adjusted, *verdict))
    return rows


@lru_cache
def critical_difference(k: int, n: int, alpha: float) -> float:
    """Nemenyi's: two of k mean ranks differ if they are further apart than this."""
    return _range_quantile(k, 1 - alpha) / math.sqrt(2) * rank_error(k, n)


def _range_quantile(k: int, share: float) -> float:
    """The range that k normal numbers stay within in this share of all cases.

    scipy.stats has it as `studentized_range`, but takes a second to import.
    """
    highest, step = np.linspace(-_FAR_TAIL, _FAR_TAIL, 2001, retstep=True)
    density = k * np.exp(-(highest**2) / 2) / math.sqrt(2 * math.pi)
    low, high = 0.0, 2 * _FAR_TAIL
    while high - low > 1e-12:
        middle = (low + high) / 2
        others_within = (special.ndtr(highest) - special.ndtr(highest - middle)) ** (k - 1)
        low, high = (middle, high) if step * density @ others_within < share else (low, middle)
    return high


def cliques(sorted_ranks: Sequence[float], difference: float) -> list[tuple[int, int]]:
    """The first and last index of each longest run of ranks that do not differ."""
    runs: list[tuple[int, int]] = []
    for first, rank in enumerate(sorted_ranks):
        last = max(i for i, other in enumerate(sorted_ranks) if other - rank <= difference)
        if last > first and (not runs or last > runs[-1][1]):
            runs.append((first, last))
    return runs
