"""Each run starts from the state just after the import, whatever ran before it."""

import importlib
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import malsbench
from malsbench.errors import InputError, Stopped
from malsbench.study.runner import Runner
from tests.helpers import invoke, stored_errors, write_files

STATEFUL = """
import numba
import numpy as np

OWN, UNSEEDED = np.random.default_rng(1), np.random.default_rng()

class Counter:
    calls = 0

    def __call__(self, problem, rng):
        self.calls += 1
        problem(problem.lower / (1 + self.calls + rng.random()))

counter = Counter()

def seeded(problem, rng):
    problem(problem.lower * OWN.random() * rng.random())

def unseeded(problem, rng):
    problem(problem.lower * UNSEEDED.random())

@numba.njit
def draw():
    return np.random.random()

def compiled(problem, rng):
    with open(__file__ + ".log", "a") as file:
        print(len(draw.signatures), file=file)
    problem(problem.lower * draw())
"""
NAMES = "counter", "seeded", "unseeded", "compiled"


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stateful")
    write_files(folder, mine_py=STATEFUL)
    return folder / "mine.py"


def make(file, out, names, functions=(1, 2), runs=3, jobs=1):
    algorithms = [f"{file}:{name}" for name in names]
    malsbench.run(algorithms, dim=8, func=functions, runs=runs, jobs=jobs, out=out)


@pytest.fixture(scope="module")
def in_one_go(file):
    make(file, file.parent / "out", NAMES)
    return stored_errors(file.parent / "out")


def test_all_runs_differ_and_a_numba_helper_is_compiled_once(file, in_one_go):
    assert len({error for error, *_ in in_one_go.values()}) >= len(in_one_go) - 3  # f2 can tie
    assert file.with_suffix(".py.log").read_text().split()[:6] == ["0"] + ["1"] * 5


@settings(max_examples=4)
@given(st.permutations(NAMES), st.integers(1, 3), st.integers(1, 2), st.integers(1, 8))
def test_the_order_the_jobs_and_interruptions_change_no_row(
    file, in_one_go, tmp_path_factory, names, jobs, first_function, saved_before_the_stop
):
    out, save, saved = tmp_path_factory.mktemp("out"), Runner._save, []

    def save_and_stop(runner, *arguments):
        save(runner, *arguments)
        saved.append(None)
        if len(saved) == saved_before_the_stop:
            raise Stopped(2)

    with pytest.MonkeyPatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Runner, "_save", save_and_stop)
        make(file, out, names[:3], [first_function], jobs=jobs)
    make(file, out, names[::-1], jobs=jobs)
    assert stored_errors(out) == in_one_go


def test_code_that_cannot_be_copied_gets_a_new_process_for_each_run(file, in_one_go, tmp_path):
    """A thread that the import has started forbids a fork, as Windows does."""
    thread = "import threading, time\n"
    thread += "threading.Thread(target=time.sleep, args=[99], daemon=True).start()"
    write_files(tmp_path, mine_py=thread + STATEFUL)
    make(tmp_path / "mine.py", tmp_path / "out", ["counter"], [1], runs=2)
    assert stored_errors(tmp_path / "out").items() < in_one_go.items()


def test_a_global_that_the_caller_has_set_is_refused_by_name(tmp_path, monkeypatch):
    write_files(tmp_path, settable_py="STEP = 1\ndef go(problem, rng): problem([STEP] * 8)")
    monkeypatch.syspath_prepend(tmp_path)
    module = importlib.import_module("settable")
    monkeypatch.setitem(sys.modules, "settable", module)
    flags = {"dim": 8, "func": 1, "runs": 1, "jobs": 1, "out": tmp_path / "out"}
    assert len(malsbench.run(module.go, **flags)) == 1
    module.STEP = 2
    with pytest.raises(InputError, match=r"settable\.STEP has another value"):
        malsbench.run(module.go, **flags)


SHIFTED = """
import numpy as np
import malsbench

def suite(dim):
    shift = {}
    return [malsbench.Function("shifted", lambda x: abs(x - shift).sum(), [(0, 1)] * dim)]
"""


def test_a_suite_that_draws_its_shift_is_one_problem_or_is_refused(tmp_path):
    twins = "def a(problem, rng): problem(problem.lower)\ndef b(problem, rng): a(problem, rng)"
    flags = "run", "--alg", f"{tmp_path}/m.py:a,{tmp_path}/m.py:b", "--dim", 2, "--runs", 1
    flags += "--suite", f"{tmp_path}/p.py:suite", "--out", tmp_path / "out"
    write_files(tmp_path, m_py=twins, p_py=SHIFTED.format("np.random.default_rng().random(dim)"))
    assert "each worker would solve another problem" in invoke(*flags, code=1)
    write_files(tmp_path, p_py=SHIFTED.format("np.random.rand(dim)"))
    invoke(*flags, "--jobs", 2)
    assert len(set(stored_errors(tmp_path / "out").values())) == 1
