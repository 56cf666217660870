from itertools import combinations

import numpy as np
import pytest
import scipy.stats
from hypothesis import given
from hypothesis import strategies as st

from malsbench.stats.rank_sum import can_reach, rank_sum

RUNS = st.lists(st.integers(0, 4).map(float), min_size=1, max_size=6).map(np.array)


@pytest.mark.parametrize(
    ("first", "second", "p"),
    [
        ([1, 2, 3], [4, 5, 6], 0.1),
        ([5], [0] * 25, 2 / 26),
        ([0, 0, 0, 0, 1], [1, 1, 2, 2, 2], 6 / 252),
    ],
)
def test_known_answers(first, second, p):
    assert rank_sum(np.array(first), np.array(second)).p == pytest.approx(p)


@given(RUNS, RUNS)
def test_it_agrees_with_enumeration(first, second):
    ranks = scipy.stats.rankdata(np.r_[first, second])
    sums = np.array([sum(picked) for picked in combinations(ranks, len(first))])
    seen = ranks[: len(first)].sum()
    p, a12 = rank_sum(first, second)
    assert p == pytest.approx(min(1, 2 * min((sums <= seen).mean(), (sums >= seen).mean())))
    assert a12 == pytest.approx(np.mean(np.sign(second - first[:, None]) + 1) / 2)


@pytest.mark.parametrize(("runs", "method"), [(25, "exact"), (100, "exact"), (101, "asymptotic")])
def test_it_agrees_with_scipy_without_ties(runs, method):
    first, second = np.random.default_rng(0).normal([[0], [0.5]], size=(2, runs))
    expected = scipy.stats.mannwhitneyu(first, second, method=method).pvalue
    assert rank_sum(first, second).p == pytest.approx(expected)


def test_one_run_against_many_is_never_more_surprising_than_possible():
    assert rank_sum(np.ones(1), np.zeros(300)).p == pytest.approx(2 / 301)


def test_the_sizes_that_can_be_significant():
    assert not can_reach(0.05, 3, 3) and not can_reach(0.05, 1, 25)
    assert can_reach(0.05, 4, 4) and can_reach(0.05, 1, 39) and can_reach(0.1, 3, 3)
