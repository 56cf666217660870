"""Programs that are built as shared libraries."""

import shutil
import subprocess

import pytest

from malsbench.store.stored import read_study
from tests.helpers import ROOT, everything_in, invoke, need

SMALL = "--dim", 8, "--func", "1,4", "--runs", 2, "--evals", 200, "--jobs", 1
START = """
#include <signal.h>
#include "malsbench.h"
int main(void) {
    malsbench_problem problem = malsbench_connect();
    double x[8] = {0};
    malsbench_evaluate(&problem, x);
"""


@pytest.fixture(autouse=True)
def examples(tmp_path, monkeypatch):
    need("g++")
    monkeypatch.chdir(shutil.copytree(ROOT / "examples" / "programs", tmp_path / "programs"))


def build(source, out, *flags):
    subprocess.run(["g++", "-std=c++17", "-O1", *flags, source, "-o", out], check=True)


def test_a_library_gives_the_results_of_the_pipes(tmp_path):
    build("search.cpp", "search")
    build("search.cpp", "search.so", "-shared", "-fPIC")
    for name in ("search", "search.so"):
        flags = "--program", f"mine=./{name} {{shrink=0.5}}", "--grid", "shrink=0.5,0.7", *SMALL
        invoke("run", *flags, "--keep-points", "--out", tmp_path / name)
    rows = everything_in(tmp_path / "search.so")
    assert rows == everything_in(tmp_path / "search") and len(set(rows.values())) == 8
    build("search.cpp", "search.so", "-shared", "-fPIC", "-O2")
    assert "are now mine" in invoke("run", *flags, "--out", tmp_path / "search.so")


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("raise(SIGSEGV);", "Segmentation"),
        ("return 3;", "exit code 3"),
        ("exit(4);", "exit code 4"),
        ("for (volatile int i = 0;;) i = 0;", "timeout"),
        ("x[2] = 1e9; malsbench_evaluate(&problem, x);", "x[2] = 1000000000.0 is outside"),
    ],
)
def test_a_fault_fails_only_its_run_and_keeps_the_best_error(tmp_path, body, message):
    source = tmp_path / "programs" / "bad.cpp"
    source.write_text(f'{START} if (!strcmp(problem.name, "f4-d8-run2")) {{ {body} }} }}')
    build(source, "bad.so", "-shared", "-fPIC")
    flags = "--program", "bad=./bad.so", *SMALL, "--timeout", 2, "--out", tmp_path / "out"
    assert message in invoke("run", *flags, code=1)
    rows = {key[1:]: row for key, row in read_study(tmp_path / "out").rows.items()}
    assert [key for key, row in rows.items() if row.status == "failed"] == [("f4", 8, 2)]
    assert rows["f4", 8, 2].error == rows["f4", 8, 1].error and len(rows) == 4


def test_a_library_without_the_adapter_gets_the_remedy(tmp_path):
    (tmp_path / "old.cpp").write_text("int main() { return 0; }")
    build(tmp_path / "old.cpp", "old.so", "-shared", "-fPIC")
    flags = "--program", "old=./old.so", *SMALL, "--out", tmp_path / "out"
    assert "today's malsbench.h" in invoke("run", *flags, code=1)
