"""cec2010-values.csv holds values of the organisers' MATLAB code, computed under Octave."""

import doctest
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from malsbench import cec2010_function
from malsbench.suites.cec2010 import function
from malsbench.suites.cec2010.data import data_of
from tests.helpers import invoke

VALUES = pd.read_csv(Path(__file__).with_name("cec2010-values.csv"))


@pytest.mark.parametrize("number", range(1, 21))
def test_it_agrees_with_the_organisers_and_is_0_at_its_optimum(number):
    f = pickle.loads(pickle.dumps(cec2010_function(number)))
    rows = VALUES[VALUES["function"] == f"f{number}"]
    assert len(rows) >= 4 and 0 <= f(f.optimum) < 1e-18
    for row in rows.itertuples():
        centre = data_of(number).shift if row.around == "shift" else 0
        x = centre + row.r * f.upper * np.sin(row.j * np.arange(1, f.dim + 1))
        assert f(x.clip(f.lower, f.upper)) == pytest.approx(row.value, rel=1e-9)


@pytest.mark.parametrize("number", [1, 5, 7, 11, 13, 17, 18, 19])
def test_remembered_parts_change_no_bit(number):
    f, rng = cec2010_function(number), np.random.default_rng(number)
    x = rng.uniform(f.lower, f.upper)
    for count in (0, 1, 1, 3, 40, 1):
        x[rng.choice(f.dim, count)] = rng.uniform(-1, 1, count)
        assert f(x) == cec2010_function(number)(x)


def test_the_example_and_a_study(tmp_path):
    assert doctest.testmod(function) == (0, 2)
    flags = "run", "--suite", "CEC-2010", "--func", 13, "--runs", 1, "--evals-per-dim", 2
    assert "Leave out --shifts" in invoke(*flags, "--shifts", tmp_path, code=1)
    invoke(*flags, "--alg", "de,cso", "--jobs", 1, "--out", tmp_path)
    assert pd.read_csv(tmp_path / "runs.csv")["evaluations"].tolist() == [2000, 2000]
