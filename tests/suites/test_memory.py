"""A value is the same to the bit, whatever was evaluated before."""

import copy

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from malsbench import soco_function
from malsbench.problem.counting import evaluate_one
from malsbench.study.estimate import problem_of
from malsbench.suites.cec2013.definition import CEC2013
from malsbench.suites.function import instances_of


def check_history_never_shows(f, seed):
    rng = np.random.default_rng(seed)
    remembering, forgetting = problem_of(f, 10**6), problem_of(f, 10**6, remember=False)
    points, twin = rng.uniform(f.lower, f.upper, (3, f.dim)), copy.deepcopy(f)
    for _ in range(60):
        x, count = points[rng.integers(3)], rng.choice([0, 1, 1, 2, 17, 40, f.dim // 3, f.dim])
        start = rng.choice([0, f.dim - 1, 16 * rng.integers(f.dim // 16), rng.integers(f.dim)])
        changed = (start + np.arange(count) * rng.choice([1, 1, 7])) % f.dim
        x[changed] = rng.uniform(f.lower, f.upper)[changed] * rng.choice([1, 1, 1e-9, 0])
        assert evaluate_one(remembering, x) == evaluate_one(forgetting, x) == twin(x)


@pytest.mark.parametrize("number", range(1, 20))
@settings(max_examples=12)
@given(dim=st.integers(64, 700), seed=st.integers(0, 10**6))
def test_on_soco(number, dim, seed):
    check_history_never_shows(soco_function(number, dim), seed)


@pytest.fixture(scope="module")
def instances(cec_folder):
    return instances_of(CEC2013, cec_folder)


@pytest.mark.parametrize("number", CEC2013.functions)
@settings(max_examples=6)
@given(seed=st.integers(0, 10**6))
def test_on_cec2013(instances, number, seed):
    check_history_never_shows(instances.function(number, 1000), seed)
