"""The suites that come from the field's libraries.

cec2017-2022-values.csv has the values of the organisers' C++ (github.com/P-N-Suganthan), with each
function's bias, at x_i = 80 sin(i). cec2011-values.csv has those of their MATLAB, and
cec2011-bounds.csv the bounds in their report.
"""

import math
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
    assert Counter(key.dim for key in study.runs) == dict.fromkeys(dims, runs)
    assert (study.protocol.budget(dims[-1]), study.protocol.solved) == (budget, 1e-8)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("bbob", "--dim", 80), "2, 3, 5, 10, 20"),
        (("cec2017", "--dim", 20), "10, 30, 50"),
        (("cec2017", "--func", 2), "2"),
        (("cec2011", "--func", 4), "MATLAB"),
    ],
)
def test_what_a_suite_lacks_is_refused(tmp_path, flags, message):
    assert message in invoke("run", "--suite", *flags, "--out", tmp_path / "out", code=1)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("flags", [("--suite", "cec2017"), ("--alg", "minion.jSO")])
def test_a_missing_library_gets_the_command_that_installs_it(tmp_path, monkeypatch, flags):
    monkeypatch.setattr(optional, "installed_version", lambda distribution: None)
    assert "pip install minionpy" in invoke("run", *flags, "--out", tmp_path, code=1)


def test_cec_2011_has_the_organisers_bounds_and_values():
    need_package("minionpy")
    suite, folder = SUITES["cec2011"], Path(__file__).parent
    bounds, values = (pd.read_csv(folder / f"cec2011-{x}.csv") for x in ("bounds", "values"))
    assert set(values["function"]) == set(suite.runnable) == set(range(1, 23)) - {4}
    for number, probes in values.groupby("function"):
        loaded = BorrowedFunction(suite, number, suite.functions[number].dim).load(run=1)
        ours = np.array(loaded.bounds)
        theirs = bounds.query("function == @number")[["lower", "upper"]].to_numpy()
        if number in (5, 6):  # most of their box has no value
            assert (ours[:, 0] >= theirs[:, 0]).all() and (ours[:, 1] <= theirs[:, 1] + 1e-12).all()
        else:
            assert ours == pytest.approx(theirs, rel=1e-12)
        for probe in probes.itertuples():
            found = loaded.fun(np.array(probe.x.split(), float))
            assert found == pytest.approx(probe.value, rel=1e-7, nan_ok=True)
        assert number not in (2, 5, 6) or math.isnan(loaded.fun(np.zeros(len(ours))))


def test_no_run_on_the_catalyst_goes_below_its_true_minimum(tmp_path):
    need_package("minionpy")
    runs = malsbench.run("de", suite="cec2011", func="3-4", runs=1, evals=3000, out=tmp_path)
    assert runs["error"].item() == pytest.approx(1.151489e-5, rel=1e-5)


@pytest.mark.parametrize(
    ("suite", "dim", "budget", "counts"),
    [
        ("cec2011", 6, 150_000, {50_000, 100_000}),
        ("cec2017", 10, 100_000, {1000, 2000, 3000, 5000, *range(10_000, 100_000, 10_000)}),
        ("cec2022", 10, 200_000, {200, 316, 502, 796, 1261, 2000, 20_000, 79_621, 126_191}),
        ("cec2022", 20, 1_000_000, {125, 227, 2500, 50_000, 549_280}),
    ],
)
def test_the_competitions_checkpoints(suite, dim, budget, counts):
    assert counts <= set(SUITES[suite].checkpoint_evaluations(budget, dim))


def test_a_run_has_its_errors_at_those_checkpoints(tmp_path):
    minionpy = need_package("minionpy")
    points = np.random.default_rng(1).uniform(-100, 100, (1000, 10))
    errors = np.array(minionpy.CEC2022Functions(1, 10)(points.tolist())) - 300
    falling = np.argsort(-errors)
    flags = {"suite": "cec2022", "dim": 10, "func": 1, "runs": 1, "evals": 1000}
    run = malsbench.run(lambda problem, rng: problem(points[falling]), **flags, out=tmp_path)
    stored = run[["error_at_k0", "error_at_k5", "error_at_k14", "error_at_80pct"]]
    assert stored.iloc[0].tolist() == errors[falling][[0, 9, 629, 799]].tolist()
