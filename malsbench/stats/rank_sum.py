"""The rank-sum test (Wilcoxon, Mann and Whitney), exact also with ties, and A12."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

# Runs of both samples together. The exact distribution costs their fourth power, and beyond this
# the normal one is close to it.
EXACT_UP_TO = 200


class RankSum(NamedTuple):
    p: float  # two-sided
    a12: float  # the chance that a run of the first sample is the smaller; a tie counts as a half


def rank_sum(first: NDArray[np.float64], second: NDArray[np.float64]) -> RankSum:
    """Compare two samples. p is twice the smaller tail, over all ways to split their ranks."""
    m, n = len(first), len(second)
    _, place, ties = np.unique(np.r_[first, second], return_inverse=True, return_counts=True)
    doubled_ranks = 2 * ties.cumsum() - ties + 1  # doubled, so that an average rank is whole
    first_sum = int(doubled_ranks[place[:m]].sum())
    a12 = 1 - (first_sum - m * (m + 1)) / (2 * m * n)
    if len(ties) == 1:
        return RankSum(1.0, a12)
    if m + n > EXACT_UP_TO:
        return RankSum(_normal_p(a12, m, n, ties), a12)
    smaller_sample_sum = first_sum if m <= n else (m + n) * (m + n + 1) - first_sum
    ways = _ways_by_sum(tuple(doubled_ranks.repeat(ties).tolist()), min(m, n))
    tail = min(ways[: smaller_sample_sum + 1].sum(), ways[smaller_sample_sum:].sum())
    return RankSum(min(1.0, float(2 * tail / math.comb(m + n, m))), a12)


def can_reach(alpha: float, m: int, n: int) -> bool:
    """Whether any two samples of these sizes could give a p of alpha or less."""
    return math.comb(m + n, min(m, n, EXACT_UP_TO)) >= 2 / alpha


@lru_cache(maxsize=256)
def _ways_by_sum(ranks: tuple[int, ...], size: int) -> NDArray[np.float64]:
    """For each sum, the number of ways to pick `size` of the rising `ranks` that add up to it."""
    largest = sum(ranks[-size:])
    ways = np.zeros((size + 1, largest + 1))  # by the number picked so far, and by their sum
    ways[0, 0] = 1.0
    for seen, rank in enumerate(ranks, 1):
        fewest, most = max(1, size - (len(ranks) - seen)), min(seen, size)
        reach = sum(ranks[seen - most : seen]) + 1
        ways[fewest : most + 1, rank:reach] += ways[fewest - 1 : most, : reach - rank]
    return ways[size].copy()


def _normal_p(a12: float, m: int, n: int, ties: NDArray[np.intp]) -> float:
    """The normal approximation, corrected for ties and for continuity."""
    total = m + n
    tied = float((ties.astype(float) ** 3 - ties).sum()) / (total * (total - 1))
    deviation = math.sqrt(m * n * (total + 1 - tied) / 12)
    p = 2 * float(special.ndtr((0.5 - abs(a12 - 0.5) * m * n) / deviation))
    # With nearly all runs tied, the approximation falls below what any split of the ranks allows.
    least = 2 * math.exp(math.lgamma(m + 1) + math.lgamma(n + 1) - math.lgamma(total + 1))
    return min(1.0, max(p, least))
