"""A function that takes batches gets them whole, and its runs are those of single calls."""

import shutil
import subprocess

import pytest

from tests.helpers import ROOT, everything_in, invoke, need, write_files

SUITE = """
    import malsbench, numpy
    def rows(X):
        with open("sizes", "a") as file:
            print(len(X), file=file)
        table = numpy.column_stack([(X * X).sum(axis=1), X])
        X[:], table.flags.writeable = 0, False  # it may spoil its points, and return any view
        return table[:LENGTH, 0]
    def suite(dim):
        fun = rows if BATCH else lambda x: (x * x).sum()
        return [malsbench.Function("bowl", fun, [(1, 1)] + [(-1, 3)] * 2, 1.0, batch=BATCH)]
"""
MINE = """
    import numba
    def search(problem, rng):
        while True:
            problem(problem.lower + rng.random((7, 3)) * (problem.upper - problem.lower))
    compiled = numba.njit(search)
"""
C = """
    #include "malsbench.h"
    int main(void) {
        malsbench_problem p = malsbench_connect();
        double points[21], errors[7];
        for (int i = 0; i < 21; i++) points[i] = i % 3 ? 3.0 / (i + 1) : 1;
        for (;;) malsbench_evaluate_batch(&p, points, 7, errors);
    }
"""


def run(folder, flags, batch, length=None, code=0):
    write_files(folder, suite_py=SUITE + f"    BATCH, LENGTH = {batch}, {length}", mine_py=MINE)
    study = "--suite", "suite.py:suite", "--dim", 3, "--runs", 1, "--evals", 18, "--keep-points"
    return invoke("run", *flags, *study, "--out", f"out{batch}", code=code)


@pytest.mark.parametrize("way", ["mine.py:search", "mine.py:compiled", "./go", "./go.so", "de"])
def test_a_batch_stays_a_batch_also_where_the_budget_ends(tmp_path, monkeypatch, way):
    monkeypatch.chdir(tmp_path)
    flags = "--alg", way
    if way.startswith("./"):
        need("g++")
        shutil.copy(ROOT / "examples" / "programs" / "malsbench.h", tmp_path)
        write_files(tmp_path, **{"go.cpp": C})
        shared = ["-shared", "-fPIC"] if way.endswith(".so") else []
        subprocess.run(["g++", *shared, "go.cpp", "-o", way], check=True)
        flags = "--program", f"go={way}"
    run(tmp_path, flags, True), run(tmp_path, flags, False)
    assert everything_in(tmp_path / "outTrue") == everything_in(tmp_path / "outFalse")
    batches = [size for size in (tmp_path / "sizes").read_text().split() if size != "1"]
    assert batches == ([] if way == "de" else ["7", "7", "4"])


def test_a_result_of_the_wrong_length_fails_the_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    said = run(tmp_path, ("--alg", "mine.py:search"), True, length=5, code=1)
    assert "It got 7, and returned shape (5,)" in said
