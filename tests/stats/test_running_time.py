"""Success rates, expected running times and their ECDF."""

import math

import numpy as np
import pandas as pd
import pytest

import malsbench
from malsbench.sources.progress import Progress
from malsbench.stats.running_time import expected_running_times, shares_reached
from tests.helpers import invoke, write_study

COUNTS = np.array([10, 100, 1000])


def progress(counts, errors, spent, from_curves=True):
    return Progress(counts, errors, spent, from_curves, has_minimum=True, damaged=False)


def test_the_expected_running_time_counts_failed_runs_too():
    errors = np.array([[5, 0.5, 0.5], [5, 5, 0], [5, 5, 5]])
    runs = progress(COUNTS, errors, np.array([1000, 400, 1000]))
    successes, ert = expected_running_times(runs, np.array([5, 1, 0.1, -1]))
    assert successes.tolist() == [3, 2, 1, 0]
    assert ert.tolist() == [10, (100 + 400 + 1000) / 2, 1000 + 400 + 1000, math.inf]


def test_each_function_weighs_the_same_in_the_ecdf():
    solved = progress(COUNTS, np.zeros((5, 3)), np.ones(5))
    slow = progress(COUNTS[1:], np.array([[50, 1]]), np.ones(1), from_curves=False)
    counts, shares = shares_reached([solved, slow], np.array([100, 10, 1, 0.1]))
    assert counts.tolist() == [100, 1000] and shares.tolist() == [(1 + 1 / 4) / 2, (1 + 3 / 4) / 2]


def test_the_ecdf_of_functions_with_different_budgets_runs_to_the_largest():
    short = progress(np.array([3, 30]), np.array([[0.5, 0.0]]), np.array([30]))
    long = progress(COUNTS, np.array([[5.0, 5.0, 0.5]]), np.array([1000]))
    counts, shares = shares_reached([short, long], np.array([1, 0.1]))
    assert counts.tolist() == [3, 10, 30, 100, 1000]
    assert shares.tolist() == [1 / 4, 1 / 4, 2 / 4, 2 / 4, 3 / 4]


def test_a_studys_running_times_are_those_of_its_curves(tmp_path):
    malsbench.run("de", dim=8, func=1, runs=3, out=tmp_path, jobs=1)
    invoke("stats", tmp_path)
    curves = malsbench.load(tmp_path, curves=True)
    hits = curves[curves["error"] <= 1e-8].groupby("run")["evaluations"].min()
    table = pd.read_csv(tmp_path / "report" / "running_time.csv").set_index("target")
    assert len(hits) == 3 and table.loc[1e-8, "ert"] == pytest.approx(hits.mean())


def test_an_error_that_counts_as_zero_reaches_no_harder_target(tmp_path):
    invoke("stats", write_study(tmp_path, {("a", 1, 50, 1): 1e-4}), "--solved", 1e-3)
    assert pd.read_csv(tmp_path / "report" / "running_time.csv")["target"].min() == 1e-3
