"""A user's code runs as it would on its own, and its revision covers what it depends on.

The algorithms here evaluate one point of the sphere below, so each error tells which code ran.
"""

import os
import shutil
import subprocess
import sys

import pytest

from tests.helpers import analysed, errors_by_label, invoke, malsbench, write_files

SPHERE = """
import malsbench
def suite(dim):
    return [malsbench.Function("sphere", lambda x: x @ x, [(-9, 9)] * dim, 0.0)]
"""
AT_UTILS_VALUE = """
import utils
def search(problem, rng):
    problem([utils.VALUE])
"""


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_files(tmp_path, suites__sphere_py=SPHERE)

    def command(algorithms, *flags, suite="suites/sphere.py:suite", code=0):
        study = "--suite", suite, "--dim", 1, "--runs", 1, "--jobs", 1, "--out", "out"
        return invoke("run", "--alg", algorithms, *study, *flags, code=code)

    return command


def test_each_algorithm_gets_its_own_utils(run, tmp_path):
    write_files(tmp_path, a__one_py=AT_UTILS_VALUE, a__utils_py="VALUE = 2")
    write_files(tmp_path, b__two_py=AT_UTILS_VALUE, b__utils_py="VALUE = 3")
    run("a/one.py:search,b/two.py:search")
    assert errors_by_label(tmp_path / "out") == {"one:search": 4, "two:search": 9}
    assert "utils" not in sys.modules


def test_a_suite_keeps_its_utils_beside_the_algorithms(run, tmp_path):
    late_import = (
        SPHERE.replace("lambda x: x @ x", "f")
        + "def f(x):\n import utils\n return x[0] * utils.VALUE"
    )
    write_files(tmp_path, suites__late_py=late_import, suites__utils_py="VALUE = 100")
    write_files(tmp_path, a__one_py=AT_UTILS_VALUE, a__utils_py="VALUE = 2")
    run("a/one.py:search", suite="suites/late.py:suite")
    assert errors_by_label(tmp_path / "out") == {"one:search": 200}


@pytest.mark.parametrize("name", ["cma", "tqdm", "statistics"])
def test_a_local_module_goes_before_an_installed_one(run, tmp_path, name):
    write_files(
        tmp_path, mine_py=AT_UTILS_VALUE.replace("utils", name), **{f"{name}_py": "VALUE = 5"}
    )
    run("mine.py:search")
    assert errors_by_label(tmp_path / "out") == {"mine:search": 25}


def test_a_file_may_have_the_name_of_the_package_that_it_wraps(run, tmp_path):
    write_files(
        tmp_path, joblib_py="import joblib\ndef search(p, rng): p([bool(joblib.Parallel) * 3])"
    )
    run("joblib.py:search")
    assert errors_by_label(tmp_path / "out") == {"joblib:search": 9}


def test_a_changed_helper_is_a_new_revision(run, tmp_path):
    late_import = "def search(problem, rng):\n from lib import deep\n problem([deep.VALUE])"
    write_files(tmp_path, mine_py=late_import, lib__deep_py="from .deeper import VALUE")
    write_files(tmp_path, lib__deeper_py="VALUE = 2")
    run("mine.py:search")
    write_files(tmp_path, lib__deeper_py="VALUE = 2  # a comment", unused_py="x = 1")
    assert "0 runs to make" in run("mine.py:search")
    write_files(tmp_path, lib__deeper_py="VALUE = 3")
    assert "--harmless" in run("mine.py:search")
    errors = errors_by_label(tmp_path / "out")
    assert errors.pop("mine:search") == 9 and list(errors.values()) == [4]
    assert set(analysed(tmp_path / "out").cells["runs"]) == {1}


@pytest.mark.skipif(not shutil.which("gcc"), reason="gcc is not installed")
def test_a_shared_library_counts_and_its_loop_ends_quietly(run, tmp_path, capfd):
    code = """
        import ctypes
        library = ctypes.CDLL("./loop.so")
        def search(problem, rng):
            library.loop(ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_double)(lambda x: problem([x])))
    """
    write_files(tmp_path, mine_py=code)
    for value in (2, 3):
        source = f"void loop(double (*f)(double)) {{ for (int i = 0; i < 99; i++) f({value}); }}"
        (tmp_path / "loop.c").write_text(source)
        subprocess.run(["gcc", "-shared", "-fPIC", "-o", "loop.so", "loop.c"], check=True)
        assert "1 runs to make" in run("mine.py:search", "--evals-per-dim", 5)
        assert errors_by_label(tmp_path / "out")["mine:search"] == value**2
    assert "Traceback" not in capfd.readouterr().err


def test_a_named_file_counts(run, tmp_path):
    write_files(tmp_path, mine_py="def search(p, rng): p([float(open('value').read())])")
    for value, runs in (("2", 1), ("2", 0), ("3", 1)):
        (tmp_path / "value").write_text(value)
        assert f"{runs} runs to make" in run("mine.py:search", "--depends-on", "search=value")
    assert errors_by_label(tmp_path / "out")["mine:search"] == 9
    assert "Cannot read" in run("mine.py:search", "--depends-on", "absent", code=1)
    assert "Did you mean search" in run("mine.py:search", "--depends-on", "serch=value", code=1)


def test_a_named_file_that_changes_meanwhile_stops_the_study(run, tmp_path):
    write_files(
        tmp_path, value="2", mine_py="def search(p, r): open('value', 'w').write('3'); p([1])"
    )
    assert "has changed during the study" in run("mine.py:search", "--depends-on", "value", code=1)
    assert errors_by_label(tmp_path / "out") == {}


def test_a_module_that_is_imported_by_a_computed_name_counts(run, tmp_path):
    code = "def search(problem, rng): problem([__import__('ut' + 'ils').VALUE])"
    for value in (2, 30 / 10):
        write_files(tmp_path, mine_py=code, utils_py=f"VALUE = {value}")
        assert "1 runs to make" in run("mine.py:search")
    assert errors_by_label(tmp_path / "out")["mine:search"] == 9


HABITS = """
def swallows(problem, rng):
    try:
        problem([1]), problem([10])
    except BaseException:
        pass

def goes_on(problem, rng):
    while True:
        try:
            problem([float("nan")])
        except ValueError:
            problem([2])

def counts(problem, rng):
    values = [problem([3 - i / 2]) for i in range(problem.max_evals)]
    with open(problem.name, "w") as file:
        print(values, problem.evaluations, problem.best_error, file=file)
"""


def test_our_errors_are_never_lost(run, tmp_path):
    write_files(tmp_path, mine_py=HABITS)
    output = run("mine.py:swallows,mine.py:goes_on", "--evals-per-dim", 3, code=1)
    assert "It gave up after this error: x[0] = 10.0 is outside the bounds" in output
    assert "mine:goes_on caught 3 errors in 1 runs" in output and "x[0] is NaN" in output
    assert errors_by_label(tmp_path / "out") == {"mine:goes_on": 4, "mine:swallows": 1}


def test_the_code_after_the_last_evaluation_runs(run, tmp_path):
    write_files(tmp_path, mine_py=HABITS)
    output = run("mine.py:counts", "--evals-per-dim", 3, "--runs", 2)
    assert (tmp_path / "sphere-d1-run2").read_text() == "[9.0, 6.25, 4.0] 3 4.0\n"
    assert "all runs of mine:counts are identical" in output


def test_a_package_that_pip_put_on_pythonpath_is_a_library(tmp_path):
    files = {"lib__tool_py": "STEP = 1", "lib__own_py": "STEP = 1"}
    files |= {"lib__tool-1.dist-info__RECORD": "tool.py,,\n../../bin/tool,,"}
    write_files(tmp_path, **files, mine_py="import own, tool\ndef go(p, rng): p(p.lower)")
    flags = "run", "--alg", "mine.py:go", "--dim", 8, "--func", 1, "--runs", 1, "--out", "out"
    where = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(tmp_path / "lib")}}
    malsbench(*flags, **where)
    for name, left in (("tool", 0), ("own", 1)):
        (tmp_path / "lib" / f"{name}.py").write_text("STEP = 22")
        assert f"{left} runs to make" in malsbench(*flags, **where)
