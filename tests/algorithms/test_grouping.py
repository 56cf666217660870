"""The grouping methods beside their published figures, and as parts of a user's algorithm."""

import numpy as np
import pandas as pd
import pytest

import malsbench
from malsbench.algorithms.registry import default_algorithm
from malsbench.stats.grouping import accuracy
from tests.helpers import Recorder, shared

METHODS = ["erdg", "rdg3", "dg2", "irrg"]
BOUNDS = [(-4, 5)] * 9
TRUE = [[0, 3, 7], [1, 5]]


def three_parts(x):
    return (x[0] + 2 * x[3] - x[7]) ** 2 + 1e3 * (x[1] - x[5] - 1) ** 2 + np.sum((x - 1) ** 2)


def found_by(method, fun, bounds, budget=10**6):
    """The groups of a method, and the evaluations that it took."""
    result = malsbench.minimize(
        fun, bounds, lambda problem, rng: malsbench.find_groups(problem, rng, method), budget, rng=1
    )
    return result.groups, result.nfev


@pytest.mark.parametrize("method", METHODS)
def test_each_finds_the_groups_of_a_sum(method):
    groups, evaluations = found_by(method, three_parts, BOUNDS)
    assert sorted(groups) == TRUE and (method != "dg2" or evaluations == (81 + 9 + 2) / 2)


@pytest.mark.parametrize("method", METHODS)
def test_only_irrg_sees_through_a_root(method):
    groups, _ = found_by(method, lambda x: three_parts(x) ** 0.5, BOUNDS)
    assert (sorted(groups) == TRUE) == (method == "irrg")


def test_dg2_takes_negative_values_and_a_flat_function():
    assert sorted(found_by("dg2", lambda x: three_parts(x) - 1e6, BOUNDS)[0]) == TRUE
    assert found_by("dg2", lambda x: 0.0, BOUNDS)[0] == []


@pytest.mark.parametrize(("number", "evaluations"), [(1, 2998), (19, 3996)])
def test_erdg_takes_the_published_evaluations_where_none_or_all_interact(number, evaluations):
    f = malsbench.cec2010_function(number)
    assert found_by("erdg", f, np.c_[f.lower, f.upper]) == (f.groups, evaluations)


def test_erdg_is_within_7_percent_of_the_published_evaluations_on_cec_2013():
    published = pd.read_csv(shared("grouping-published.csv"))
    for row in published.query("suite == 'cec2013' and method == 'ERDG'").itertuples():
        f = malsbench.cec2013_function(row.function)
        _, evaluations = found_by("erdg", f, np.c_[f.lower, f.upper])
        assert evaluations == pytest.approx(float(row.evaluations), rel=0.07)


def test_irrg_finds_the_blocks_of_cec_2010():
    f = malsbench.cec2010_function(9)
    groups, _ = found_by("irrg", f, np.c_[f.lower, f.upper])
    assert accuracy(groups, f.groups, f.dim) == (100, 100, 100)


@pytest.mark.parametrize("method", METHODS)
def test_the_parts_make_the_same_run_as_the_whole(method):
    def combined(problem, rng):
        malsbench.coevolve(problem, rng, malsbench.find_groups(problem, rng, method), True)

    budget, options = 30_000 if method == "irrg" else 2000, {"contribution": True}
    ours, theirs = Recorder(three_parts), Recorder(three_parts)
    whole = malsbench.minimize(ours, BOUNDS, f"cc-{method}", budget, rng=1, options=options)
    parts = malsbench.minimize(theirs, BOUNDS, combined, budget, rng=1)
    assert np.array_equal(ours.points, theirs.points) and whole.groups == parts.groups
    assert parts.fun < three_parts(np.full(9, 0.5)) and parts.nfev == budget


def test_cbcc_rdg3_is_cc_rdg3_with_contribution():
    settings = default_algorithm("cc-rdg3").settings() | {"contribution": True}
    assert default_algorithm("cbcc-rdg3").settings() == settings


def test_a_shared_variable_goes_to_the_first_group_and_a_fixed_one_stays():
    calls, groups = Recorder(lambda x: 0.0), [[2, 0, 1], [1, 3, 4]]
    bounds = [(0, 1)] * 4 + [(3, 3), (0, 1)]
    malsbench.minimize(calls, bounds, lambda p, rng: malsbench.coevolve(p, rng, groups), 100)
    moved = {tuple(np.flatnonzero(x != calls.points[0])) for x in calls.points[1:]}
    assert moved == {(0, 1, 2), (3,), (5,)}


def test_a_budget_that_ends_inside_a_method_ends_the_function():
    assert found_by("dg2", three_parts, BOUNDS, budget=20) == (None, 20)
