"""Debugging, logging, grids and budgets."""

import math
import subprocess

import numpy as np
import pytest

import malsbench
from tests.helpers import COMMAND, invoke, write_files

MINE = """
def helper(x):
    return x[99]

def broken(problem, rng):
    helper(problem.lower)

def stops(problem, rng):
    secret = 6 * 7
    breakpoint()
    problem(problem.lower)

def logs(problem, rng, size=1.0, mode="a"):
    open(problem.name, "w").close()
    while True:
        problem.log(twice=2 * problem.evaluations, size=size)
        problem(problem.lower / (2 + size + rng.random()))
"""
SMALL = "--dim", 8, "--func", "1,4", "--runs", 2, "--jobs", 1, "--out", "out"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_files(tmp_path, mine_py=MINE)


def test_a_failure_shows_the_users_frames_once():
    output = invoke("run", "--alg", "mine.py:broken", *SMALL, code=1)
    assert output.count("in broken") == output.count("in helper") == 1
    assert "supervision.py" not in output and "4 runs failed" in output


def test_a_breakpoint_works_under_debug_and_nothing_is_stored(tmp_path):
    command = [*COMMAND, "run", "--alg", "mine.py:stops", *map(str, SMALL), "--debug"]
    done = subprocess.run(command, input="p secret\nc\n", capture_output=True, text=True)
    assert done.returncode == 0 and "42" in done.stdout and "after 1 evaluations" in done.stdout
    assert not (tmp_path / "out").exists()
    assert "Add --debug" in invoke("run", "--alg", "mine.py:stops", *SMALL, code=1)


def test_minimize_takes_the_users_algorithm_and_its_options():
    def halving(problem, rng, factor=0.5):
        x = problem.upper
        while True:
            problem.log(size=x[0])
            problem(x := x * factor)

    result = malsbench.minimize(np.sum, [(0, 8)], halving, 3, options={"factor": 0.25})
    assert (result.fun, result.nfev) == (8 / 4**3, 3)


def test_logs_are_thinned_and_a_grid_is_drawn(tmp_path):
    grid = "--grid", "size=1,2,3", "--grid", "mode=a,b"
    invoke("run", "--alg", "mine.py:logs", *grid, "--evals", 2000, *SMALL)
    assert len(list(tmp_path.glob("*-d8-run?"))) == len(malsbench.load("out")) == 6 * 2 * 2
    logs = malsbench.load("out", logs=True).query("name == 'twice'")
    assert (logs["value"] == 2 * logs["evaluations"]).all()
    by_run = logs.groupby(["algorithm", "function", "run"])["evaluations"]
    assert set(by_run.min()) == {0} and set(by_run.max()) == {2000}
    assert by_run.size().max() < math.log(2000, 1.05)
    invoke("stats", "out")
    figures = {path.stem for path in tmp_path.glob("out/report/figures/*.png")}
    assert len([name for name in figures if "parameter" in name]) == 3
    assert {"log-twice-d-8", "log-size-d-8"} <= figures


def test_a_config_has_a_grid_and_a_budget_for_every_dimension(tmp_path):
    text = "alg = 'de'\ndim = [8, 9]\nfunc = 4\nruns = 1\nevals = 70\ngrid = {weight = [0.5, 0.7]}"
    (tmp_path / "c.toml").write_text(text)
    runs = malsbench.run(config="c.toml", jobs=1, out="out")
    assert sorted(runs["algorithm"]) == ["de"] * 2 + ["de[weight=0.7]"] * 2
    assert set(runs["evaluations"]) == {70}


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--set size=1 --set size=2", "size is given twice"),
        ("--set size=1 --grid size=2,3", "size is given twice"),
        ("--grid size=", "is empty"),
        ("--grid sise=1,2", "Did you mean size"),
        ("--grid size=1,many", "must be a number"),
        (f"--grid size={','.join(map(str, range(500)))}", "the limit is 1,000,000"),
        ("--evals 5 --evals-per-dim 5", "Give one of them"),
    ],
    ids=lambda text: text[:30],
)
def test_bad_input_is_refused_before_any_run(tmp_path, flags, message):
    assert message in invoke("run", "--alg", "mine.py:logs", *flags.split(), code=1)
    assert not (tmp_path / "results").exists()
