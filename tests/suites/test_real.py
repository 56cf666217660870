"""The real problems, against values that were computed independently of this code."""

import doctest
import math

import numpy as np
import pytest

import malsbench
from malsbench import real_function, soco_function
from malsbench.suites.real import function
from tests.helpers import invoke

# The dimension, and the values at x = lower + (upper − lower) · frac(i · step), for two steps
STEPS = (math.sqrt(5) - 1) / 2, math.sqrt(2)
PROBES = {
    "torsion": (100, 3.81392849664, 3.75092699044),
    "lq-control": (120, 364.827553926, 331.767760290),
    "lennard-jones": (114, 75335643168.7, 6.37282477073e15),
    "morse": (90, 414298.451421, 189067.627448),
    "thomson": (120, 2919.50931551, 3403.16405456),
    "sensors": (100, 53.5333422038, 46.7242045636),
    "spirals": (65, 1.99999999934, 1.93934444333),
    "swing-up": (100, 30.1879764012, 30.2318612120),
    "packing": (100, -0.0186048526848, -0.00714267493639),
    "radar": (60, 19.9436306102, 23.1497833805),
}


@pytest.mark.parametrize("name", PROBES)
def test_the_probes(name):
    f, (dim, *expected) = real_function(name), PROBES[name]
    points = f.lower + (f.upper - f.lower) * (np.outer(STEPS, np.arange(1, dim + 1)) % 1)
    assert f(points) + (f.best_known or 0) == pytest.approx(expected, rel=1e-10, abs=0)
    assert np.isfinite(f([f.lower, f.upper, (f.lower + f.upper) / 2])).all()


def test_the_example():
    assert doctest.testmod(function) == (0, 2)


def test_a_batch_gives_the_values_of_its_rows():
    f = soco_function(1, 9)
    points = np.random.default_rng(0).uniform(-9, 9, (4, 9))
    assert f(points) == pytest.approx(((points - f.optimum) ** 2).sum(axis=1))


def test_a_study_ranks_problems_of_different_dimensions_together(tmp_path):
    flags = "run", "--suite", "real", "--evals-per-dim", 2, "--runs", 1, "--out", tmp_path
    assert "one dimension of its own" in invoke(*flags, "--dim", 50, code=1)
    invoke(*flags, "--alg", "de,basin-hopping,lbfgs-restart", "--jobs", 1)
    runs = malsbench.load(tmp_path)
    assert runs["dim"].tolist() == [PROBES[name][0] for name in runs["function"]]
    assert (runs["evaluations"] == 2 * runs["dim"]).all()
    assert [one.functions for one in malsbench.compare(tmp_path).analysis.main] == [10]
    (tmp_path / "curves.csv").unlink()  # as in the shipped study, which has only checkpoints
    assert malsbench.compare(tmp_path).write(tmp_path / "report").exists()

    table = (tmp_path / "runs.csv").read_text()
    error = runs.query("algorithm == 'de' and function == 'morse'")["error"].item()
    (tmp_path / "runs.csv").write_text(table.replace(repr(error), "-0.5"))
    results = malsbench.compare(tmp_path)
    assert results.per_function["mean"].min() == -0.5
    assert any("best known" in note and "morse" in note for note in results.notes)
