"""A stored row is right, or the run fails aloud."""

import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from malsbench import soco_function
from malsbench.errors import InputError
from malsbench.study import pace
from malsbench.study.config import load_parts
from malsbench.study.estimate import problem_of
from malsbench.study.plan import plan
from malsbench.study.workers import LocalWorkers
from malsbench.user.black_box import BlackBox, Calls, RunEnded, close
from malsbench.user.group_notes import GroupNotes
from tests.helpers import ROOT, analysed, invoke, stored_errors

FILE = Path(__file__).with_name("users_algorithms.py")
EXAMPLE = ROOT / "examples" / "coordinates.py"
SMALL = "--dim", 8, "--func", "1,4", "--runs", 1, "--evals-per-dim", 50, "--jobs", 1


@pytest.fixture(scope="module")
def outcome():
    def of(name, evals_per_dim=50):
        flags = {"dim": [8], "func": [9], "runs": 1, "evals_per_dim": evals_per_dim}
        (study,) = plan(load_parts(None, flags | {"alg": [f"{FILE}:{name}"]}), ROOT)
        return list(workers.run([study.task(key, study.protocol) for key in study.runs]))[-1].what

    with closing(LocalWorkers(1)) as workers:
        yield of


def test_every_way_of_calling_counts_the_same(outcome):
    expected = outcome("serial").row
    ways = "copies threads threads[kind=pool] joblib_threads own_pool own_pool[method=spawn] deaf"
    for name in ways.split():
        row = outcome(name).row
        assert (row.error, row.evaluations) == (expected.error, 400), name
    expected = outcome("serial", 53).row  # the budget ends inside a batch
    for name in ("batches", "batches[order=F]"):
        row = outcome(name, 53).row
        assert (*row[1:3], row.checkpoints) == (*expected[1:3], expected.checkpoints)


@pytest.mark.skipif(sys.platform != "linux", reason="pygmo has wheels for Linux only")
def test_pygmos_copies_are_counted(outcome):
    row = outcome("pygmo_de").row
    assert row.evaluations == 400 and row.error < row.checkpoints[0]


def test_another_process_fails_the_run(outcome):
    for name in ("forked", "forked[waits=false]", "scipy_workers", "joblib_processes"):
        assert "Give it a batch instead" in outcome(name).ending.failure.reason, name


def test_threads_get_right_values(tmp_path):
    f = soco_function(9, 1000)
    points = np.random.default_rng(0).uniform(f.lower, f.upper, (2000, 1000))
    box = BlackBox(problem_of(f, 10**6), Calls(tmp_path, GroupNotes(None)))
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(box, points)) == list(pool.map(f, points)) == box(points).tolist()


@pytest.mark.parametrize("bad", [100.5, -np.inf, np.nan])
def test_a_batch_ends_as_single_calls_would(tmp_path, bad):
    problem, points = problem_of(soco_function(1, 20), 5), np.full((4, 20), -0.0)
    box, points[2, 17] = BlackBox(problem, Calls(tmp_path, GroupNotes(problem))), bad
    with pytest.raises(InputError, match=r"X\[2, 17\] (= .* outside the bounds|is NaN)"):
        box(points)
    assert problem.tally.evaluations == 2 and box(points[:0]).shape == (0,)
    with pytest.raises(InputError, match="a point in each row"):
        box(points.T)
    with pytest.raises(RunEnded):
        box(np.full((4, 20), 100))
    close(box)
    with pytest.raises(InputError, match="after its run had ended"):
        box(points[0])
    assert problem.tally.evaluations == 5


def test_the_example_of_the_docs(tmp_path):
    assert EXAMPLE.read_text() in (ROOT / "docs" / "extending.md").read_text("utf-8")
    algorithms = f"{EXAMPLE}:search,{EXAMPLE}:search[shrink=0.7],de"
    invoke("run", "--alg", algorithms, *SMALL, "--set", "samples=2.0", "--out", tmp_path)
    labels = ["coordinates:search[samples=2,shrink=0.7]", "coordinates:search[samples=2]"]
    assert analysed(tmp_path).labels == ["de", *labels]
    assert len(set(stored_errors(tmp_path).values())) == 6
    assert "shrink   0.5" in invoke("list", EXAMPLE)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("a[shrnk=1]", "Did you mean shrink"),
        ("a[shrink=fast]", "shrink must be a number"),
        ("a[on=2]", "true or false"),
        ("a[sizes=2]", "Change it in the file"),
        ("b", "no default for F"),
    ],
)
def test_bad_parameters(tmp_path, name, message):
    code = "def a(p, r, shrink=0.5, on=True, sizes=(1, 2)): ...\ndef b(p, r, *, F): ..."
    (tmp_path / "m.py").write_text(code)
    assert message in invoke("run", "--alg", f"{tmp_path}/m.py:{name}", "--dry-run", code=1)


def test_a_changed_file_keeps_its_runs_and_the_users_column(tmp_path):
    file, out = tmp_path / "mine.py", tmp_path / "out"
    run = "run", "--alg", f"{file}:go", *SMALL, "--out", out
    file.write_text("def go(problem, rng):\n    problem(problem.lower)\n")
    assert "2 of 2 runs, mine:go returned with much of its budget unspent" in invoke(*run)
    table = pd.read_csv(out / "runs.csv", dtype=str)
    table.insert(2, "note", ["=A1", "-3"])
    table.to_csv(out / "runs.csv", index=False)

    file.write_text(file.read_text() + "def other(): ...\n")
    assert "0 runs to make" in invoke(*run, "--harmless")
    file.write_text(file.read_text() + "x = 1\n")
    assert "--harmless" in invoke(*run, "--func", 2, "--runs", 1)
    assert {key.algorithm[:8] for key in stored_errors(out)} == {"mine:go", "mine:go@"}
    assert "2 runs to make" not in invoke(*run, "--harmless")
    table = pd.read_csv(out / "runs.csv", dtype=str)
    assert table["note"].fillna("").tolist() == ["=A1", "-3", "", "", ""]


def test_a_run_that_takes_far_longer_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(pace, "_AT_LEAST_SECONDS", 0.2)
    code = "import time\ndef go(p, rng):\n time.sleep(int(p.upper[0] == 5))\n while 1: p(p.lower)"
    (tmp_path / "m.py").write_text(code)
    output = invoke("run", "--alg", f"{tmp_path}/m.py:go", *SMALL, "--out", tmp_path)
    assert "Slow: m:go on f4" in output and "Slow: m:go on f1" not in output


def test_the_scipy_example(tmp_path):
    invoke(
        "run", "--alg", f"{EXAMPLE.with_name('scipy_de.py')}:scipy_de", *SMALL, "--out", tmp_path
    )
    assert {result[1] for result in stored_errors(tmp_path).values()} == {400}
