"""An archive, in a reviewer's hands."""

import shutil
import sys
import zipfile
from importlib.metadata import version

import pytest

import malsbench
from tests.helpers import ROOT, invoke, stored_errors, write_files
from tests.helpers import malsbench as command

FILES = {
    "mine_py": """
        import joblib
        from parts.steps import draw
        def search(problem, rng, scale=1.0):
            while True:
                problem(draw(problem, rng) * scale)
    """,
    "parts__steps_py": "def draw(problem, rng): return rng.uniform(problem.lower, problem.upper)",
    "problems_py": """
        from pathlib import Path
        from malsbench import Function
        WEIGHT = float(Path(__file__).with_name("weight.txt").read_text())
        def suite(dim):
            return [Function(n, lambda x: WEIGHT * x @ x, [(-1, 1)] * dim) for n in ("a", "b")]
    """,
    "weight.txt": "3",
    "secret.txt": "not the study's",
}
FLAGS = "--suite", "problems.py:suite", "--evals", 50, "--seed", 7, "--jobs", 1, "--out", "study"
FLAGS += "--depends-on", "problems:suite=weight.txt"


@pytest.fixture
def project(tmp_path, monkeypatch):
    write_files(folder := tmp_path / "project", **FILES)
    monkeypatch.chdir(folder)
    invoke("run", "--alg", "mine.py:search[scale=0.5],de", "--dim", "2,3", "--runs", 2, *FLAGS)
    return folder


def export(archive, code=0):
    return invoke("export", "study", "--format", "archive", "--out", archive, code=code)


def test_a_reviewer_gets_the_same_rows_without_the_original_files(project, tmp_path, monkeypatch):
    shutil.copy(ROOT / "examples" / "programs" / "search.py", project)
    invoke("run", "--alg", "search.py:search", "--dim", 2, "--func", "b", "--runs", 3, *FLAGS)
    printed, rows = export(tmp_path / "paper.zip"), stored_errors(project / "study")
    monkeypatch.chdir(tmp_path)
    shutil.rmtree(project)
    with zipfile.ZipFile(tmp_path / "paper.zip") as archive:
        archive.extractall(reviewer := tmp_path / "reviewer")
        for name in archive.namelist():
            assert name in printed and name != "secret.txt"
            assert not any(str(x).encode() in archive.read(name) for x in (tmp_path, sys.prefix))
    assert f"joblib=={version('joblib')}" in (reviewer / "requirements.txt").read_text()
    command("run", "--config", "study.toml", "--out", "again", cwd=reviewer)
    assert stored_errors(reviewer / "again") == rows == stored_errors(reviewer / "results")


@pytest.mark.parametrize("name", ["parts/steps.py", "weight.txt"])
def test_changed_code_is_refused(project, tmp_path, name):
    (project / name).write_text((project / name).read_text() + ("0" if "txt" in name else " / 2"))
    assert "has changed since" in export(tmp_path / "paper.zip", code=1)
    assert not (tmp_path / "paper.zip").exists()


def test_a_data_file_that_was_not_named_is_packed_too(project, tmp_path):
    shutil.rmtree("study")
    invoke("run", "--alg", "de", "--dim", 2, "--runs", 1, *FLAGS[:-2])
    printed = export(tmp_path / "paper.zip")
    assert printed.index("weight.txt") < printed.index("Wrote") and "secret.txt" not in printed


def test_a_notebooks_function_is_named_as_missing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    algorithms = [{"cell": lambda problem, rng: problem(problem.lower)}, "de"]
    malsbench.run(algorithms, dim=8, func=1, runs=1, evals=20, out="study")
    assert "Not packed: cell" in export("paper.zip")
