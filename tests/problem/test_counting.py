"""A problem counts every evaluation once, keeps the best, and never goes past its budget."""

import gc
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from malsbench.errors import InputError
from malsbench.numerics.bundles import packed
from malsbench.problem.batches import compiled_calls
from malsbench.problem.bounds import checked_bounds
from malsbench.problem.counting import evaluate_one
from tests.helpers import problem_of

LOWER, UPPER = np.full(2, -9.0), np.full(2, 9.0)


def first(x):
    return x[0]


@given(st.lists(st.floats(-9, 9), min_size=3, max_size=12), st.integers(3, 12))
def test_the_count_the_best_and_the_checkpoints(values, budget):
    problem = problem_of(first, LOWER, UPPER, budget, checkpoints=[1, 3])
    scores = [evaluate_one(problem, np.array([value, 0.0])) for value in values]
    counted = values[:budget]
    assert scores == counted + [math.inf] * (len(values) - len(counted))
    assert problem.tally.evaluations == len(counted) and problem.best_point[0] == min(counted)
    assert problem.best_at_checkpoints() == [values[0], min(values[:3])]


def test_nan_is_worse_than_infinity_and_the_objective_outlives_its_names():
    problem = problem_of(lambda x: math.nan if x[0] else math.inf, LOWER, UPPER, 5)
    gc.collect()
    assert evaluate_one(problem, np.ones(2)) > evaluate_one(problem, np.zeros(2))
    assert problem.best_point.tolist() == [0, 0]


@pytest.mark.parametrize(("third", "done"), [(10.0, 2), (math.nan, 2), (-1.0, 3), (1.0, 4)])
def test_a_batch_stops_outside_the_bounds_at_the_target_and_at_the_budget(third, done):
    problem = problem_of(first, LOWER, UPPER, 4, target=0.0)
    points = np.array([[3, 0], [2, 0], [third, 0], [5, 0], [5, 0]])
    evaluated = compiled_calls().evaluate_rows(packed(problem), points, np.empty(5))
    assert evaluated == done == problem.tally.evaluations


@pytest.mark.parametrize("bounds", [[], [(1, 0)], [(0, math.inf)], [(0, 1, 2)], "ab"])
def test_wrong_bounds_are_refused(bounds):
    with pytest.raises(InputError):
        checked_bounds(bounds)
