"""A user's algorithm under `numba.njit`."""

import numba
import numpy as np
import pytest

import malsbench
from malsbench.store.stored import read_study
from malsbench.study import estimate
from tests.helpers import ROOT, everything_in, invoke, sphere, stored_errors, write_files

SMALL = "--dim", 8, "--func", "1,4", "--runs", 2, "--evals", 900, "--jobs", 1
EVERYTHING = """
import numba
@numba.njit
def helper(problem, x):
    return problem(x)
@numba.njit
def search(problem, rng, step=0.1, greedy=True):
    errors = problem(rng.uniform(-1, 1, (5, problem.dim)))
    x = (problem.lower + problem.upper) / 2
    problem([0.5] * problem.dim)
    problem((x.repeat(2) + 1)[::2])
    while True:
        best, left = problem.best_error, 1 - problem.evaluations / problem.max_evals
        trial = x + step * left * rng.normal(0, 1, problem.dim)
        if helper(problem, trial) < best or not greedy:
            x = trial
        problem.log(left=left, first=errors[0])
"""


def in_both_forms(folder, source, *flags):
    """All that is stored of a study, first with the decorators and then without them."""
    found = []
    for form, text in (("compiled", source), ("plain", source.replace("@numba.njit", ""))):
        write_files(folder / form, mine_py=text)
        alg, out = f"{folder / form / 'mine.py'}:search", folder / form / "out"
        invoke("run", "--alg", alg, *SMALL, *flags, "--keep-points", "--out", out)
        found.append((everything_in(out), malsbench.load(out, logs=True).to_dict()))
    return found


def test_the_example_gives_the_same_results_in_both_forms(tmp_path):
    compiled, plain = in_both_forms(tmp_path, (ROOT / "examples" / "compiled_de.py").read_text())
    assert compiled == plain and len({run[0][0] for run in plain[0].values()}) == 4


def test_all_of_problem_works_in_compiled_code(tmp_path):
    compiled, plain = in_both_forms(tmp_path, EVERYTHING, "--grid", "step=0.1,0.2")
    assert compiled == plain and set(plain[1]["name"].values()) == {"left", "first"}


def run_body(folder, body, *flags, code=1):
    source = f"import numba\n@numba.njit\ndef search(problem, rng):\n    {body}\n"
    write_files(folder, mine_py=source)
    alg = f"{folder / 'mine.py'}:search"
    return invoke("run", "--alg", alg, *SMALL, *flags, "--out", folder / "out", code=code)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("problem(problem.upper * 2)", "outside the bounds"),
        ("problem(problem.upper[1:])", "problem takes 8 numbers"),
        ("problem.upper[0] = 1e9; problem(problem.upper)", "outside the bounds"),
    ],
)
def test_every_call_is_checked(tmp_path, body, message):
    assert message in run_body(tmp_path, body)


@pytest.mark.parametrize("body", ["open('file')", "problem.tally"])
def test_what_numba_cannot_compile_is_said_once_before_any_run(tmp_path, body):
    printed = run_body(tmp_path, body)
    assert printed.count("numba cannot compile") == 1 and "line 4" in printed
    assert not (tmp_path / "out").exists()


def test_debug_runs_the_python_form(tmp_path):
    assert "'a': 1" in run_body(
        tmp_path, "print({'a': 1, 2: problem(problem.upper)})", "--debug", code=0
    )


def test_a_loop_without_calls_meets_the_timeout(tmp_path):
    body = "problem(problem.upper)\n    while rng.random() < 2: pass"
    run_body(tmp_path, body, "--func", 1, "--runs", 1, "--timeout", 1)
    assert {row.status for row in read_study(tmp_path / "out").rows.values()} == {"failed"}
    assert all(row[1] == 1 and row[0] < np.inf for row in stored_errors(tmp_path / "out").values())


@numba.njit
def sample(problem, rng, share=1.0):
    while True:
        problem(share * problem.upper * rng.random(problem.dim))


def test_it_works_with_minimize_and_an_objective_in_python():
    flags = {"max_evals": 500, "rng": 1, "options": {"share": 0.5}}
    compiled = malsbench.minimize(sphere, [(-1, 1)] * 3, sample, **flags)
    plain = malsbench.minimize(sphere, [(-1, 1)] * 3, sample.py_func, **flags)
    assert (compiled.fun, compiled.nfev, compiled.nit) == (plain.fun, 500, plain.nit)
    assert malsbench.minimize(sphere, [(-1, 1)] * 3, sample, callback=lambda x: True).nfev == 30
    with pytest.raises(ZeroDivisionError):
        malsbench.minimize(lambda x: 1 / 0, [(-1, 1)] * 3, sample)
    with pytest.raises(ValueError, match="outside the bounds"):
        malsbench.minimize(sphere, [(-1, 1)] * 3, sample, options={"share": 9.0})


def test_it_works_with_tune_and_a_suite_in_python(tmp_path):
    def suite(dim):
        return [malsbench.Function(name, lambda x: x @ x, [(-1, 1)] * dim) for name in "ab"]

    flags = {"suite": suite, "dim": 2, "evals": 50, "runs": 2, "trials": 3, "out": tmp_path}
    assert malsbench.tune(sample, ranges={"share": "0.01:0.1"}, **flags).best["share"] <= 0.1


def test_a_dry_run_mentions_numba_only_for_an_algorithm_in_python(tmp_path, monkeypatch):
    monkeypatch.setattr(estimate, "_LONG_SECONDS", 0)
    source = (ROOT / "examples" / "compiled_de.py").read_text()
    write_files(tmp_path, quick_py=source, slow_py=source.replace("@numba.njit", ""))
    for name, count in (("slow", 1), ("quick", 0)):
        flags = "--alg", f"{tmp_path / name}.py:search", "--dim", 50, "--func", 1, "--dry-run"
        assert invoke("run", *flags, "--out", tmp_path / "out").count("numba.njit") == count
