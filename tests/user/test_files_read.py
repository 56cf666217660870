"""A revision is all that its runs have read, and a run that has stopped evaluating may finish."""

import re
import shlex
import shutil
import subprocess
import zipfile

import numba
import pytest

import malsbench
from malsbench.store.stored import read_study
from tests.helpers import ROOT, errors_by_label, invoke, need, stored_errors, write_files
from tests.helpers import malsbench as command
from tests.user.test_identity import LINE, run  # noqa: F401 (a fixture)

# A replay repeats only run 1, which never comes to the part that changes.
LATE = "def go(p, rng):\n    p([{} if p.name.endswith('run2') and 'replay' not in p.name else 1])"
BY_NAME = LATE.format("__import__('ru' + 'les').VALUE")
SETTINGS = LATE.format("float(open('settings.json').read())")


@pytest.fixture
def no_replays(monkeypatch):
    monkeypatch.setattr("malsbench.study.replay.Replayer._sample", lambda *args: ())


def second_errors(folder):
    return {key.algorithm: x[0] for key, x in stored_errors(folder).items() if key.run == 2}


def archived(archive, folder, code=0):
    said = invoke("export", folder, "--format", "archive", "--out", archive, code=code)
    return (
        said
        if code
        else {x: zipfile.ZipFile(archive).read(x) for x in zipfile.ZipFile(archive).namelist()}
    )


@pytest.mark.usefixtures("no_replays")
@pytest.mark.parametrize(
    ("code", "name", "text"),
    [(BY_NAME, "rules.py", "VALUE = {}"), (SETTINGS, "settings.json", "{}")],
)
def test_a_file_that_a_run_reads_counts_from_then_on(run, tmp_path, code, name, text):
    write_files(tmp_path, mine_py=code, **{name: text.format(2)})
    assert name not in run("--alg", "mine.py:go")
    said = run("--alg", "mine.py:go", "--runs", 2)
    assert "1 runs to make" in said and said.count(f"has read {name}") == 1
    assert name not in run("--alg", "mine.py:go", "--runs", 2)
    write_files(tmp_path, **{name: text.format(3.0)})
    assert "has changed since" in archived("old.zip", "out", code=1)
    assert f"{name}, which mine:go reads, has changed" in run("--alg", "mine.py:go", "--runs", 2)
    errors = second_errors(tmp_path / "out")
    assert errors.pop("mine:go") == 3 and list(errors.values()) == [2]
    assert archived("new.zip", "out")[name] == text.format(3.0).encode()
    write_files(tmp_path, **{name: text.format(2)})
    assert "0 runs to make" in run("--alg", "mine.py:go", "--runs", 2)


def test_a_file_elsewhere_counts_and_study_json_names_no_folder(
    run, tmp_path, tmp_path_factory, no_replays
):
    data = tmp_path_factory.mktemp("private") / "value"
    write_files(tmp_path, mine_py=LATE.format(f"float(open({str(data)!r}).read())"))
    for value, runs in ((2, 2), (2, 0), (3, 2)):
        data.write_text(str(value))
        assert f"{runs} runs to make" in run("--alg", "mine.py:go", "--runs", 2)
    assert "private" not in (tmp_path / "out" / "study.json").read_text()


def test_a_file_that_runs_write_does_not_count(run, tmp_path):
    code = """
        import os, pathlib
        def go(p, rng):
            count = pathlib.Path("count")
            count.write_text(count.read_text() + "x")
            os.system(f"echo {p.name} > output")
            open("output").read()
            p([2])
    """
    write_files(tmp_path, mine_py=code, count="")
    assert "has read" not in run("--alg", "mine.py:go", "--runs", 2)
    assert "0 runs to make" in run("--alg", "mine.py:go", "--runs", 2)


def test_a_suites_file_counts_although_no_probe_shows_its_change(run, tmp_path):
    suite = LINE.replace("x[0]", "x[0] + (x[0] == 7 and float(open('fine').read()))")
    write_files(tmp_path, line_py=suite, fine="1", mine_py="def go(p, rng): p([7]), p([0])")
    assert "line:suite has read fine" in run("--alg", "mine.py:go")
    write_files(tmp_path, fine="2")
    assert "fine, which line:suite reads, has changed" in run("--alg", "de", code=1)
    run("--alg", "mine.py:go,de", out="other")
    assert "has other ./fine" in invoke("stats", "out", "other", code=1)


def test_two_studies_with_other_data_are_two_revisions_and_stats_asks(run, tmp_path):
    for value, seed in ((2, 1), (3, 2)):
        write_files(tmp_path, mine_py=SETTINGS, **{"settings.json": str(value)})
        run("--alg", "mine.py:go", "--runs", 2, "--seed", seed, out=f"with{value}")
    assert malsbench.load("with2", "with3")["algorithm"].str.contains("@").all()
    offers = re.findall(r"^  malsbench (.*)", invoke("stats", "with2", "with3", code=1), re.M)
    means = [
        malsbench.compare("with2", "with3", rename=shlex.split(offer)[-1]).analysis.cells.set_index(
            "algorithm"
        )["mean"]["mine:go"]
        for offer in offers
    ]
    assert means == [1.5, 2]


def test_a_superseded_revision_never_has_the_plain_name(run, tmp_path):
    for value, out in ((2, "both"), (3, "both"), (2, "old")):
        write_files(tmp_path, m_py=f"def go(p, rng): p([{value}])")
        run("--alg", "m.py:go", out=out)
    assert set(malsbench.load("both", "old").query("algorithm == 'm:go'")["error"]) == {3}


@pytest.mark.usefixtures("no_replays")
def test_a_script_counts_with_all_the_files_of_its_language(run, tmp_path):
    need("octave")
    shutil.copy(ROOT / "examples" / "programs" / "malsbench_connect.m", tmp_path)
    script = "addpath('lib'); problem = malsbench_connect(); problem.evaluate(start());"
    for value, runs in ((2, 1), (2, 0), (3, 1)):
        helper = f"function x = start()\n x = {value};\nend"
        write_files(tmp_path, **{"go.m": script, "lib__start.m": helper})
        assert f"{runs} runs to make" in run("--program", "mine=octave go.m")
    write_files(tmp_path, **{"other.m": "1;"})
    assert "0 runs to make" in run("--program", "mine=octave go.m", "--harmless")
    assert errors_by_label(tmp_path / "out")["mine"] == 3


def test_numbas_own_cache_does_not_outlive_a_change(run, tmp_path):
    code = """
        import numba, numpy as np
        from helper import value
        @numba.njit(cache=True)
        def start(): return np.array([value()])
        def go(p, rng): p(start())
    """
    write_files(tmp_path, mine_py=code)
    for value in (2.0, 3.0):
        write_files(tmp_path, helper_py=f"import numba\n@numba.njit\ndef value(): return {value}")
        run("--alg", "mine.py:go")
    assert errors_by_label(tmp_path / "out")["mine:go"] == 3


def test_a_librarys_global_is_its_own(run, tmp_path):
    need("g++")
    source = """
        #include "malsbench.h"
        double step = 2.5;
        int main() { malsbench_problem p = malsbench_connect(); malsbench_evaluate(&p, &step); }
    """
    write_files(tmp_path, **{"go.cpp": source})
    include = f"-I{ROOT / 'examples' / 'programs'}"
    subprocess.run(["g++", "-O3", "-shared", "-fPIC", include, "go.cpp", "-o", "go.so"], check=True)
    run("--program", "mine=./go.so")
    assert errors_by_label(tmp_path / "out") == {"mine": 2.5}


@numba.njit(parallel=True)
def in_prange(problem, rng):
    while True:
        for i in numba.prange(problem.dim):
            problem(problem.upper + i)


@numba.njit
def careful(problem, x):
    try:
        return problem(x)
    except Exception:
        return 0.0


@numba.njit
def through_a_helper(problem, rng):
    while True:
        careful(problem, problem.upper)


@numba.njit
def beside_try(problem, rng):
    try:
        share = 1 / problem.dim
    except Exception:
        share = 0.0
    problem(problem.upper * share)


def test_compiled_code_that_would_lose_our_errors_is_refused():
    for method, place in (
        (in_prange, "`prange` in in_prange"),
        (through_a_helper, "`try` in careful"),
    ):
        with pytest.raises(malsbench.InputError, match=place):
            malsbench.minimize(sum, [(0, 1)] * 2, method)
    assert malsbench.minimize(sum, [(0, 1)] * 2, beside_try).fun == 1


def test_torch_is_seeded_as_soon_as_it_is_imported(run, tmp_path):
    """A stand-in has PyTorch's one habit that matters: until it is seeded, it draws anything."""
    write_files(
        tmp_path,
        **{
            "torch__init.txt": "from torch.random import rand",
            "torch__random_py": "import random\ng = random.Random()\n"
            "manual_seed, rand = g.seed, g.random",
        },
        mine_py="import torch\nWEIGHT = torch.rand()\ndef go(p, rng): p([WEIGHT])",
    )
    (tmp_path / "torch" / "init.txt").rename(tmp_path / "torch" / "__init__.py")
    run("--alg", "mine.py:go", "--runs", 2)
    assert {x[0] for x in stored_errors(tmp_path / "out").values()} == {0.8444218515250481}


SAVES = """
    import time
    def go(p, rng):
        try:
            while True:
                p([2])
        finally:
            with open("saved", "w", 1) as file:
                print("first", file=file)
                time.sleep({})
                print("second", file=file)
"""


def test_a_run_may_take_its_time_to_save_its_files(run, tmp_path, monkeypatch):
    monkeypatch.setattr("malsbench.study.plan.STALL_SECONDS", 1.0)
    write_files(tmp_path, mine_py=SAVES.format(4))
    assert "Stalled: mine:go" in run("--alg", "mine.py:go")
    assert (tmp_path / "saved").read_text() == "first\nsecond\n"


def test_the_timeout_ends_that_wait_and_the_run_counts(run, tmp_path):
    write_files(tmp_path, mine_py=SAVES.format(1000))
    assert "The run counts" in run("--alg", "mine.py:go", "--timeout", 1.5)
    assert [row.status for row in read_study(tmp_path / "out").rows.values()] == ["ok"]


def test_an_export_changes_nothing_and_has_the_timeout(run, tmp_path):
    code = "log = open('log', 'w')\ndef go(p, rng): print(p([{}]), file=log)"
    for value in (2, 3):
        write_files(tmp_path, mine_py=code.format(value))
        run("--alg", "mine.py:go", "--timeout", 77)
    files = archived("study.zip", "out")
    assert (tmp_path / "log").read_text() == "3.0\n" and b"timeout = 77" in files["study.toml"]
    write_files(tmp_path, mine_py=code.format(4))  # an earlier revision does not end the check
    assert "has changed since" in archived("changed.zip", "out", code=1)


def test_an_export_refuses_to_overwrite_a_file_by_its_absolute_path(run, tmp_path):
    log = tmp_path / "log"
    write_files(
        tmp_path, mine_py=f"log = open({str(log)!r}, 'w')\ndef go(p, rng): print(p([2]), file=log)"
    )
    run("--alg", "mine.py:go")
    said = command("export", "out", "--format", "archive", "--out", "study.zip", code=1)
    assert "changes nothing" in said and log.read_text() == "2.0\n"
