"""A library's algorithm does as well through us as in a direct call."""

import re
from contextlib import suppress
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import malsbench
from malsbench.user.borrowed.attempts import Attempt, mirrored, search_with
from tests.helpers import ROOT, Recorder, need_package

DIM, WIDTH, BUDGET, SEEDS = 5, 100.0, 30_000, (1, 2, 3)
SHIFT = 80 * np.sin(np.arange(1, 51))


class Solved(BaseException):
    pass


def sphere(x):
    return float(np.sum((np.asarray(x) - SHIFT[: len(x)]) ** 2))


def with_minion(name, fun, dim, budget, seed):
    minionpy, bounds = need_package("minionpy"), [(-WIDTH, WIDTH)] * dim
    options = {"x_tol": 0.0}
    with suppress(RuntimeError):  # which is how Solved comes out
        minionpy.Minimizer(
            lambda X: list(map(fun, X)), bounds, None, name, budget, None, seed, options
        ).optimize()


def with_pycma(name, fun, dim, budget, seed):
    options = {"bounds": [-WIDTH, WIDTH], "seed": seed, "verbose": -9, "verb_log": 0}
    start = np.random.default_rng(seed).uniform(-WIDTH, WIDTH, dim)
    need_package("cma").fmin2(fun, start, WIDTH / 2, options | {"CMA_diagonal": name == "sep"})


def with_nevergrad(name, fun, dim, budget, seed):
    nevergrad = need_package("nevergrad")
    space = nevergrad.p.Array(shape=(dim,), lower=-WIDTH, upper=WIDTH)
    space.random_state = np.random.RandomState(seed)
    nevergrad.optimizers.registry[name](space, budget).minimize(fun)


def with_pypop7(name, fun, dim, budget, seed):
    upper = np.full(dim, WIDTH)
    problem = {"fitness_function": fun, "ndim_problem": dim}
    problem |= {"lower_boundary": -upper, "upper_boundary": upper}
    options = {"max_function_evaluations": budget, "seed_rng": seed, "sigma": 60.0, "verbose": 0}
    module = need_package(f"pypop7.optimizers.es.{name.lower()}")
    getattr(module, name)(problem, options).optimize()


def direct_evaluations(rival, dim, target, seed):
    library, name = rival.split(".")

    def fun(x):
        if recorder(x) <= target:
            raise Solved
        return recorder.values[-1]

    recorder = Recorder(sphere)
    with suppress(Solved):
        globals()[f"with_{library}"](name, fun, dim, BUDGET, seed)
    assert min(recorder.values) <= target
    return len(recorder.values)


@pytest.mark.parametrize(
    ("rival", "dim", "target"),
    [
        ("minion.jSO", DIM, 1e-20),
        ("minion.LSHADE", DIM, 1e-20),
        ("pycma.ipop", DIM, 1e-8),
        ("pycma.sep", DIM, 1e-8),
        ("nevergrad.OnePlusOne", DIM, 1e-4),
        ("nevergrad.TwoPointsDE", 2, 1e-1),
        ("pypop7.LMMAES", 50, 1e-8),
        ("pypop7.SEPCMAES", 20, 1e-8),
    ],
)
def test_a_shifted_sphere_takes_at_most_half_as_long_again(rival, dim, target):
    theirs = [direct_evaluations(rival, dim, target, seed) for seed in SEEDS]
    bounds = [(-WIDTH, WIDTH)] * dim
    ours = [malsbench.minimize(sphere, bounds, rival, BUDGET, target, rng=x) for x in SEEDS]
    assert all(result.success for result in ours)
    assert sum(result.nfev for result in ours) <= 1.5 * sum(theirs)


@pytest.mark.parametrize("rival", ["minion.jSO", "nevergrad.PSO"])
def test_the_points_are_those_of_a_direct_call_with_the_same_seed(rival):
    (library, name), ours, theirs = rival.split("."), Recorder(sphere), Recorder(sphere)
    seed = int(np.random.default_rng(1).integers(1, 2**31 - 1))
    globals()[f"with_{library}"](name, theirs, DIM, 300, seed)
    malsbench.minimize(ours, [(-WIDTH, WIDTH)] * DIM, rival, 300, rng=1)
    assert np.array_equal(ours.points, theirs.points[:300])


def test_jso_solves_f6_of_cec_2017(tmp_path):
    need_package("minionpy")
    runs = malsbench.run("minion.jSO", suite="cec2017", dim=10, func=6, runs=1, out=tmp_path)
    assert runs["error"].item() < 1e-8


def test_every_point_of_the_domain_can_be_reached_and_a_fixed_variable_is_hidden(monkeypatch):
    """SOCO's f9 is 3.8e-6 one rounding step from its optimum, which a unit cube cannot hit."""
    need_package("minionpy")
    f9, seen = malsbench.soco_function(9, 50), []
    bounds = [*zip(f9.lower, f9.upper, strict=True), (7, 7), (0.1, 0.3)]

    def solve(name, attempt, options):
        seen.append(attempt)
        attempt.objective(np.r_[f9.optimum, 0.2 * 1024])

    monkeypatch.setattr("malsbench.user.borrowed.minion.solve", solve)
    result = malsbench.minimize(lambda x: f9(x[:50]), bounds, "minion.jSO", 1)
    assert result.fun == 0 and result.x[50:].tolist() == [7, 0.2]
    assert seen[0].upper.tolist() == [*f9.upper, 0.3 * 1024]


@pytest.mark.parametrize("name", ["LSHADE", "IMODE", "DMSPSO"])
def test_a_whole_number_reaches_an_option_of_minionpy_that_is_a_float(name):
    need_package("minionpy")
    from malsbench.user.borrowed import minion

    def evaluations(options):
        fun, upper = Recorder(sphere), np.full(DIM, WIDTH)
        attempt = Attempt(lambda X: np.array([fun(x) for x in X]), -upper, upper, 5000, 1)
        minion.solve(name, attempt, options)
        return len(fun.values)

    assert "x_tol" in minion.option_names(name)
    assert evaluations({"x_tol": 50}) < evaluations({})


@given(st.floats(-1e4, 1e4), st.floats(-10, 10), st.floats(0.5, 10))
def test_mirroring_is_folding_and_the_docs_have_the_same_recipe(x, low, width):
    page, names = (ROOT / "docs" / "extending.md").read_text("utf-8"), {"np": np}
    exec(re.search(r"def mirrored.*?(?=```)", page, re.S)[0], names)
    high, expected = low + width, x
    while not low <= expected <= high:
        expected = 2 * high - expected if expected > high else 2 * low - expected
    for function in (mirrored, names["mirrored"]):
        (found,) = function(np.array([x]), np.array([low]), np.array([high]))
        assert low <= found <= high and found == pytest.approx(expected, abs=1e-8)
        assert found == x or not low <= x <= high


def test_a_search_that_has_diverged_starts_again():
    def solve(name, attempt, options):
        attempt.objective(attempt.lower)
        attempt.objective(attempt.lower * np.nan)

    search = partial(search_with, SimpleNamespace(solve=solve), "any")
    assert malsbench.minimize(sphere, [(-1, 1)] * 2, lambda *given: search(*given), 5).nfev == 5
