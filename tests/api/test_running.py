"""`malsbench.run`, from a script and from a real Jupyter kernel."""

import subprocess
import sys

import numpy as np
import pytest
from jupyter_client.manager import start_new_kernel

import malsbench
from tests.helpers import stored_errors, until, write_files

CELL = """
import pathlib, time
import numpy as np
import malsbench

SCALE = 2.0

def ridge(x):
    return SCALE * x @ x

def suite(dim):
    return [malsbench.Function("ridge", ridge, bounds=[(-5, 5)] * dim, minimum=0.0)]

def my_search(problem, rng):
    while problem.name.endswith("run2") and pathlib.Path("hold").exists():
        time.sleep(0.02)
    while True:
        problem(rng.uniform(problem.lower, problem.upper))

def study():
    flags = dict(dim=[3], runs=2, evals_per_dim=10, jobs=1, out="out")
    return malsbench.run(["de", my_search], suite=suite, **flags)
"""


def test_a_script_needs_no_guard(tmp_path):
    write_files(tmp_path, script_py=CELL + "print('start', sorted(set(study()['algorithm'])))")
    for to_make in (4, 0):
        done = subprocess.run(
            [sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True
        )
        assert done.returncode == 0 and f"{to_make} runs to make" in done.stderr, done.stderr
        assert done.stdout.count("start ['de', 'my_search']") == 1


@pytest.fixture
def kernel(tmp_path):
    manager, client = start_new_kernel(cwd=str(tmp_path))

    def execute(code, meanwhile=None):
        """Run a cell, and return what it printed, with the name of any exception."""
        printed = []

        def note(message):
            content = message["content"]
            printed.append(content.get("text", "") + content.get("ename", ""))
            if meanwhile and "runs to make" in printed[-1]:
                meanwhile(manager)

        client.execute_interactive(code, output_hook=note, timeout=200, stop_on_error=False)
        return "".join(printed)

    yield execute
    client.stop_channels()
    manager.shutdown_kernel(now=True)


def test_a_notebook_shows_progress_and_keeps_its_runs_on_an_interrupt(kernel, tmp_path):
    def interrupt(manager):
        until(lambda: len(stored_errors(tmp_path / "out")) == 3)
        manager.interrupt_kernel()

    (tmp_path / "hold").touch()
    kernel(CELL)
    printed = kernel("study()", interrupt)
    assert "/4 runs" in printed and "KeyboardInterrupt" in printed
    (tmp_path / "hold").unlink()
    kernel("\n\n# the same cell again\n" + CELL)
    assert "1 runs to make, 3 already done" in kernel("study()")
    assert "InputError" in kernel("SCALE = 3.0; study()")


def test_the_keywords_are_the_flags(tmp_path):
    flags = {"dim": np.int64(8), "func": range(1, 3), "runs": np.int64(1), "out": tmp_path}
    assert malsbench.run("de", dry_run=True, **flags).empty and not any(tmp_path.iterdir())
    runs = malsbench.run("de", set={"weight": 0.7}, no_early_stop=True, jobs=1, **flags)
    assert runs.equals(malsbench.load(tmp_path))
    assert (
        runs[["algorithm", "evaluations"]].to_numpy().tolist() == [["de[weight=0.7]", 40_000]] * 2
    )
