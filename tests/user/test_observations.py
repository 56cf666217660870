"""Every run counts: one that crashes, one that finds nothing feasible, and one under noise."""

import re

import numpy as np
import pytest

from malsbench import Function, compare, load
from malsbench.user.probing import Prober
from tests.helpers import invoke, write_files

SUITE = """
import numpy as np
import malsbench

def suite(dim):
    return [malsbench.Function(f"p{{i}}", {}, [(-9, 9)] * dim, {}) for i in range({})]
"""


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def command(algorithms, fun, *flags, minimum=0.0, functions=1, code=0):
        write_files(tmp_path, suite_py=SUITE.format(fun, minimum, functions))
        study = "--suite", "suite.py:suite", "--dim", 1, "--evals", 200, "--jobs", 1, "--out", "out"
        return invoke("run", "--alg", algorithms, *study, *flags, code=code)

    return command


CRASHES = """
import os

def lucky(problem, rng):
    problem([5])
    if not problem.name.endswith("run1") and not os.path.exists("mended"):
        {}
    problem([0])

def steady(problem, rng):
    problem([1])
"""


@pytest.mark.parametrize("crash", ["1 / 0", "os.abort()"])
def test_an_algorithm_that_crashes_in_four_runs_of_five_loses(run, tmp_path, crash):
    write_files(tmp_path, mine_py=CRASHES.format(crash))
    study = "mine.py:lucky,mine.py:steady", "lambda x: x @ x", "--runs", 5
    output = run(*study, functions=6, code=1)
    assert output.count("in lucky") == (crash == "1 / 0")  # the traceback comes once
    lucky = load("out").query("algorithm == 'mine:lucky' and function == 'p0'")
    assert lucky["status"].tolist() == ["ok"] + ["failed"] * 4
    assert lucky["error"].tolist() == [0, 25, 25, 25, 25]
    verdict = repr(compare("out"))
    assert "mine:steady is best" in verdict and "24 of 30 runs of mine:lucky failed" in verdict

    (tmp_path / "mended").touch()
    assert "24 runs to make, 36 already done" in run(*study, functions=6)
    assert set(load("out")["status"]) == {"ok"} and "mine:lucky is best" in repr(compare("out"))


FEASIBLE = """
def never(problem, rng):
    problem([-1])

def once(problem, rng):
    problem([0 if problem.name.endswith("run1") else -1])

def twice(problem, rng):
    problem([-1 if problem.name.endswith("run1") else 8])
"""


def test_the_larger_share_of_feasible_runs_ranks_first(run, tmp_path):
    write_files(tmp_path, m_py=FEASIBLE)
    run("m.py:never,m.py:once,m.py:twice", "lambda x: np.inf if x[0] < 0 else x[0]", "--runs", 3)
    for measure in ("mean", "median"):
        results = compare("out", measure=measure)
        assert results.ranks["algorithm"].tolist() == ["m:twice", "m:once", "m:never"]
        assert results.ranks["rank"].tolist() == [1, 2, 3]
    assert "3 of 3 runs of m:never" in repr(results) and "no feasible point" in repr(results)


def test_infinity_ranks_last_in_a_typed_table(tmp_path):
    (tmp_path / "t.csv").write_text("function,A,B\nf1,inf,5\nf2,Inf,7\nf3,1,2\n")
    assert compare(tmp_path).ranks["rank"].tolist() == pytest.approx([4 / 3, 5 / 3])


@pytest.mark.parametrize("draw", ["np.random.normal()", "np.random.default_rng().normal()"])
def test_a_noisy_run_is_scored_by_fresh_evaluations_of_its_best_point(run, draw):
    output = run("de", f"lambda x: 5 + {draw}", "--runs", 4)
    runs = load("out")
    assert "mean of 30 fresh evaluations" in output and set(runs["evaluations"]) == {200}
    # The luckiest of 200 draws is near 2.3, and the mean of 30 has a deviation of 0.18.
    assert runs["error"].tolist() == pytest.approx([5] * 4, abs=1)
    assert load("out", curves=True)["error"].min() > 4


AT_ZERO = "def a(p, rng): p([0])\ndef b(p, rng): p([0])"


def test_a_suites_own_seeded_generator_gives_each_run_other_noise(run, tmp_path):
    write_files(tmp_path, m_py=AT_ZERO)
    run("m.py:a,m.py:b", "lambda x, rng=np.random.default_rng(1): rng.normal()", "--runs", 4)
    errors = load("out").pivot(index="run", columns="algorithm", values="error")
    assert errors["m:a"].nunique() == 4 and errors["m:a"].equals(errors["m:b"])


@pytest.mark.parametrize("share", [0.5, 0.05])
def test_discrete_noise_is_never_taken_for_another_problem(share):
    def function(seed):
        rng = np.random.default_rng(seed)
        return Function("coin", lambda x: x[0] + (rng.random() < share), [(0, 1)])

    for seed in range(100):
        stored = Prober(function(seed)).describe()
        assert Prober(function(seed + 100)).difference_from(stored) is None
        assert Prober(function(seed + 200)).describe().difference_from(stored) is None
    shifted = Function("coin", lambda x: x[0] + 5, [(0, 1)])
    assert Prober(shifted).difference_from(stored) == "other values at the same points"


def test_a_call_that_fails_now_and_then_makes_no_run_infeasible(run, tmp_path):
    write_files(tmp_path, m_py="def a(p, rng): p([[0]] * 9)")
    flaky = "lambda x: np.inf if np.random.rand() < 0.05 else 5 + np.random.randint(2) / 1e6"
    for runs in (3, 4):
        run("m.py:a", flaky, "--runs", runs)
    assert load("out")["error"].tolist() == pytest.approx([5] * 4)
    assert re.search(r"\d+ of the fresh evaluations on p0 failed", " ".join(compare("out").notes))


def test_a_point_that_is_mostly_infeasible_is_infeasible(run, tmp_path):
    write_files(tmp_path, m_py="def a(p, rng): p([[0]] * 99)")
    run("m.py:a", "lambda x: np.inf if np.random.rand() < 0.85 else 5", "--runs", 2)
    assert load("out")["error"].tolist() == [np.inf] * 2


def test_noisy_runs_are_never_cut_to_a_smaller_budget(run):
    run("de", "lambda x: np.random.normal()", "--runs", 1)
    run("chc", "lambda x: np.random.normal()", "--runs", 1, "--evals", 20, "--out", "short")
    assert "--at" not in invoke("stats", "out", "short", code=1)
    assert "noisy" in invoke("stats", "out", "short", "--at", 20, code=1)


def test_tiny_values_do_not_stop_a_run_or_count_as_zero(run):
    run("de", "lambda x: 1e-20 * (10 + x[0])", "--runs", 1)
    assert load("out")["evaluations"].tolist() == [200]
    assert compare("out").per_function["mean"][0] == pytest.approx(1e-20, rel=0.2, abs=0)


def test_a_minimum_that_is_beaten_gives_a_negative_error(run):
    assert "below the stated minimum" in run("de", "lambda x: x[0]", "--runs", 1, minimum=-1.0)
    assert load("out")["evaluations"].tolist() == [200]
    assert compare("out").per_function["mean"][0] == pytest.approx(-8, abs=0.2)


def test_penalties_of_the_largest_float_beside_negative_values(run, tmp_path):
    write_files(tmp_path, m_py=FEASIBLE)
    fun = "lambda x: np.finfo(float).max if x[0] < 0 else -1 - x[0]"
    run("m.py:once,m.py:twice", fun, "--runs", 3, minimum=None)
    assert "m:twice has the best mean rank" in invoke("stats", "out")
    assert np.isfinite(compare("out").per_function["mean"]).all()
