"""The exports for IOHanalyzer and COCO, as those tools' own readers see them."""

import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import malsbench
from tests.helpers import graded, invoke, need_package, write_files, write_study

BUDGET, TARGETS = 3000, [10.0, 0.1, 1e-3]
WALK = """
import numpy as np
def search(problem, rng):
    x, best, step = np.zeros(problem.dim), np.inf, 1.0
    with open(FOLDER + problem.name, "w", 1) as log:
        while True:
            trial = np.clip(x + step * rng.normal(size=len(x)), -5, 5)
            error = problem(trial)
            print(error, file=log)
            x, best, step = (trial, error, step * 1.3) if error < best else (x, best, step * 0.95)
"""
# Its import would fetch a list of archives, so it gets a process in which no URL opens.
READ_WITH_COCOPP = """
import json, sys, urllib.request
def refuse(*args, **keywords):
    raise urllib.error.URLError("offline")
urllib.request.urlopen = urllib.request.urlretrieve = refuse
from cocopp import pproc
found = {
    one.funcId: [list(one.instancenumbers), list(one.finalfunvals), list(one.detERT(TARGETS))]
    for one in pproc.DataSetList(sys.argv[1])
}
print(json.dumps(found, default=float))
"""


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """A study on BBOB, and the true expected running times, from the algorithm's own notes."""
    need_package("cocoex")
    folder = tmp_path_factory.mktemp("bbob")
    write_files(folder, walk_py=f"FOLDER = {f'{folder}/'!r}" + WALK)
    flags = {"suite": "bbob", "dim": 3, "func": "1,8", "runs": 4, "evals": BUDGET}
    runs = malsbench.run(f"{folder / 'walk.py'}:search", **flags, out=folder / "study")
    times = {}
    for number in (1, 8):
        notes = [np.loadtxt(folder / f"f{number}-d3-run{run}") for run in range(1, 5)]
        for target in TARGETS:
            hits = [np.argmax(errors <= target) + 1 for errors in notes if errors.min() <= target]
            spent = sum(hits) + BUDGET * (4 - len(hits))
            times[number, target] = spent / len(hits) if hits else np.inf
    assert np.isfinite(list(times.values())).sum() > 3
    return folder / "study", runs.sort_values(["function", "run"]), times


def is_at_most_5_percent_late(found, true):
    return true * (1 - 1e-9) <= found <= 1.05 * true + 1


def test_iohinspector_finds_our_errors_and_running_times(study, tmp_path):
    iohinspector, (folder, runs, times) = need_package("iohinspector"), study
    assert "5% late" in invoke("export", folder, "--format", "ioh", "--out", tmp_path)
    manager = iohinspector.DataManager()
    manager.add_folder(str(tmp_path))
    overview = manager.overview.sort(["function_id", "instance"])
    assert overview["best_y"].to_list() == runs["error"].tolist()
    assert overview["evals"].to_list() == runs["evaluations"].tolist()
    data = pd.DataFrame(manager.load(monotonic=True, include_meta_data=True).to_dicts())
    for (number, target), true in times.items():
        own = data[data["function_id"] == number]
        hits = own[own["raw_y"] <= target].groupby("data_id")["evaluations"].min()
        found = (hits.sum() + BUDGET * (4 - len(hits))) / len(hits) if len(hits) else np.inf
        assert is_at_most_5_percent_late(found, true)


def test_cocopp_finds_our_errors_and_running_times(study, tmp_path):
    need_package("six")
    folder, runs, times = study
    invoke("export", folder, "--format", "coco", "--out", tmp_path / "coco")
    script = f"TARGETS = {TARGETS}" + READ_WITH_COCOPP
    command = [sys.executable, "-c", script, tmp_path / "coco"]
    found = json.loads(subprocess.check_output(command, cwd=tmp_path).splitlines()[-1])
    for number in (1, 8):
        instances, errors, expected_times = found[str(number)]
        assert instances == [1, 2, 3, 4]
        assert errors == pytest.approx(runs.query(f"function == 'f{number}'")["error"].tolist())
        for target, time in zip(TARGETS, expected_times, strict=True):
            assert is_at_most_5_percent_late(time, times[number, target])


def test_our_own_reader_gets_the_same_errors_back(study, tmp_path):
    invoke("export", study[0], "--format", "ioh", "--out", tmp_path)
    assert sorted(malsbench.load(tmp_path)["error"]) == sorted(study[1]["error"])


def test_nothing_is_overwritten_and_coco_is_only_for_bbob(tmp_path):
    folder = write_study(tmp_path / "study", graded(["de"], functions=[1]))
    assert "exists already" in invoke("export", folder, "--format", "ioh", "--out", folder, code=1)
    flags = "--format", "coco", "--out", tmp_path / "coco"
    assert "--format ioh" in invoke("export", folder, *flags, code=1)


def test_runs_without_a_finite_value_are_exported_too(tmp_path):
    iohinspector = need_package("iohinspector")
    errors = {("de", 1, 50, run): run if run in (2, 5, 6) else np.inf for run in range(1, 11)}
    study, out = write_study(tmp_path / "study", errors), tmp_path / "ioh"
    assert "7 runs found no finite" in invoke("export", study, "--format", "ioh", "--out", out)
    manager = iohinspector.DataManager()
    manager.add_folder(str(out))
    assert len(manager.overview) == manager.load(monotonic=True)["data_id"].n_unique() == 10
    assert malsbench.load(out)["error"].tolist() == list(errors.values())
