import itertools
import math

import numpy as np
import pandas as pd
import pytest
import scipy.stats
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from malsbench.report.document import p_value
from malsbench.stats import nonparametric as tests
from malsbench.stats.comparison import Options, Stage, compare
from malsbench.stats.costs import Costs
from malsbench.stats.nonparametric import wilcoxon


def ranks_of(*sums):
    return pd.Series(np.array(sums) / 19, index=list("abcde"))


@pytest.mark.parametrize(
    ("sums", "statistic"),
    [
        ((20, 95, 71, 52, 47), 118.5126),
        ((20, 95, 66, 52, 52), 79.5675),
        ((20, 95, 62, 59, 49), 74.3011),
    ],
)
def test_table_3(sums, statistic):
    result = tests.iman_davenport(ranks_of(*sums), 19, 0.05)
    assert result.statistic == pytest.approx(statistic, abs=1e-4)
    assert result.critical == pytest.approx(2.4989, abs=1e-4) and result.significant


def test_table_4():
    rows = tests.holm(ranks_of(20, 95, 71, 52, 47), 19, 0.05, "a", 0.0)
    assert [row.z for row in rows] == pytest.approx([7.695, 5.232, 3.283, 2.770], abs=1e-3)
    assert [row.p for row in rows] == pytest.approx(
        [1.42e-14, 1.67e-7, 1.03e-3, 5.6e-3], rel=0.01, abs=0
    )
    assert [row.threshold for row in rows] == [0.05 / 4, 0.05 / 3, 0.05 / 2, 0.05]
    assert all(row.significant for row in rows)


def test_holm_stops_at_the_first_that_holds_and_waits_for_iman_davenport():
    ranks = pd.Series({"a": 0, "b": 2.2, "c": 2.1}) * tests.rank_error(3, 19)
    rows = tests.holm(ranks, 19, 0.05, "a", 0.0)
    assert rows[1].p < rows[1].threshold and not any(row.significant for row in rows)
    assert not any(row.significant for row in tests.holm(ranks * 9, 19, 0.05, "a", 0.2))


def test_wilcoxons_critical_values():
    assert [tests.wilcoxon_critical(n, 0.05) for n in (19, 11, 8, 6)] == [46, 10, 3, 0]
    assert tests.wilcoxon_critical(19, 0.01) == 32
    assert math.isnan(tests.wilcoxon_critical(5, 0.05))


@pytest.mark.parametrize(
    ("n", "method"), [(7, "exact"), (19, "exact"), (45, "exact"), (1500, "approx")]
)
def test_agrees_with_scipy_without_ties(n, method):
    scores = pd.DataFrame(
        np.random.default_rng(n).normal([0, 0.2, 0.1], size=(n, 3)), columns=[*"abc"]
    )
    ours = compare(scores, Stage(0), "all", Options())
    assert ours.omnibus.friedman == pytest.approx(
        scipy.stats.friedmanchisquare(*scores.T.values)[0]
    )
    theirs = scipy.stats.wilcoxon(scores["b"], scores["a"], method=method, correction=True)
    test = ours.wilcoxon[0]
    assert (min(test.r_plus, test.r_minus), test.p) == pytest.approx(tuple(theirs))
    assert test.r_plus == scipy.stats.wilcoxon(scores["b"], scores["a"], alternative="greater")[0]


def test_zeros_are_split_and_decimal_ties_are_ties():
    scores = pd.DataFrame({"a": [1, 0.1, 0.3, 0], "b": [1, 0.2, 0.2, 5]})
    (test,) = tests.wilcoxon(Costs.of_scores(scores), [("a", "b")], 0.05)
    assert (test.r_plus, test.r_minus) == (0.5 + 2.5 + 4, 0.5 + 2.5)


@given(
    arrays(float, st.tuples(st.integers(2, 25), st.integers(3, 5)), elements=st.integers(0, 4)),
    st.sampled_from([0.01, 0.05, 0.2]),
)
def test_sums_add_up_and_verdicts_match_their_p(values, alpha):
    n, k = values.shape
    result = compare(
        pd.DataFrame(values).rename(columns=str), Stage(0), "all", Options(alpha=alpha)
    )
    assert result.ranks.sum() == pytest.approx(k * (k + 1) / 2)
    for test in result.wilcoxon:
        assert test.r_plus + test.r_minus == n * (n + 1) / 2
        assert bool(test.significant) == (float(p_value(test.p_adjusted, alpha)) <= alpha)


def test_a_printed_p_stays_on_its_side():
    assert p_value(0.050004, 0.05) == "0.050004"


def test_full_ties_and_full_agreement():
    tied = compare(pd.DataFrame(1.0, range(9), [*"abc"]), Stage(0), "all", Options())
    assert tied.omnibus == (0, 0, tied.omnibus.critical, 1, False)
    agreed = compare(pd.DataFrame([[1, 2, 3]] * 9, columns=[*"abc"]), Stage(0), "all", Options())
    assert agreed.omnibus.statistic == math.inf and agreed.omnibus.significant


def test_the_critical_difference_is_demsars():
    assert tests.critical_difference(4, 14, 0.05) == pytest.approx(1.25, abs=0.005)


@pytest.mark.parametrize(
    ("ranks", "bars"),
    [
        ([1, 2.1, 3.2], []),
        ([2, 2, 2], [(0, 2)]),
        ([1, 1.8, 2.6, 3.4], [(0, 1), (1, 2), (2, 3)]),
        ([1, 1.4, 1.8, 4, 4.5], [(0, 2), (3, 4)]),
    ],
)
def test_bars_may_overlap_but_never_nest(ranks, bars):
    assert tests.cliques(ranks, 1.0) == bars


@pytest.mark.parametrize(
    ("leads", "p", "by_table"),
    [([-3, 1, 3, 3, 3, 3, 3, 3, 3], 0.0390625, 0.0547), ([0, 0, 1, 2, 3, 4, 5], 0.0625, 0.0469)],
)
def test_wilcoxons_known_answers_with_ties_and_zeros(leads, p, by_table):
    scores = Costs.of_scores(pd.DataFrame({"a": 10, "b": 10 + np.array(leads)}))
    (exact,), (tabled,) = (wilcoxon(scores, [("a", "b")], 0.05, rule) for rule in (False, True))
    assert (exact.p, exact.significant) == (p, p < 0.05)
    assert (round(tabled.p, 4), tabled.significant) == (by_table, by_table < 0.05)


@given(st.lists(st.integers(-4, 4), min_size=1, max_size=11))
def test_wilcoxons_p_counts_all_signs(leads):
    leads = np.array(leads)
    ranks = scipy.stats.rankdata(np.abs(leads))[leads != 0]
    sums = np.array([abs(ranks @ signs) for signs in itertools.product([-1, 1], repeat=len(ranks))])
    (test,) = wilcoxon(Costs.of_scores(pd.DataFrame({"a": 0, "b": leads})), [("a", "b")], 0.05)
    assert test.p == pytest.approx((sums >= abs(ranks @ np.sign(leads[leads != 0]))).mean())


@pytest.mark.parametrize(("k", "alpha"), [(2, 0.05), (5, 0.1), (11, 0.05), (48, 0.001)])
def test_the_critical_difference_is_scipys(k, alpha):
    quantile = scipy.stats.studentized_range.ppf(1 - alpha, k, np.inf)
    expected = quantile * np.sqrt(k * (k + 1) / (12 * 19))
    assert tests.critical_difference(k, 19, alpha) == pytest.approx(expected, rel=1e-7)
