"""The control against each rival, and how sure a ranking is."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from malsbench import compare
from malsbench.errors import InputError
from malsbench.stats.comparison import Options, Stage
from malsbench.stats.comparison import compare as compare_scores
from malsbench.stats.nonparametric import holm_adjusted


def runs_of(**samples):
    """A table from each algorithm's errors, which have a row per function and a column per run."""
    rows = [
        (label, f"p{function}", run + 1, error)
        for label, errors in samples.items()
        for (function, run), error in np.ndenumerate(np.array(errors, float))
    ]
    return pd.DataFrame(rows, columns=["algorithm", "function", "run", "error"])


def test_holms_correction():
    assert holm_adjusted([0.04, 0.01, 0.03, 0.5]) == pytest.approx([0.09, 0.04, 0.09, 0.5])


@given(arrays(int, (8, 2), elements=st.integers(0, 5)), st.integers(1, 6))
def test_poor_algorithms_never_change_a_pairs_p(pair, poor):
    alone = pd.DataFrame(pair, columns=["a", "b"])
    crowded = alone.assign(**{f"poor{i}": 9 + i for i in range(poor)})
    found = [compare_scores(x, Stage(1), "all", Options(control="a")) for x in (alone, crowded)]
    assert found[0].duels[0][:6] == found[1].duels[0][:6]
    assert found[0].wilcoxon[0].p == found[1].wilcoxon[0].p == found[0].duels[0].p


def test_twelve_wins_are_significant_though_the_ranks_cannot_tell():
    table = pd.DataFrame({"function": [f"p{i}" for i in range(19)], "ace": 0.0})
    table["rival"] = np.r_[np.zeros(7), np.arange(1, 13)]
    table = table.assign(**{f"poor{i}": np.arange(19.0) + 100 * i for i in range(1, 10)})
    results = compare(table)
    row = results.control.set_index("algorithm").loc["rival"]
    assert row[["wins", "ties", "losses", "significant"]].tolist() == [12, 7, 0, True]
    assert row["p"] == pytest.approx(2 / 2**12)
    assert not results.holm.set_index("algorithm").loc["rival", "significant"]
    assert "It beats all 10 others" in repr(results)
    assert results.ranks["low"].isna().all()


def test_the_interval_agrees_with_a_plain_bootstrap():
    rng = np.random.default_rng(1)
    errors = rng.lognormal(size=(3, 30, 6)) * np.array([1, 1.2, 2])[:, None, None]
    table = runs_of(a=errors[0], b=errors[1], c=errors[2])
    picks = rng.integers(6, size=(4000, *errors.shape))
    means = np.take_along_axis(errors[None], picks, axis=3).mean(axis=3)
    ranks = (means.argsort(axis=1).argsort(axis=1) + 1).mean(axis=2)
    found = compare(table).ranks.sort_values("algorithm")[["low", "high"]].to_numpy()
    assert found == pytest.approx(np.quantile(ranks, [0.025, 0.975], axis=0).T, abs=0.04)
    again = compare(table[::-1]).ranks.sort_values("algorithm")[["low", "high"]].to_numpy()
    assert (again == found).all()


def test_the_interval_holds_the_rank_even_if_it_rests_on_rare_failures():
    perfect, fails_once = np.zeros((2, 30, 25))
    fails_once[:, 0] = 1.0
    ranks = compare(runs_of(a=perfect, b=fails_once)).ranks.set_index("algorithm")
    assert ranks.loc["a", ["rank", "low"]].tolist() == [1, 1]
    assert ranks.loc["b", ["rank", "high"]].tolist() == [2, 2]
    # A resample misses the failure with a chance of 0.36, and the two then tie. By the binomial
    # distribution, that happens on up to 16 of the 30 functions.
    assert ranks.loc["a", "high"] == pytest.approx(1 + 0.5 * 16 / 30, abs=0.02)


@pytest.mark.parametrize(
    ("a", "b", "view", "words"),
    [
        ([[2, 2, 2]], [[1, 1, 9]], "median", "by the median, b leads"),
        ([[1e-12], [1e-12], [2]], [[1e-9], [1e-9], [1]], "solved", "counted as 0, b leads"),
        ([[2]], [[1, 5, 6]], "equal runs", "with equal numbers of runs, b leads"),
    ],
)
def test_a_change_of_leader_is_told(a, b, view, words):
    results = compare(runs_of(a=a, b=b))
    ranks = results.sensitivity.pivot(index="algorithm", columns="view", values="rank")
    assert ranks["mean"].idxmin() == "a" and ranks[view].idxmin() == "b"
    assert words in repr(results)
    assert ("The numbers of runs are unequal" in repr(results)) == (view == "equal runs")


def test_solved_sets_the_level_for_the_whole_report():
    table = runs_of(a=[[1e-12, 1e-11]], b=[[1e-9, 1e-3]])
    assert compare(table, solved=1e-8).per_function["mean"].tolist() == [0, 5e-4]
    with pytest.raises(InputError, match="from 0 up"):
        compare(table, solved=-1)


def test_too_few_runs_get_no_verdict(tmp_path):
    results = compare(runs_of(a=[[0] * 25], b=[[5]]))
    row = results.per_function.iloc[1]
    assert (row["p"], row["verdict"], row["a12"]) == (pytest.approx(2 / 26), "", 0)
    assert "? marks runs that are too few" in results.write(tmp_path).read_text("utf-8")
