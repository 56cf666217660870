"""What every algorithm of the registry promises."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from malsbench import minimize
from malsbench.algorithms.chains import ChainAlgorithm
from malsbench.algorithms.registry import REGISTRY, default_algorithm
from malsbench.numerics.streams import new_stream
from malsbench.paper.readings import AS_PRINTED
from malsbench.study.catalogue import Catalogue, Spec
from tests.helpers import Recorder, problem_of, rosenbrock

every_algorithm = pytest.mark.parametrize("name", REGISTRY)
MEMETIC = [name for name in REGISTRY if isinstance(default_algorithm(name), ChainAlgorithm)]
# Evaluations that no seed changes: the centre, and any grouping before it
FIXED_START = {"mmes": 1, **dict.fromkeys(("cc-rdg3", "cbcc-rdg3", "cc-erdg", "cc-dg2"), 30)}
LOWER = np.array([-1.0, 0.0, 5.0, -1e3, 1e-3, -2.0, 0.5])
UPPER = np.array([1.0, 1e-6, 9.0, 1e3, 2e-3, -1.0, 30.0])


def bumpy(x):
    return np.sum(np.abs(x - 0.7) + np.sin(5 * x))


@every_algorithm
@pytest.mark.parametrize("budget", [1, 7, 100, 101, 2345, 6001])
def test_budget_bounds_best_and_seed(name, budget):
    def search(seed):
        calls = Recorder(bumpy)
        return calls, minimize(calls, np.c_[LOWER, UPPER], name, budget, seed=seed)

    calls, result = search(1)
    points = np.array(calls.points)
    assert len(points) == result.nfev == budget
    assert ((points >= LOWER) & (points <= UPPER)).all()
    assert result.fun == min(calls.values) == bumpy(result.x)
    assert np.array_equal(search(1)[0].points, points)
    if budget > FIXED_START.get(name, 0):
        assert not np.array_equal(search(2)[0].points, points)


@every_algorithm
def test_stops_at_the_first_value_on_target(name):
    calls = Recorder(lambda x: x @ x - 3)
    result = minimize(calls, [(-2, 3)] * 3, name, 50_000, target=-2.999, seed=0)
    assert result.success
    assert calls.values[-1] <= -2.999 < min(calls.values[:-1])


@every_algorithm
@pytest.mark.parametrize("value", [0.0, np.nan, np.inf])
@pytest.mark.parametrize("dim", [1, 4])
def test_survives_a_flat_objective(name, value, dim):
    calls = Recorder(lambda x: value)
    result = minimize(calls, [(1, 2)] * dim, name, 8000, seed=0)
    assert result.nfev == 8000
    assert np.min(calls.points) >= 1 and np.max(calls.points) <= 2
    np.testing.assert_equal(result.fun, value)


# With clipped samples, MMES's step size collapses when most variables lie on a bound.
@pytest.mark.parametrize("name", [name for name in REGISTRY if name != "mmes"])
def test_finds_an_optimum_in_a_corner(name):
    result = minimize(np.sum, [(-1, 2)] * 5, name, 25_000, target=-5 + 1e-3, seed=0)
    assert result.success


@pytest.mark.parametrize("label", [*MEMETIC, AS_PRINTED.label("ma-sw"), AS_PRINTED.label("ma-ssw")])
@given(
    dim=st.integers(1, 12),
    count=st.integers(2, 9),
    evals=st.integers(1, 70),
    seed=st.integers(0, 99),
)
def test_n_stretches_equal_one_long_one(label, dim, count, evals, seed):
    def visited(stretches):
        calls, rng = Recorder(lambda x: bumpy(x) + rosenbrock(x)), np.random.default_rng(seed)
        problem = problem_of(calls, [-3] * dim, [3] * dim, 10**6)
        point = rng.uniform(-3, 3, dim)
        value, stream = float(calls.fun(point)), new_stream(rng)
        algorithm = Catalogue({}, [], []).variant(Spec(label)).algorithm.algorithm
        chain = algorithm.start_chain(problem, point, value, 2.0)
        for stretch in stretches:
            value = chain.advance(problem, stream, point, value, stretch)
        assert len(calls.points) == sum(stretches)
        assert value == calls.fun(point) <= min(calls.values)
        return np.array([*calls.points, point])

    assert np.array_equal(visited([evals] * count), visited([evals * count]))
