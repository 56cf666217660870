"""The suites that come from the field's libraries.

cec2017-2022-values.csv has the values of the organisers' C++ (github.com/P-N-Suganthan), with each
function's bias, at x_i = 80 sin(i).
"""

from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import malsbench
from malsbench.study.config import load_parts
from malsbench.study.plan import plan
from malsbench.suites.borrowed.function import BorrowedFunction
from malsbench.suites.registry import SUITES
from malsbench.system import optional
from tests.helpers import analysed, invoke, need_package

KNOWN = pd.read_csv(Path(__file__).with_name("cec2017-2022-values.csv"))
CEC2022_BIASES = 300, 400, 600, 800, 900, 1800, 2000, 2200, 2300, 2400, 2600, 2700


def probe(problem, rng):
    problem(80 * np.sin(np.arange(1, problem.dim + 1)))


def centre(problem, rng):
    problem((problem.lower + problem.upper) / 2)


def test_cec_2017_and_2022_have_the_organisers_values_and_minima():
    need_package("minionpy")
    assert len(KNOWN) == 82
    for suite, number, dim, value in KNOWN.itertuples(index=False):
        loaded = BorrowedFunction(SUITES[suite], number, dim).load(run=1)
        assert loaded.fun(80 * np.sin(np.arange(1, dim + 1))) == pytest.approx(value, rel=1e-9)
        assert loaded.minimum == (
            100 * number if suite == "cec2017" else CEC2022_BIASES[number - 1]
        )
        assert list(map(tuple, loaded.bounds)) == [(-100, 100)] * dim


def test_a_study_stores_the_error_without_the_bias(tmp_path):
    need_package("minionpy")
    runs = malsbench.run(probe, suite="cec2022", dim=10, func="2,12", runs=1, out=tmp_path)
    values = KNOWN.query("suite == 'cec2022' and dim == 10").set_index("function")["value"]
    expected = {"f2": values[2] - 400, "f12": values[12] - 2700}
    assert runs.set_index("function")["error"].to_dict() == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(("suite", "dim"), [("bbob", 5), ("bbob-largescale", 80)])
def test_run_k_has_instance_k_and_reaches_its_minimum(tmp_path, suite, dim):
    cocoex = need_package("cocoex")
    runs = malsbench.run(
        [centre, "lbfgs-restart"], suite=suite, dim=dim, func=1, runs=3, out=tmp_path
    )
    theirs = cocoex.Suite(suite, "instances: 1-3", f"dimensions: {dim} function_indices: 1")
    minima = 79.48, 394.48, -247.11  # as COCO's data files state them
    expected = [
        problem(np.zeros(dim)) - least for problem, least in zip(theirs, minima, strict=True)
    ]
    errors = runs.sort_values("run").groupby("algorithm")["error"].agg(list)
    assert errors.filter(like="centre").item() == pytest.approx(expected)
    assert all(abs(error) < 1e-8 for error in errors["lbfgs-restart"])


def test_a_users_suite_gets_the_instance_of_each_run(tmp_path):
    def suite(dim, instance):
        return [malsbench.Function("shifted", lambda x: x @ x + instance, [(-1, 1)] * dim)]

    runs = malsbench.run(centre, suite=suite, dim=2, runs=3, out=tmp_path)
    assert runs.sort_values("run")["error"].tolist() == [1, 2, 3]


def test_cec_2011_has_its_own_dimensions_and_is_one_comparison(tmp_path):
    minionpy = need_package("minionpy")
    for number, entry in SUITES["cec2011"].functions.items():
        assert len(minionpy.CEC2011Functions(number).get_bounds()) == entry.dim
    flags = "--func", "1,3,7,13", "--runs", 2, "--evals", 200, "--out", tmp_path
    invoke("run", "--suite", "cec2011", "--alg", "de,ma-groups", *flags)
    assert set(malsbench.load(tmp_path)["dim"]) == {1, 6, 20}
    assert [len(one.scores) for one in analysed(tmp_path).main] == [4]


@pytest.mark.parametrize(
    ("suite", "dims", "budget", "runs"),
    [
        ("cec2017", (10, 30, 50, 100), 1_000_000, 51),
        ("cec2022", (10, 20), 1_000_000, 30),
        ("bbob", (2, 3, 5, 10, 20, 40), 400_000, 15),
    ],
)
def test_the_competitions_protocols_are_the_defaults(tmp_path, suite, dims, budget, runs):
    need_package("minionpy"), need_package("cocoex")
    (study,) = plan(load_parts(None, {"alg": "de", "suite": suite, "func": 1}), tmp_path)
    assert Counter(key.dim for key in study.tasks) == dict.fromkeys(dims, runs)
    assert (study.protocol.budget(dims[-1]), study.protocol.solved) == (budget, 1e-8)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("bbob", "--dim", 80), "2, 3, 5, 10, 20"),
        (("cec2017", "--dim", 20), "10, 30, 50"),
        (("cec2017", "--func", 2), "2"),
    ],
)
def test_what_a_suite_lacks_is_refused(tmp_path, flags, message):
    assert message in invoke("run", "--suite", *flags, "--out", tmp_path / "out", code=1)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("flags", [("--suite", "cec2017"), ("--alg", "minion.jSO")])
def test_a_missing_library_gets_the_command_that_installs_it(tmp_path, monkeypatch, flags):
    monkeypatch.setattr(optional, "installed_version", lambda distribution: None)
    assert "pip install minionpy" in invoke("run", *flags, "--out", tmp_path, code=1)
