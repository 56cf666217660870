"""`malsbench run`: planning, the store, and users' algorithms."""

import json
import math
import shutil
import statistics

import pandas as pd
import pytest

from malsbench.numerics.summary import describe_errors
from malsbench.store.stored import read_study
from malsbench.study.config import load_parts
from malsbench.study.config_file import SHIPPED
from malsbench.study.plan import plan
from tests.helpers import ROOT, invoke, malsbench, stored_errors

SMALL = ["run", "--alg", "ma-ssw,de", "--dim", "8,9", "--func", "1,f12", "--runs", 2, "--jobs", 1]


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    assert "Mean error of 2 runs" in invoke(*SMALL, "--out", folder)
    return folder


@pytest.fixture
def study(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "study")


def test_the_files_of_a_study(finished):
    runs, errors = (pd.read_csv(finished / name) for name in ("runs.csv", "errors.csv"))
    assert list(runs)[:7] == [
        "algorithm",
        "function",
        "dim",
        "run",
        "error",
        "evaluations",
        "seconds",
    ]
    assert list(errors) == [
        "algorithm",
        "function",
        "dim",
        "runs",
        "mean",
        "median",
        "min",
        "max",
        "std",
    ]
    assert runs["run"].tolist() == [1] * 8 + [2] * 8
    assert ((runs["evaluations"] < 5000 * runs["dim"]) == (runs["error"] < 1e-14)).all()
    assert (runs["error"] < 1e-14).any()
    assert ((runs["ls_seconds"] > 0) == (runs["algorithm"] == "ma-ssw")).all()
    history = runs.filter(like="error_at").assign(last=runs["error"])
    assert (history.diff(axis=1).fillna(0) <= 0).all(axis=None)
    assert (finished / "errors-de.csv").read_text().startswith("function,8,9\nf1,0.0,0.0\nf12,")
    manifest = json.loads((finished / "study.json").read_text())
    assert manifest["format"] == 6 and manifest["algorithms"]["de"]["parameters"]["weight"] == 0.5


def test_summaries_neither_overflow_nor_differ_from_the_library():
    errors = [1e302, 3e302, 8e302]
    expected = 3, statistics.mean(errors), 3e302, 1e302, 8e302, statistics.stdev(errors)
    assert describe_errors(errors) == pytest.approx(expected)
    assert math.isnan(describe_errors([1.0])[-1])


def test_a_study_extends_and_runs_do_not_depend_on_their_company(study, tmp_path):
    before = (study / "runs.csv").read_text()
    assert "0 runs to make, 16 already done" in invoke(*SMALL, "--out", study)
    assert "8 of 24 runs are left" in invoke(*SMALL, "--runs", 3, "--out", study, "--dry-run")
    assert (study / "runs.csv").read_text() == before
    assert "8 runs to make" in invoke(*SMALL, "--runs", 3, "--out", study)
    assert (study / "runs.csv").read_text().startswith(before)
    invoke("run", "--alg", "DE", "--dim", 9, "--func", 12, "--runs", 3, "--out", tmp_path / "alone")
    assert stored_errors(tmp_path / "alone").items() < stored_errors(study).items()


@pytest.mark.parametrize("cut", [1, 2, 9, 100])
def test_a_torn_last_line_is_never_read_as_a_run(study, finished, cut):
    path = study / "runs.csv"
    path.write_bytes(path.read_bytes()[:-cut])
    assert len(read_study(study).rows) == (16 if cut == 1 else 15)
    invoke(*SMALL, "--out", study)
    assert stored_errors(study) == stored_errors(finished)


def test_a_study_that_a_spreadsheet_saved_goes_on(study, finished):
    lines = (study / "runs.csv").read_text().replace(",", ";").replace(".", ",").splitlines()
    (study / "runs.csv").write_text("\r\n".join(lines[:-1]), "utf-8-sig")
    invoke(*SMALL, "--out", study)
    assert stored_errors(study) == stored_errors(finished)


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("study.json", '"format": 6', '"format": 7', "Upgrade malsbench"),
        ("study.json", '"seed": 0', '"seed": 4', "seed = 4, not 0"),
        ("study.json", '"protocol"', '"x"', "damaged"),
        ("study.json", '"seed": 0', '"seed": -1', "study.json is damaged"),
        ("runs.csv", "de,f1,8,1,", "de,f1,8,x,", "line 4 is damaged"),
    ],
)
def test_a_folder_that_does_not_fit_is_left_alone(study, file, old, new, message):
    (study / file).write_text((study / file).read_text().replace(old, new))
    before = {path: path.read_bytes() for path in study.glob("[!.]*")}
    assert message in invoke(*SMALL, "--out", study, code=1)
    assert before == {path: path.read_bytes() for path in study.glob("[!.]*")}


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--alg ma-sww", "Did you mean ma-sw"),
        ("--alg de --set ls_share=0.5", "Unknown parameter 'ls_share'"),
        ("--set ls_shar=0.5", "Did you mean ls_share"),
        ("--set ls_share=2", "ls_share must be a number from"),
        ("--set ls_share=nan", "ls_share must be a number from"),
        ("--set ls_share", "NAME=VALUE"),
        ("--func 20", "f1 to f19"),
        ("--func 9-3", "3-9"),
        ("--func rastrigen", "Did you mean rastrigin"),
        ("--dim 7", "from 8 to 100000"),
        ("--dim 1e3", "not a dimension"),
        ("--alg ma-cma --dim 20000", "stop at D = 10000"),
        ("--runs 0", "runs must be"),
        ("--seed -1", "seed must be"),
        ("--runs 10000 --alg de,chc", "the limit is 1,000,000"),
        ("--config quik", "Did you mean quick"),
        ("--config none.toml", "Cannot read none.toml"),
        ("--shifts none.csv", "Cannot read none.csv"),
        ("--alg none.py:f", "Cannot read none.py"),
        ("--alg no.such.module:f", "No module named"),
        ("--alg math:sqrt", "must take two arguments"),
    ],
)
def test_bad_input_is_refused_before_any_work(tmp_path, flags, message):
    assert message in invoke("run", *flags.split(), "--out", tmp_path / "out", code=1)
    assert not any(tmp_path.iterdir())


def test_an_unwritable_folder(tmp_path):
    (tmp_path / "file").touch()
    assert "Cannot write to" in invoke("run", "--out", tmp_path / "file" / "out", code=1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("alg = de", "not valid TOML"),
        ("dims = [50]", "Did you mean dim"),
        ("runs = 2.5", "runs must be a whole number"),
        ("set = 3", "set must be a table"),
        ("alg = []", "alg is empty"),
        ('early_stop = "no"', "true or false"),
        ('folder = "../up"', "plain name"),
        ("[[part]]\nseed = 1\n[[part]]\nseed = 2", "folder of its own"),
        ("", "It is empty"),
        pytest.param("#" * 1_000_001, "limit of 1 MB", id="huge"),
    ],
)
def test_bad_configs(tmp_path, text, message):
    (tmp_path / "c.toml").write_text(text)
    assert message in invoke("run", "--config", tmp_path / "c.toml", "--dry-run", code=1)


def planned(config, **flags):
    studies = plan(load_parts(config, flags), ROOT)
    return {(study.folder.name, *key) for study in studies for key in study.runs}


def test_flags_narrow_or_override_a_config():
    narrowed = planned("paper", alg=["ma-cma"], dim=["1000"], func=["4"], runs=3)
    assert narrowed == {("timing", "ma-cma", "f4", 1000, 1)}
    overridden = planned("quick", alg=["chc"], dim=["10"], func=["4"], runs=7)
    assert {key[1:] for key in overridden} == {("chc", "f4", 10, run) for run in range(1, 8)}


def test_a_label_lists_only_what_differs_from_the_default():
    settings = {"ls_share": "0.80", "stretch": "500"}
    labels = {key[1] for key in planned(None, alg=["MA-SSW-Chains,de"], runs=1, set=settings)}
    assert labels == {"ma-ssw[ls_share=0.8]", "de"}


def test_list_shows_parameters_functions_and_configs():
    output = invoke("list")
    assert all(word in output for word in ("ma-de:", "subset_evals", "Rastrigin", *SHIPPED))
    assert all(load_parts(name, {}) for name in SHIPPED)


FAULTY = """
import os

def search(problem, rng):
    if problem.dim == 9:
        1 / 0
    if problem.dim == 10:
        problem(problem.upper + 1)
    if problem.dim == 11:
        os._exit(7)
    while problem.dim == 8:
        try:
            problem(rng.uniform(problem.lower, problem.upper))
        except Exception:
            pass
"""


def test_failed_runs_are_named_and_the_others_go_on(tmp_path):
    (tmp_path / "mine.py").write_text(FAULTY)
    flags = "--func", 1, "--runs", 1, "--evals-per-dim", 5, "--jobs", 1, "--out", "out"
    output = malsbench(
        "run", "--alg", "mine:search", "--dim", "8,9,10,11,12", *flags, code=1, cwd=tmp_path
    )
    assert (
        "mine:search on f1, D = 9, run 1: ZeroDivisionError: division by zero (mine.py, line 6)"
        in output
    )
    assert all(
        text in output
        for text in ("outside the bounds", "exit code 7", "without calling", "4 runs failed")
    )
    rows = read_study(tmp_path / "out").rows.values()
    assert [(x.evaluations, x.status) for x in rows] == [(40, "ok")] + [(0, "failed")] * 4
    assert [row.error for row in rows][1:] == [math.inf] * 4
