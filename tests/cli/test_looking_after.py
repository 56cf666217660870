"""`status`, `merge`, names that outlast a file, and superseded revisions."""

import subprocess
import zipfile
from pathlib import Path

import pandas as pd
import pytest

import malsbench
from malsbench.store import outlook
from malsbench.store.groupings import read_groupings
from malsbench.store.protocol import RunKey
from malsbench.store.stored import read_study
from tests.helpers import (
    COMMAND,
    everything_in,
    graded,
    invoke,
    stored_errors,
    until,
    write_files,
    write_study,
)

MINE = """
    def search(problem, rng, step=0.5):
        problem.note_groups([[0, 1]])
        while True:
            problem.log(value=problem(step * rng.uniform(problem.lower, problem.upper)))
    def other(problem, rng):
        search(problem, rng, 0.25)
"""
SMALL = "--dim", 8, "--runs", 2, "--evals", 30, "--jobs", 1, "--keep-points"


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_files(tmp_path, mine_py=MINE)


def run(alg, out, functions="1,2", *more):
    return invoke("run", "--alg", alg, "--func", functions, *SMALL, "--out", out, *more)


def labels_in(folder):
    return {key.algorithm for key in stored_errors(Path(folder))}


def files_in(folder):
    return {path: path.read_bytes() for path in Path(folder).iterdir()}


def test_status_counts_without_running_any_code():
    write_files(Path(), bad_py="def go(problem, rng): problem(problem.lower) / 0")
    invoke("run", "--alg", "de,bad.py:go", "--func", "1", *SMALL, "--out", "s", code=1)
    outlook.add_wanted(Path("s"), [RunKey("de", "f1", 8, 5), RunKey("de", "f1", 9, 3)])
    Path("bad.py").unlink()
    before, lines = files_in("s"), [x.split() for x in invoke("status", "s").splitlines()]
    revision = read_study(Path("s")).manifest.algorithms["bad:go"].revision
    assert ["bad:go", revision, "8", "0", "2", "0"] in lines
    assert [x[2:] for x in lines if x[0] == "de"] == [["8", "2", "0", "3"], ["9", "0", "0", "3"]]
    assert files_in("s") == before and "No `malsbench run` is at work" in invoke("status", ".")
    assert "has no study" in invoke("status", "nowhere", code=1)


def test_status_sees_a_run_from_another_terminal():
    flags = ["run", "--alg", "de", "--dim", "50", "--runs", "500", "--jobs", "1", "--out", "s"]
    with subprocess.Popen([*COMMAND, *flags], stderr=subprocess.DEVNULL) as process:
        try:
            until(lambda: (sign := outlook.read_at_work(Path("s"))) and sign.seconds_left)
            assert "is at work, with about" in invoke("status", "s")
        finally:
            process.terminate()
    assert "No `malsbench run` is at work here. Repeat" in invoke("status", "s")


def test_a_refusal_prints_the_flags_that_match():
    write_study(Path("s"), graded(["de"]), seed=3, evals_per_dim=20, early_stop=False)
    said = invoke("run", "--alg", "de", "--dim", 8, "--out", "s", code=1)
    flags = said.partition("give ")[2].rstrip(".\n").split()
    assert flags == ["--suite", "soco", "--seed", "3", "--evals-per-dim", "20", "--no-early-stop"]
    assert "left" in invoke("run", "--alg", "de", "--dim", 8, "--out", "s", "--dry-run", *flags)


def test_a_given_name_outlasts_the_file_but_not_a_change_of_function():
    run("LLSO=mine.py:search[step=0.1]", "s")
    Path("mine.py").rename("llso.py")
    assert "0 runs to make" in run("LLSO=llso.py:search[step=0.1]", "s")
    assert labels_in("s") == {"LLSO[step=0.1]"}
    invoke("export", "s", "--format", "archive", "--out", "a.zip")
    assert b"LLSO=llso.py:search[step=0.1]" in zipfile.ZipFile("a.zip").read("study.toml")
    run("A=llso.py:search", "t")
    assert "The code of A has changed" in run("A=llso.py:other", "t")


@pytest.mark.parametrize(
    ("alg", "message"),
    [
        ("DE2=de", "Only a function of yours"),
        ("de=mine.py:search", "name of a built-in"),
        ("A=mine.py:search,A=mine.py:other", "both called A"),
    ],
)
def test_names_that_are_refused(alg, message):
    assert message in invoke("run", "--alg", alg, "--dim", 8, "--out", "s", code=1)


def test_two_halves_merge_into_the_whole_study_which_resumes_and_exports():
    for out, functions in (("one", "1"), ("two", "1,2"), ("three", "3"), ("whole", "1-3")):
        run("mine.py:search,de", out, functions)
    before = files_in("one")
    assert "4 runs came twice" in invoke("merge", "one", "two", "three", "--out", "deep/new")
    new, whole = Path("deep/new"), Path("whole")
    assert everything_in(new) == everything_in(whole) and files_in("one") == before
    logs = [
        malsbench.load(x, logs=True).sort_values(["function", "run", "evaluations"])
        for x in (new, whole)
    ]
    assert len(logs[0]) and logs[0]["value"].tolist() == logs[1]["value"].tolist()
    assert sum(map(bool, read_groupings(read_study(new)))) == 6
    invoke("export", new, "--format", "archive", "--out", "a.zip")
    assert "0 runs to make" in run("mine.py:search,de", new, "1-3")
    assert "exists already" in invoke("merge", "one", "--out", new, code=1)


def test_merge_picks_and_renames_and_leaves_no_trace_of_the_rest():
    run("mine.py:search", "s", "1", "--grid", "step=0.1,0.2,0.5")
    picks = "--alg", "mine:search,mine:search[step=.1]", "--rename", "mine:search=LLSO"
    invoke("merge", "s", "--out", "new", *picks)
    assert labels_in("new") == {"LLSO", "LLSO[step=0.1]"}
    assert not any(b"step=0.2" in text for text in files_in("new").values())
    invoke("export", "new", "--format", "archive", "--out", "a.zip")
    assert "0 runs to make" in run("LLSO=mine.py:search", "new", "1")
    said = invoke("merge", "s", "--out", "x", "--rename", "mine:search=de", code=1)
    assert "did not make the runs" in said and not Path("x").exists()


def test_merge_joins_only_what_stats_would_pool():
    write_study(Path("a"), graded(["de"]), revision="1")
    write_study(Path("b"), graded(["de"], dims=[100]), revision="0")
    write_study(Path("c"), graded(["de"]), seed=1)
    invoke("merge", "a", "b", "--out", "ab")
    assert labels_in("ab") == {"de", "de@0"}
    assert "seed = 1, not 0" in invoke("merge", "a", "c", "--out", "ac", code=1)


def test_merge_keeps_a_users_suite_and_refuses_another_problem_of_the_same_name():
    text = "from malsbench import Function\n"
    text += "def suite(d): return [Function(n, sum, [(0, %d)] * d) for n in 'ab']"
    for out, function, top in (("one", "a", 1), ("two", "b", 1), ("wide", "a", 2)):
        write_files(Path(), own_py=text % top)
        run("de", out, function, "--suite", "own.py:suite")
    assert "not the same problem" in invoke("merge", "one", "wide", "--out", "x", code=1)
    invoke("merge", "one", "two", "--out", "new")
    write_files(Path(), own_py=text % 1)
    assert "0 runs to make" in run("de", "new", "a,b", "--suite", "own.py:suite")


def test_a_superseded_revision_stays_out_unless_it_is_named():
    run("mine.py:search,de", "s")
    write_files(Path(), mine_py=MINE.replace("step *", "0.9 * step *"))
    run("mine.py:search", "s")
    (old,) = labels_in("s") - {"de", "mine:search"}
    for named in ((), "mine:search"):
        results = malsbench.compare("s", alg=named)
        assert old not in results.analysis.labels and old in " ".join(results.notes)
    assert set(malsbench.compare("s", alg=[old, "de"]).ranks["algorithm"]) == {old, "de"}
    for out, flags, expected in (
        ("a.zip", (), {"de", "mine:search"}),
        ("b.zip", ("--alg", f"de,{old}"), {"de", old}),
    ):
        said, archive = (
            invoke("export", "s", "--format", "archive", "--out", out, *flags),
            zipfile.ZipFile(out),
        )
        assert old in said
        for name in ("runs", "curves", "logs", "errors"):
            found = set(pd.read_csv(archive.open(f"results/{name}.csv"))["algorithm"])
            assert found == expected - ({"de"} if name == "logs" else set())


def test_a_study_with_only_superseded_runs_says_how_to_see_them():
    write_study(Path("a"), graded(["de"]), revision="1")
    write_study(Path("b"), graded(["mine:go@0123456789"]), revision="0123456789")
    assert "superseded. Name some with --alg" in invoke("stats", "b", code=1)
    assert malsbench.compare("a", "b").analysis.labels == ["de"]
