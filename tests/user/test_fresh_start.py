"""Each run imports the user's code afresh, in a process that ends in good order."""

import gzip
import importlib
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import malsbench
from malsbench.errors import InputError, Stopped
from malsbench.study.runner import Runner
from tests.helpers import invoke, need_package, stored_errors, write_files
from tests.user.test_identity import LINE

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
    problem(problem.lower * draw())
    with open(__file__ + ".log", "a") as file:
        print(draw.stats.cache_misses.total(), file=file)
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
    assert file.with_suffix(".py.log").read_text().split()[:6] == ["1"] + ["0"] * 5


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


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_files(tmp_path, line_py=LINE)

    def command(code_of_mine, *flags, runs=3, code=0):
        write_files(tmp_path, mine_py=code_of_mine)
        study = "--suite", "line.py:suite", "--dim", 1, "--evals", 9, "--runs", runs, "--out", "out"
        return invoke("run", "--alg", "mine.py:go", *study, *flags, code=code)

    return command


def errors():
    return malsbench.load("out").sort_values("run")["error"].tolist()


def test_a_library_that_starts_threads_as_it_is_imported(run):
    need_package("polars")
    code = """
        import polars as pl
        def total(): return pl.DataFrame({"a": range(10**5)}).group_by(pl.col("a") % 4).len().height
        AT_IMPORT = total()
        def go(p, rng): p([AT_IMPORT + total()])
    """
    run(code, "--timeout", 60, runs=2)
    assert errors() == [8, 8]


@pytest.mark.parametrize("draw", ["RNG.spawn(1)[0].random()", "ENTROPY"])
def test_runs_are_no_copies_of_each_other(run, draw):
    """ENTROPY stands for the generator of a library, which seeds itself as it is imported."""
    code = "import secrets, numpy as np\nRNG = np.random.default_rng()\n"
    code += f"ENTROPY = secrets.randbelow(10**9) / 10**9\ndef go(p, rng): p([{draw}])"
    run(code, "--jobs", 1, runs=6)
    assert len(set(errors())) == 6


def test_each_run_has_its_own_open_file_and_its_own_simulator(run, tmp_path):
    write_files(tmp_path, data="1\n2\n3\n4\n")
    code = """
        import subprocess, sys
        DATA = open("data", "rb", 0)
        COUNT = "import sys\\nfor i, _ in enumerate(sys.stdin, 1): print(i, flush=True)"
        SIMULATOR = subprocess.Popen([sys.executable, "-c", COUNT], 0, stdin=-1, stdout=-1)
        def go(p, rng):
            SIMULATOR.stdin.write(b"next\\n")
            p([int(DATA.readline()) + int(SIMULATOR.stdout.readline())])
    """
    run(code, "--jobs", 1, runs=2)
    assert "1 runs to make" in run(code, "--jobs", 1)
    assert errors() == [2, 2, 2]


WRITER = """
import atexit, gzip, os
PACKED = gzip.open(f"packed-{os.getpid()}.gz", "wt")
def go(p, rng):
    file = open(p.name, "w")
    file.cycle = file
    atexit.register(lambda: open("bye", "w").write("bye"))
    os.rename(PACKED.name, "packed.gz")
    while True:
        for target in (file, PACKED):
            target.write("x" * 1000)
        p([rng.random()])
"""


def test_files_that_a_run_leaves_open_are_whole(run, tmp_path):
    run(WRITER, runs=1)
    assert (tmp_path / "line-d1-run1").read_text() == "x" * 10_000
    assert gzip.decompress((tmp_path / "packed.gz").read_bytes()) == b"x" * 10_000
    assert (tmp_path / "bye").read_text() == "bye"


FROZEN = """
import numba
import malsbench

def suite(dim):
    global OFFSET
    OFFSET = dim
    objective = numba.njit(lambda x: x[0] + OFFSET)
    return [malsbench.Function("frozen", objective, [(0, 1)])]

def go(p, rng): p([0])
"""


def test_compiled_code_is_shared_only_if_its_globals_are_the_same(run):
    run(FROZEN, "--suite", "mine.py:suite", "--dim", 2, runs=2)
    assert sorted(errors()) == [1, 1, 2, 2]


HANGS = """
import os, time
def go(p, rng):
    p([3])
    open(p.name, "w").close()
    while p.name.endswith("run1") and os.path.exists("hold"):
        time.sleep(0.02)
    p([2])
"""


def test_a_timeout_fails_the_run_and_keeps_its_best_error(run, tmp_path):
    (tmp_path / "hold").touch()
    assert "stopped by the timeout of 1.5 s" in run(HANGS, "--timeout", 1.5, runs=2, code=1)
    assert errors() == [3, 2]
    assert sorted(malsbench.load("out")["status"]) == ["failed", "ok"]
    assert "above 0" in run(HANGS, "--timeout", 0, code=1)


def test_a_timeout_holds_for_our_algorithms_too(tmp_path):
    flags = "--alg", "de", "--dim", 1000, "--func", 4, "--runs", 1, "--evals", 10**10
    invoke("run", *flags, "--timeout", 0.3, "--out", tmp_path, code=1)
    (row,) = malsbench.load(tmp_path).itertuples()
    assert row.status == "failed" and row.evaluations > 0 and row.error < float("inf")


def test_a_run_that_stalls_is_named_and_then_comes_last(run, tmp_path, monkeypatch):
    (tmp_path / "hold").touch()
    monkeypatch.setattr("malsbench.study.plan.STALL_SECONDS", 0.5)
    tell = Runner._tell_of_stall

    def tell_and_interrupt(runner, task):
        tell(runner, task)
        runner.signal = 2

    with monkeypatch.context() as patch:
        patch.setattr(Runner, "_tell_of_stall", tell_and_interrupt)
        output = run(HANGS, "--jobs", 1, code=130)
    assert "Stalled: mine:go on line, D = 1, run 1" in output
    (tmp_path / "hold").unlink()
    run(HANGS, "--jobs", 1)
    assert malsbench.load("out")["run"].tolist() == [2, 3, 1]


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
    assert "each run would solve another problem" in invoke(*flags, code=1)
    write_files(tmp_path, p_py=SHIFTED.format("np.random.rand(dim)"))
    invoke(*flags, "--jobs", 2)
    assert len(set(stored_errors(tmp_path / "out").values())) == 1
