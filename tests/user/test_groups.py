"""Noting groups, asking for the true ones, and `malsbench groups`."""

import shutil
import subprocess

import pandas as pd
import pytest

import malsbench
from malsbench.store.groupings import read_groupings
from malsbench.store.stored import read_study
from tests.helpers import ROOT, invoke, need, write_files

SUITE = """
    import malsbench
    def suite(dim):
        bounds = [(2, 2)] + [(-1, 3)] * 4
        fun = lambda x: (x[1] - x[2]) ** 2 + x @ x
        return [malsbench.Function("pair", fun, bounds, groups=[(1, 2)])]
"""
MINE = """
    import numba, numpy as np
    def twice(problem, rng):
        problem(problem.lower)
        problem.note_groups([[1, 2, 3]])
        problem(problem.upper), problem(problem.upper)
        problem.note_groups(np.array([[1, 2], [3, 4]]))
        problem(problem.lower)
    def ideal(problem, rng):
        problem.note_groups(problem.true_groups())
        problem(problem.lower)
    compiled, compiled_ideal = numba.njit(twice), numba.njit(ideal)
    def wrong(problem, rng):
        try:
            problem.note_groups([[1, 5]])
        except Exception:
            problem(problem.lower)
    @numba.njit
    def compiled_wrong(problem, rng):
        problem.note_groups([[1, 5]])
        while True:
            problem(problem.lower)
    def silent(problem, rng): problem(problem.lower)
"""
FLAGS = "--suite", "suite.py:suite", "--dim", 5, "--runs", 1, "--evals", 200, "--out", "out"


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_files(tmp_path, suite_py=SUITE, mine_py=MINE)


def noted(folder):
    study = read_study(folder)
    pairs = zip(study.rows, read_groupings(study), strict=True)
    return {key.algorithm: one and (one.evaluations, one.found) for key, one in pairs}


def test_a_study_stores_the_last_groups_and_says_who_was_given_the_true_ones(tmp_path):
    names = "twice", "compiled", "ideal", "compiled_ideal"
    invoke("run", "--alg", ",".join(f"mine.py:{x}" for x in names) + ",cc-dg2,de", *FLAGS)
    assert noted(tmp_path / "out") == {
        **dict.fromkeys(("mine:twice", "mine:compiled"), (3, [[1, 2], [3, 4]])),
        **dict.fromkeys(("mine:ideal", "mine:compiled_ideal"), (0, [[1, 2]])),
        "cc-dg2": (11, [[1, 2]]),  # it does not see the fixed variable
        "de": None,
    }
    invoke("run", "--alg", "mine.py:ideal", *FLAGS)
    said = invoke("stats", "out", "--alg", "mine:twice,mine:ideal")
    assert "mine:ideal was given the true groups." in said and "100/88.8/90 (3)" in said
    for name in ("report.html", "latex/ranks-all.tex", "latex/grouping-d-5.tex"):
        assert "given the true groups" in (tmp_path / "out" / "report" / name).read_text("utf-8")
    assert "true groups" not in repr(malsbench.compare("out", alg="mine:twice,de"))


def test_groups_ends_at_the_first_groups_and_its_runs_are_never_ranked(tmp_path):
    said = invoke("groups", "--alg", "mine.py:twice,cc-erdg,mine.py:silent", *FLAGS, code=1)
    assert "It ended without groups" in said and "100/77.7/80 (1)" in said
    table = pd.read_csv(tmp_path / "out" / "grouping.csv").set_index("algorithm")
    assert list(table) == [
        "dim",
        "function",
        "runs",
        "evaluations",
        "groups",
        "rho1",
        "rho2",
        "rho3",
    ]
    assert table.loc["mine:twice"].tolist()[2:] == pytest.approx([1, 1, 1, 100, 700 / 9, 80])
    assert table.loc["cc-erdg", "rho3"] == 100 and table.loc["mine:silent", "runs"] == 0
    assert "until_groups" in invoke("run", "--alg", "de", *FLAGS, code=1)
    invoke("run", "--alg", "de,chc", *FLAGS[:-1], "other")
    results = malsbench.compare("out", "other")
    assert set(results.ranks["algorithm"]) == {"de", "chc"} and len(results.grouping) == 3


@pytest.mark.parametrize("name", ["wrong", "compiled_wrong"])
def test_a_variable_that_does_not_exist_fails_the_run(name):
    said = invoke("run", "--alg", f"mine.py:{name}", *FLAGS, code=1)
    assert "has the variable 5" in said and "from 0 to 4" in said


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--alg", "cc-erdg", "--suite", "soco"), "SOCO has no true groups"),
        (("--alg", "de", "--suite", "cec2010"), "de notes no groups"),
    ],
)
def test_what_cannot_be_scored_is_refused(flags, message):
    assert message in invoke("groups", *flags, code=1)


C = """
    #include "malsbench.h"
    int main(void) {
        malsbench_problem p = malsbench_connect();
        long variables[] = {1, 2, 0, 3, 4}, sizes[] = {2, 3};
        malsbench_evaluate(&p, p.lower);
        malsbench_note_groups(&p, variables, sizes, 2);
        for (;;) malsbench_evaluate(&p, p.upper);
    }
"""
JAVA = """
    public class Go {
        public static void main(String[] arguments) {
            Malsbench p = new Malsbench();
            p.evaluate(p.lower);
            p.noteGroups(new int[][] {{1, 2}, {0, 3, 4}});
            while (true) p.evaluate(p.upper);
        }
    }
"""
OCTAVE = "p = malsbench_connect(); p.evaluate(p.lower); p.note_groups({[2 3], [1; 4; 5]});"


def test_each_adapter_notes_groups(tmp_path):
    need("g++", "javac", "octave")
    for name in ("malsbench.h", "Malsbench.java", "malsbench_connect.m"):
        shutil.copy(ROOT / "examples" / "programs" / name, tmp_path)
    write_files(tmp_path, **{"go.cpp": C, "Go.java": JAVA, "go.m": OCTAVE})
    for build in ("g++ go.cpp -o go", "g++ -shared -fPIC go.cpp -o go.so", "javac Go.java"):
        subprocess.run(build.split(), check=True)
    commands = "c=./go", "library=./go.so", "java=java Go", "octave=octave go.m"
    invoke("groups", *(word for x in commands for word in ("--program", x)), *FLAGS)
    assert list(noted(tmp_path / "out").values()) == [(1, [[1, 2], [0, 3, 4]])] * 4
