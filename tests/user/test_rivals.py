"""Other libraries' algorithms, by name."""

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
    assert {record.revision for record in records.values()} == {version("minionpy")}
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
