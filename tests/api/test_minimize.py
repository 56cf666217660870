import doctest
import os
import signal
import threading

import numba
import numpy as np
import pytest
from scipy.optimize import Bounds, OptimizeResult

from malsbench import minimize, soco_function
from malsbench.algorithms.registry import REGISTRY
from malsbench.api import minimisation, optimize
from malsbench.problem import user_objective
from malsbench.suites.soco import function
from tests.helpers import Recorder, sphere

BOX = [(-5, 5)] * 3


@pytest.mark.parametrize("module", [optimize, function])
def test_the_docstrings_are_working_examples(module):
    outcome = doctest.testmod(module)
    assert outcome.attempted and not outcome.failed


def test_the_default_gains_at_once_on_two_variables():
    def median_of(method):
        found = [minimize(sphere, BOX[:2], method, max_evals=40, seed=i).fun for i in range(15)]
        return np.median(found)

    assert median_of("ma-groups") < median_of("ma-ssw")


def test_negative_values_are_ordinary():
    result = minimize(lambda x, low: sphere(x) + low, BOX, args=(-100,), seed=0)
    assert isinstance(result, OptimizeResult) and result.success
    assert result.nfev == 15_000 and result.fun == pytest.approx(-100)


@pytest.mark.parametrize("name", REGISTRY)
def test_x0_fixed_variables_and_nan(name):
    calls = Recorder(lambda x: np.nan if x[0] < 0 else (x[0] - 1) ** 2 + x[1])
    start = 0.1 if name == "mmes" else -3  # it cannot leave a plateau, such as one of NaN
    result = minimize(calls, Bounds([-5, 2], [5, 2]), name, 4000, x0=[start, 2], seed=0)
    assert calls.points[0].tolist() == [start, 2]
    assert {point[1] for point in calls.points} == {2}
    assert result.x == pytest.approx([1, 2], abs=1e-2)


def test_nan_is_worse_than_infinity():
    result = minimize(lambda x: np.inf if x[0] > 4 else np.nan, BOX, max_evals=300, seed=0)
    assert result.fun == np.inf and not result.success


def test_with_all_variables_fixed_there_is_one_evaluation():
    result = minimize(sphere, [(2, 2), (1, 1)])
    assert (result.fun, result.nfev) == (5, 1)


def test_the_objective_may_keep_and_change_its_array():
    def vandal(x):
        value = sphere(x)
        x[:] = np.nan
        return np.array([value])

    clean, dirty = (minimize(fun, BOX, "ma-de", 3000, seed=1) for fun in (sphere, vandal))
    assert np.array_equal(clean.x, dirty.x)


@pytest.mark.parametrize(
    "error", [KeyError("k"), StopIteration(), KeyboardInterrupt(), SystemExit(3)]
)
def test_an_exception_arrives_unchanged_and_ends_the_calls(error):
    calls = []

    def fragile(x):
        calls.append(x)
        if len(calls) == 150:
            raise error
        return sphere(x)

    with pytest.raises(type(error)) as caught:
        minimize(fragile, BOX, seed=0)
    assert caught.value is error and len(calls) == 150


@pytest.fixture
def interruptible():
    """A shell starts a background job with SIGINT ignored, and Python leaves it so."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)


def test_ctrl_c_is_not_swallowed(interruptible):
    minimize(len, BOX, max_evals=3000)
    threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        minimize(len, [(0, 1)] * 5000, max_evals=10**7)


@numba.njit
def compiled(x, centre, limit):
    if x[0] > limit:
        raise ArithmeticError("too far")
    x -= centre
    return np.abs(x).max()


def test_a_compiled_objective_needs_no_python_and_gives_the_same(monkeypatch):
    bounds, args = [(-5, 5), (1, 1), (-5, 5)], (np.array([1.0, 1, 2]), 9.0)
    slow = minimize(compiled.py_func, bounds, max_evals=3000, args=args, seed=0)
    monkeypatch.delattr("malsbench.problem.user_objective.UserObjective._interpreted")
    fast = minimize(compiled, bounds, max_evals=3000, args=args, seed=0)
    assert np.array_equal(fast.x, slow.x)
    with pytest.raises(ArithmeticError, match="too far"):
        minimize(compiled, bounds, args=(args[0], 4.0), seed=0)
    f = soco_function(1, 8)
    assert minimize(f, Bounds(f.lower, f.upper), target=1e-9, seed=0).success


def test_callbacks_follow_scipy():
    def stop(intermediate_result):
        assert intermediate_result.fun == sphere(intermediate_result.x)
        raise StopIteration

    for callback in (stop, lambda x: x.shape == (3,)):
        result = minimize(sphere, BOX, callback=callback, seed=0)
        assert (result.nit, result.success, result.status) == (1, False, 99)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"bounds": [(0, 1), (0, np.inf)]}, r"variable 1 \(x\[1\]\).*finite"),
        ({"bounds": [(None, 1)]}, "variable 0.*finite"),
        ({"bounds": [(0, 1), (0, 1), (2, 1)]}, "variable 2.*reversed"),
        ({"bounds": [0, 1]}, "pair per variable"),
        ({"bounds": [(0, 1)] * 10_001, "method": "ma-cma"}, "D = 10000"),
        ({"x0": [0, 9, 0]}, r"x0\[1\]"),
        ({"max_evals": 0}, "max_evals"),
        ({"method": "ma-sws"}, "Did you mean ma-sw"),
        ({"method": "ma-ssw", "options": {"lsshare": 1}}, "Did you mean ls_share"),
        ({"options": {"population": 2.5}}, "whole number"),
        ({"fun": lambda x: x}, "one real number"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        minimize(**{"fun": sphere, "bounds": BOX} | arguments)


def test_rng_is_another_name_for_seed():
    def search(**given):
        return minimize(np.sum, [(0, 1)] * 3, max_evals=50, **given).fun

    assert search(rng=4) == search(seed=4) == search(rng=np.random.default_rng(4)) != search(rng=5)
    with pytest.raises(TypeError, match="not both"):
        search(rng=1, seed=1)


@pytest.mark.parametrize("method", ["ma-groups", lambda problem, rng: problem(rng.random((99, 2)))])
@pytest.mark.parametrize("kind", [KeyboardInterrupt, ZeroDivisionError])
def test_an_exception_has_the_best_result_so_far(method, kind):
    seen = []

    def fun(x):
        if len(seen) == 40:
            raise kind
        seen.append((x @ x, x))
        return seen[-1][0]

    with pytest.raises(kind) as raised:
        minimize(fun, [(-1, 1)] * 2, method, rng=0)
    result, (value, point) = raised.value.result, min(seen, key=lambda pair: pair[0])
    assert (result.fun, list(result.x), result.success) == (value, list(point), False)
    assert "`result`" in raised.value.__notes__[0]


def test_max_time_is_checked_between_evaluations(monkeypatch):
    calls = []
    for module in (minimisation, user_objective):
        monkeypatch.setattr(module, "perf_counter", lambda: float(len(calls)))  # a second for each
    result = minimize(lambda x: calls.append(x) or x @ x, [(-1, 1)] * 500, "de", max_time=7)
    assert (result.nfev, result.status, len(calls)) == (7, 3, 7) and "max_time" in result.message


def test_max_time_also_ends_a_compiled_objective():
    result = minimize(soco_function(4, 50), [(-5, 5)] * 50, max_evals=10**12, max_time=0.05)
    assert result.status == 3


def test_disp_shows_the_best_value(capsys):
    result = minimize(lambda x: 1 + x @ x, [(-1, 1)] * 2, max_evals=50, rng=0, disp=True)
    assert f"best: {result.fun:.6g}" in capsys.readouterr().err
    minimize(lambda x: x @ x, [(-1, 1)] * 2, max_evals=50)
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize(
    ("keyword", "remedy"), [("constraints", "fine"), ("integrality", "Round"), ("workers", "run")]
)
def test_what_scipy_has_and_we_lack_gets_a_remedy(keyword, remedy):
    with pytest.raises(ValueError, match=remedy):
        minimize(sum, [(0, 1)], **{keyword: 2})
