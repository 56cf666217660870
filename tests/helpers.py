import importlib.util
import json
import os
import shutil
import subprocess
import sys
import textwrap
import time
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

from malsbench import compare
from malsbench.api.offers import OpenQuestion
from malsbench.cli import main
from malsbench.problem.counting import new_problem
from malsbench.problem.user_objective import UserObjective
from malsbench.sources.gathering import Source, read_sources
from malsbench.store.curves import read_curves, read_points
from malsbench.store.joining import load_for
from malsbench.store.labels import Label
from malsbench.store.manifest import Record
from malsbench.store.protocol import Protocol, Row, RunKey
from malsbench.store.stored import read_study
from malsbench.store.writing import StudyWriter, only_writer
from malsbench.suites.registry import DEFAULT

ROOT = Path(__file__).parent.parent
COMMAND = [sys.executable, "-m", "malsbench"]


def need(*programs):
    """Skip the test without these programs, unless we are in CI, which installs them all."""
    for program in programs:
        if not shutil.which(program):
            stop = pytest.fail if os.environ.get("MALSBENCH_TEST_ALL_TOOLS") else pytest.skip
            stop(f"{program} is not installed")


def need_package(name):
    """Import a peer or an optional library, or else do as `need` does."""
    if not importlib.util.find_spec(name.partition(".")[0]):
        stop = pytest.fail if os.environ.get("MALSBENCH_TEST_ALL_TOOLS") else pytest.skip
        stop(f"{name} is not installed")
    return importlib.import_module(name)


def shared(name, folder="data"):
    """A file that is not ours to ship. In CI, a ../shared that lacks it is a fault."""
    path = ROOT.parent / "shared" / folder / name
    if not path.exists():
        is_fault = os.environ.get("MALSBENCH_TEST_ALL_TOOLS") and (ROOT.parent / "shared").exists()
        (pytest.fail if is_fault else pytest.skip)(f"../shared/{folder}/{name} is absent")
    return path


def malsbench(*args, code=0, **options):
    """Run the real command, and return what it printed."""
    done = subprocess.run(
        [*COMMAND, *map(str, args)], capture_output=True, text=True, timeout=200, **options
    )
    output = done.stdout + done.stderr
    assert done.returncode == code, output
    assert "Traceback" not in output
    return output


class Recorder:
    """An objective that remembers every call."""

    def __init__(self, fun):
        self.fun, self.points, self.values = fun, [], []

    def __call__(self, x):
        self.points.append(x)
        self.values.append(float(self.fun(x)))
        return self.values[-1]


def problem_of(fun, lower, upper, budget, **options):
    lower, upper = np.array(lower, float), np.array(upper, float)
    objective = UserObjective(fun, (), lower, np.arange(len(lower))).objective
    return new_problem(objective, lower, upper, budget, **options)


def sphere(x):
    return float(x @ x)


def rosenbrock(x):
    return float(np.sum(100 * (x[:-1] ** 2 - x[1:]) ** 2 + (x[:-1] - 1) ** 2))


def ellipsoid(x):
    return float(np.logspace(0, 6, len(x)) @ x**2)


def invoke(*args, code=0):
    """Run a command in this process, which is quicker, and return what it printed."""
    result = CliRunner().invoke(main, list(map(str, args)), catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result.output


def stored_errors(folder):
    rows = read_study(folder).rows.values()
    assert (folder / "runs.csv").read_bytes().count(b"\n") <= len(rows) + 1
    return {row.key: (row.error, row.evaluations, row.checkpoints) for row in rows}


def history(error):
    return tuple(error * factor for factor in range(9, 1, -1))


def write_study(folder, errors, revision="1", machine="a", slowness=1, **protocol):
    """A study with made-up errors, given by (algorithm, function number, dim, run)."""
    protocol["solved"] = protocol.get("suite", DEFAULT).solved
    with only_writer(folder):
        writer = StudyWriter(load_for(folder, Protocol(**protocol), {}))
        writer.enter({Label.read(key[0]): Record(revision) for key in errors})
        writer.add_environment(machine, {"cpu": machine, "clock": "wall"})
        for (label, number, dim, run), error in errors.items():
            key, seconds = RunKey(label, f"f{number}", dim, run), dim / 25 * slowness
            spent = writer.study.protocol.budget(dim)
            writer.add(Row(key, error, spent, seconds, seconds / 4, history(error), machine))
    return folder


def as_shipped(folder):
    manifest = json.loads((folder / "study.json").read_text()) | {"shipped": True}
    (folder / "study.json").write_text(json.dumps(manifest))


def graded(labels, dims=(50,), runs=1, functions=range(1, 20)):
    """Errors in which each algorithm is worse than the one before it, on every function."""
    return {
        (label, number, dim, run): (1.0 + place) * number + run / 100
        for place, label in enumerate(labels)
        for number in functions
        for dim in dims
        for run in range(1, runs + 1)
    }


def analysed(*paths, **options):
    return compare(paths, **options).analysis


def read_paths(paths):
    return read_sources([Source(path) for path in paths])


def write_files(folder, **texts):
    """Write files whose names are given with __ for a slash and _py for .py."""
    for name, text in texts.items():
        path = folder / name.replace("__", "/").replace("_py", ".py")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(textwrap.dedent(text), "utf-8")


def errors_by_label(folder):
    """The error of each algorithm, in a study with one run of each."""
    return {key.algorithm: result[0] for key, result in stored_errors(folder).items()}


def everything_in(folder):
    """Each run's row, curve and best point."""
    study = read_study(folder)
    rows = zip(stored_errors(folder).items(), read_curves(study), read_points(study), strict=True)
    return {key: (row, curve.tobytes(), point.tobytes()) for (key, row), curve, point in rows}


def until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


def offers(*paths, **options):
    """The keywords of each answer that a question offers, the likeliest first."""
    with pytest.raises(OpenQuestion, match="Settle it with") as question:
        compare(paths, **options)
    return list(map(keywords_of, question.value.offers))


def keywords_of(offer):
    keywords = {name: True if value is None else value for name, value in offer.answer}
    return keywords | {"column": [value for name, value in offer.answer if name == "column"]}


def account_of(analysis):
    """All that is said of the sources."""
    return " ".join(map(str, [*analysis.sources, *analysis.notes]))
