"""`malsbench tune`."""

import sys

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from malsbench import load
from malsbench.experiments.proposals import proposals
from malsbench.experiments.ranges import Interval, Listing
from tests.helpers import invoke, write_files
from tests.user.test_programs import BARE

MINE = """
import numpy as np

def climb(problem, rng, step=1e-5, unused=1):
    x = rng.uniform(problem.lower, problem.upper)
    error, size = problem(x), step * (problem.upper - problem.lower)
    while True:
        y = np.clip(x + size * rng.normal(size=problem.dim), problem.lower, problem.upper)
        if (new_error := problem(y)) < error:
            x, error = y, new_error

def at(problem, rng, place=0):
    assert place != 3
    problem([place])
"""
SMALL = "--dim", 8, "--evals", 300, "--runs", 1, "--jobs", 1


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_files(tmp_path, mine_py=MINE)


def test_a_step_that_is_1000_times_too_small_is_mended():
    flags = "tune", "--alg", "mine.py:climb", "--range", "step=0.00001:0.3:log", *SMALL
    flags += "--func", "1-6", "--test-func", "7-14"
    invoke(*flags, "--trials", 10)
    first_ten = pd.read_csv("tuned/trials.csv")["step"].tolist()
    output = invoke(*flags, "--trials", 30)
    trials = pd.read_csv("tuned/trials.csv")
    assert len(trials) == 30 and trials["step"][:10].tolist() == first_ten
    best = trials["step"][trials["score"].idxmin()]
    assert 1e-3 < best < 0.3 and f"mine:climb[step={best}] is significantly better" in output
    test, tuning = load("tuned"), load("tuned/.trials")
    assert set(test["function"]) == {f"f{n}" for n in range(7, 15)}
    assert set(tuning["function"]) == {f"f{n}" for n in range(1, 7)}
    assert set(test["seed"]).isdisjoint(tuning["seed"]) and len(tuning) == 30 * 6
    assert "Choose another folder" in invoke(*flags, "--func", 15, "--seed", 1, code=1)


@pytest.mark.parametrize("values", ["1:9", "2,3"])
def test_a_parameter_that_is_ignored_gives_no_gain(values):
    flags = "--alg", "mine.py:climb", "--range", f"unused={values}", "--trials", 3
    assert "No gain" in invoke("tune", *flags, *SMALL)
    held_out = set(load("tuned")["function"])
    assert len(held_out) == 7 and held_out.isdisjoint(load("tuned/.trials")["function"])


def test_large_errors_do_not_outweigh_the_others_and_a_failure_ranks_last(tmp_path):
    suite = """
        import malsbench
        def suite(dim):
            lines = [lambda x: 1e9 * x[0]] + [lambda x: -x[0]] * 4
            return [malsbench.Function(f"p{i}", f, [(0, 9)]) for i, f in enumerate(lines)]
    """
    write_files(tmp_path, p_py=suite)
    flags = "--suite", "p.py:suite", "--dim", 1, "--func", "1-4", "--test-func", 5, "--runs", 1
    output = invoke("tune", "--alg", "mine.py:at", "--range", "place=0:3", "--trials", 4, *flags)
    scores = pd.read_csv("tuned/trials.csv").set_index("place")["score"].to_dict()
    assert scores == {0: (1 + 3 * 3) / 4, 1: 2, 2: (3 + 3 * 1) / 4, 3: 4}
    assert "is mine:at[place=2]" in output and "so few held-out functions" in output


def test_our_algorithms_and_programs_are_tuned_whatever_the_jobs(tmp_path):
    ranges = "--range", "weight=0:1", "--range", "population=5:50:log", "--trials", 10
    for jobs in (1, 2):
        invoke(
            "tune", "--alg", "de", *ranges, "--func", "1-3", *SMALL, "--jobs", jobs, "--out", jobs
        )
    trials = pd.read_csv("1/trials.csv")
    assert trials.equals(pd.read_csv("2/trials.csv")) and trials["population"].dtype == int
    assert trials["weight"].between(0, 1).all() and trials["weight"].nunique() == 10

    body = "connect(); send(1, *[float(sys.argv[1])] * 8); receive(2)"
    write_files(tmp_path, bare_py=BARE + body)
    program = f'bare="{sys.executable}" bare.py {{x=99}}'
    flags = "--range", "x=99,0", "--trials", 2, "--func", "1,3", *SMALL
    assert "is bare[x=0]" in invoke("tune", "--program", program, *flags)


@given(st.floats(1e-9, 1e3), st.floats(1e-6, 1e6), st.booleans(), st.integers(0, 99))
def test_proposals_stay_in_their_ranges_and_try_every_listed_value(low, width, is_log, seed):
    interval = Interval(low, low + width, is_whole=False, is_log=is_log)
    found = proposals({"a": interval}, [], [], 2, seed)
    assert all(low <= one["a"] <= low + width for one in found) and found[0] != found[1]
    found = proposals({"b": Listing(("x", "y"))}, [], [], 2, seed)
    assert {one["b"] for one in found} == {"x", "y"}


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--range weight=1:0", "is empty"),
        ("--range weight=0.5", "nothing to choose"),
        ("--range weight=0:1:log", "start above 0"),
        ("--range weight=0:inf", "Cannot read the range"),
        ("--range wieght=0:1", "Did you mean weight"),
        ("--range population=5.5:9", "whole number"),
        ("--range weight=0:1 --range weight=0:2", "given twice"),
        ("--range weight=0:1 --alg chc", "one algorithm"),
        ("--range weight=0:1 --func 1-6 --test-func 6-9", "both have f6"),
        ("--range weight=0:1 --func 1", "others to test on"),
        ("--range weight=0:1 --runs 9999", "the limit is"),
    ],
)
def test_bad_input_is_refused_before_any_run(tmp_path, flags, message):
    assert message in invoke("tune", "--alg", "de", *flags.split(), code=1)
    assert not (tmp_path / "tuned").exists()


def test_a_setting_that_the_algorithm_refuses_is_a_failed_trial():
    ranges = "--range", "coordinate=true,false", "--range", "lbfgs=true,false"
    output = invoke("tune", "--alg", "ma-de", *ranges, *SMALL, "--func", "1-3", "--trials", 4)
    trials = pd.read_csv("tuned/trials.csv")
    refused = trials[~trials["coordinate"] & ~trials["lbfgs"]]
    assert "needs coordinate or lbfgs" in output and refused["failed_runs"].tolist() == [2]
    assert refused["score"].item() == trials["score"].max() == 4


def test_harmless_keeps_the_trials(tmp_path):
    flags = "tune", "--alg", "mine.py:climb", "--range", "step=0.01:0.3", *SMALL, "--func", "1-3"
    invoke(*flags, "--trials", 2)
    before = load("tuned/.trials")["seconds"].tolist()
    write_files(tmp_path, mine_py=MINE + "UNUSED = 1")
    assert "0 runs to make" in invoke(*flags, "--trials", 2, "--harmless")
    assert load("tuned/.trials")["seconds"].tolist() == before
