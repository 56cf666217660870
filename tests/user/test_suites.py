"""Studies on the user's own problems."""

import json
import runpy

import numpy as np
import pandas as pd
import pytest

import malsbench
from malsbench.algorithms.registry import REGISTRY
from malsbench.errors import InputError
from tests.helpers import ROOT, invoke, write_files

NAMES = ["=1+1", "a, b <i>$x_", "NA", "007"]
PROBLEMS = f"""
import numba
import numpy as np
import malsbench

def suite(dim):
    compiled = numba.njit(lambda x: np.sum((x - 1) ** 2) + 7)
    return [
        malsbench.Function({NAMES[0]!r}, compiled, [(-5, 5)] * dim, minimum=7),
        malsbench.Function({NAMES[1]!r}, lambda x: x @ x - 3, [(-1, 1), (2, 2), (0, 100)]),
        malsbench.Function({NAMES[2]!r}, lambda x: 1e-20 * x[0], [(1, 2)] * dim),
        malsbench.Function({NAMES[3]!r}, lambda x: x[0] if x[0] > 0.9 else np.nan, [(0, 1)]),
    ]
"""
FLAGS = {"dim": [2, 3], "runs": 2, "evals_per_dim": 400, "jobs": 1, "keep_points": True}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("own")
    write_files(folder, problems_py=PROBLEMS)
    algorithms = ["de", "ma-de", f"{ROOT}/examples/coordinates.py:search"]
    malsbench.run(algorithms, suite=f"{folder}/problems.py:suite", out=folder / "out", **FLAGS)
    return folder


def test_a_point_gives_its_error_and_a_curve_ends_at_it(study):
    suite = runpy.run_path(str(study / "problems.py"))["suite"]
    functions = {(f.name, dim): f for dim in (2, 3) for f in suite(dim)}
    runs = malsbench.load(study / "out", points=True)
    assert len(runs) == 48
    for run in runs.itertuples():
        function = functions[run.function, run.dim]
        assert function.fun(run.x) - (function.minimum or 0) == run.error
        assert run.evaluations == 400 * run.dim
    key = ["algorithm", "function", "dim", "run"]
    curves = malsbench.load(study / "out", curves=True).groupby(key, sort=False)
    ends = curves[["evaluations", "error"]].last().to_numpy()
    assert (ends == runs[["evaluations", "error"]].to_numpy()).all()
    assert curves["error"].is_monotonic_decreasing.all()
    assert list(pd.read_csv(study / "out" / "curves.csv")) == [*key, "evaluations", "error"]


def test_the_report_needs_none_of_the_code_and_keeps_names_and_values(study, tmp_path):
    write_files(tmp_path, problems_py="raise SystemExit")
    results = malsbench.compare(study / "out", solved=1e-8)
    table = results.per_function.query("dim == 2 and algorithm == 'ma-de'")
    assert table["function"].tolist() == NAMES
    assert table["mean"].tolist() == pytest.approx([0, 1, 1e-20, 0.9], rel=0.02, abs=0)
    page = results.write(tmp_path).read_text("utf-8")
    assert "a, b &lt;i&gt;$x_" in page and "<i>" not in page
    assert (
        malsbench.compare(study / "out", func=[NAMES[1], 4]).per_function["function"].nunique() == 2
    )
    assert malsbench.compare(malsbench.load(study / "out")).ranks.equals(
        malsbench.compare(study / "out").ranks
    )
    manifest = json.loads((study / "out" / "study.json").read_text())
    assert [one["variables"] for one in manifest["problems"]["2"]] == [2, 3, 2, 1]


def test_it_resumes_and_is_listed(study):
    flags = "--suite", f"{study}/problems.py:suite", "--dim", 2, "--runs", 2, "--evals-per-dim", 400
    chosen = "--func", NAMES[1], "--func", "1,3", "--alg", "de", "--out", study / "out"
    assert "0 runs to make, 6 already done" in invoke("run", *flags, *chosen)
    assert "[-1, 100]" in invoke("list", study / "problems.py")


def test_a_changed_problem_is_never_pooled(tmp_path):
    text = "import malsbench\ndef suite(dim): return [malsbench.Function('a', sum, [(0, 1)])]\n"
    flags = "run", "--suite", f"{tmp_path}/p.py:suite", "--dim", 1, "--runs", 1, "--alg", "de"
    write_files(tmp_path, p_py=text)
    invoke(*flags, "--out", tmp_path / "out")
    write_files(tmp_path, p_py=text + "x = 1")
    assert "add --harmless" in invoke(*flags, "--out", tmp_path / "out", code=1)
    assert "0 runs to make" in invoke(*flags, "--out", tmp_path / "out", "--harmless")
    write_files(tmp_path, p_py=text.replace("(0, 1)", "(0, 2)"))
    assert "other bounds" in invoke(*flags, "--out", tmp_path / "out", "--harmless", code=1)


@pytest.mark.parametrize(
    ("returned", "message"),
    [
        ("[F('a', sum, [(1, 0)])]", "a: The bounds of variable 0 (x[0]) are reversed"),
        ("[F('a', 5, [(0, 1)])]", "must be a function"),
        ("[F('', sum, [(0, 1)])]", "name must be one line"),
        ("[F('a', sum, [(0, 1)], 'low')]", "finite number or None"),
        ("[F('a', sum, [(0, 1)]), F('A', sum, [(0, 1)])]", "two functions called A"),
        ("[sum]", "must return a list"),
        ("[F('a', sum, [(np.random.default_rng().random(), 1)])]", "Give a seed"),
    ],
)
def test_a_wrong_definition_is_refused_before_any_run(tmp_path, returned, message):
    head = "import numpy as np\nfrom malsbench import Function as F\n"
    write_files(tmp_path, p_py=f"{head}def suite(dim): return {returned}")
    flags = "--suite", f"{tmp_path}/p.py:suite", "--dim", 2, "--out", tmp_path / "out"
    assert message in invoke("run", *flags, code=1) and not (tmp_path / "out").exists()


def test_an_objective_that_fails_is_named_and_the_others_go_on(tmp_path):
    def suite(dim):
        objectives = {"good": sum, "raises": lambda x: 1 // 0, "void": lambda x: np.inf}
        return [malsbench.Function(name, fun, [(0, 1)] * dim) for name, fun in objectives.items()]

    def search(problem, rng):
        problem(problem.lower)

    flags = {"dim": 2, "runs": 1, "evals_per_dim": 5, "jobs": 1, "out": tmp_path}
    with pytest.raises(InputError, match=r"2 runs failed.*function raises failed: ZeroDivision"):
        malsbench.run(["de", search], suite=suite, **flags)
    runs = malsbench.load(tmp_path).set_index("function").sort_index()
    assert runs["status"].tolist() == ["ok", "ok", "failed", "failed", "ok", "ok"]
    assert np.isinf(runs["error"]).tolist() == [False] * 2 + [True] * 4


def test_every_algorithm_runs_on_the_example_of_real_problems(tmp_path):
    flags = {"dim": 6, "runs": 1, "evals_per_dim": 300, "jobs": 1, "out": tmp_path}
    runs = malsbench.run(list(REGISTRY), suite=f"{ROOT}/examples/problems.py:suite", **flags)
    best = runs.groupby("function")["error"].min()
    assert len(runs) == 2 * len(REGISTRY) and best["peak-fit"] < 1e-4
    assert best["lennard-jones"] == pytest.approx(-1)  # two atoms at rest
