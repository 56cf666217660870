"""The public names, as a user's type checker and a user's `except` see them."""

import subprocess
import sys

import pytest

import malsbench
from tests.helpers import ROOT, invoke, write_files

SCRIPT = """
import numpy as np
import malsbench

def search(problem: malsbench.Problem, rng: np.random.Generator, step: float = 0.1) -> None:
    error: float = problem(rng.uniform(problem.lower, problem.upper))
    problem.log(error=error, share=problem.evaluations / problem.max_evals)
    problem.optimum  # wrong

def suite(dim: int) -> list[malsbench.Function]:
    return [malsbench.Function("sum", np.sum, [(0, 1)] * dim)]

try:
    runs = malsbench.run({"mine": search}, suite=suite, dim=[2, 3], set={"step": 0.2}, out="study")
    results: malsbench.Results = malsbench.compare(runs, rename={"mine": "Mine"}, targets=[1, 1e-8])
    print(malsbench.tune(search, ranges={"step": "0:1"}).best["step"], malsbench.bias(search))
    malsbench.minimize(np.sum, np.ones((3, 2)), search, max_time=60)
    malsbench.run("de", dim=1.5)  # wrong
    malsbench.compare(runs, alg=3)  # wrong
except malsbench.InputError as error:
    print(error)
"""


def test_mypy_finds_the_mistakes_in_a_users_script_and_no_others(tmp_path):
    write_files(tmp_path, script_py=SCRIPT)
    command = [sys.executable, "-m", "mypy", "--no-pretty", tmp_path / "script.py"]
    printed = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout
    found = {
        int(x.split("script.py:")[1].split(":")[0]) for x in printed.splitlines() if ": error" in x
    }
    assert found == {i for i, line in enumerate(SCRIPT.split("\n"), 1) if "# wrong" in line}
    assert (ROOT / "malsbench" / "py.typed").exists()


def test_a_message_names_a_keyword_in_python_and_a_flag_under_the_command(tmp_path):
    (tmp_path / "runs.csv").write_text("not ours")
    with pytest.raises(malsbench.InputError, match="Choose another with `out`"):
        malsbench.run("de", dim=8, out=tmp_path)
    assert "Choose another with --out" in invoke("run", "--dim", 8, "--out", tmp_path, code=1)
