"""Other libraries' algorithms, by name."""

import _thread
import gc
import threading
from importlib.metadata import version

import numpy as np
import pytest

import malsbench
from malsbench.store.stored import read_study
from tests.helpers import Recorder, invoke, need_package, stored_errors

RIVALS = {
    "minion.jSO": "minionpy",
    "pycma.bipop": "cma",
    "nevergrad.TwoPointsDE": "nevergrad",
    "pypop7.LMMAES": "pypop7",
}
SMALL = "--dim", 8, "--func", 4, "--runs", 2, "--evals", 400, "--jobs", 1


@pytest.mark.parametrize(("name", "package"), RIVALS.items())
def test_a_rival_is_seeded_keeps_the_bounds_and_spends_the_budget(name, package):
    need_package(package)

    def points(seed):
        fun = Recorder(lambda x: -x.sum())  # it pulls beyond the upper bounds
        malsbench.minimize(fun, [(1, 2), (-1e3, 1e3)] * 10, name, max_evals=600, rng=seed)
        return np.array(fun.points)

    first = points(1)
    assert first.shape == (600, 20) and 1 <= first[:, 0].min() <= first[:, 0].max() <= 2
    assert np.array_equal(first, points(1)) and not np.array_equal(first, points(2))


def test_a_rival_that_stops_early_starts_again():
    need_package("cma")
    options = {"maxiter": 1}
    assert malsbench.minimize(sum, [(0, 1)] * 2, "pycma.ipop", 9999, options=options).nfev == 9999


def test_options_are_variants_and_the_version_is_the_revision(tmp_path):
    need_package("minionpy")
    invoke("run", "--alg", "minion.jso,minion.jSO[population_size=9]", *SMALL, "--out", tmp_path)
    records = read_study(tmp_path).manifest.algorithms
    assert set(records) == {"minion.jSO", "minion.jSO[population_size=9]"}
    assert {record.revision for record in records.values()} == {version("minionpy") + "+adapter2"}
    assert len({row[0] for row in stored_errors(tmp_path).values()}) == 4
    assert "0 runs to make" in invoke("run", "--alg", "minion.jSO", *SMALL, "--out", tmp_path)


@pytest.mark.parametrize(
    ("name", "message"),
    [("minion.jSOO", "jSO"), ("minion.jSO[populaton_size=9]", "population_size")],
)
def test_a_misspelt_name_gets_the_right_one(tmp_path, name, message):
    need_package("minionpy")
    assert message in invoke("run", "--alg", name, *SMALL, "--out", tmp_path, code=1)


def test_the_names_are_listed():
    need_package("minionpy")
    assert "pycma.bipop" in invoke("list") and "minion.j2020" in invoke("list", "minion")


@pytest.mark.parametrize("flags", [(), ("--debug",)])
def test_a_failure_shows_the_librarys_frames(tmp_path, flags):
    need_package("cma")
    alg = "pycma.ipop[popsize=-3]"
    printed = invoke("run", "--alg", alg, *SMALL, *flags, "--out", tmp_path, code=1)
    assert "evolution_strategy.py" in printed


def test_ctrl_c_and_a_callbacks_error_come_through_minionpy_as_they_are():
    need_package("minionpy")

    def refuse(x):
        raise LookupError

    with pytest.raises(LookupError):
        malsbench.minimize(sum, [(0, 1)] * 2, "minion.jSO", callback=refuse)
    for delay in (0.05, 0.06, 0.07, 0.08):  # it may come in our code, or in the library's
        timer = threading.Timer(delay, _thread.interrupt_main)

        def fun(x, timer=timer):
            if not timer.ident:
                timer.start()
            return x @ x

        gc.disable()  # an interrupt inside a callback of the collector, as Hypothesis has, is lost
        try:
            with pytest.raises(KeyboardInterrupt):
                malsbench.minimize(fun, [(-1, 1)] * 50, "minion.jSO", 10**7)
        finally:
            gc.enable()


@pytest.mark.parametrize(
    ("package", "flags", "reason"),
    [
        ("cma", ("--alg", "pycma.bipop", "--suite", "cec2011", "--func", "1,3"), "D = 1"),
        ("pypop7", ("--alg", "pypop7.ARHC", "--dim", 10), "temperature"),
        ("minionpy", ("--alg", "minion.jSO[memory_size=2.5]", "--dim", 10), "type int"),
    ],
)
def test_what_cannot_run_is_refused_before_the_study(tmp_path, package, flags, reason):
    need_package(package)
    assert reason in invoke("run", *flags, "--out", tmp_path / "out", code=1)
    assert not (tmp_path / "out").exists()


def test_an_option_may_be_a_list(tmp_path):
    need_package("pypop7")
    invoke("run", "--alg", "pypop7.CCPSO2[group_sizes=2 4]", *SMALL, "--out", tmp_path)
    assert {row[1] for row in stored_errors(tmp_path).values()} == {400}
