"""`malsbench bias`."""

import numpy as np
import pandas as pd
import pytest

from malsbench import load
from tests.helpers import invoke, write_files

MINE = """
def centre(problem, rng):
    problem((problem.lower + problem.upper) / 2)

def breaks(problem, rng):
    problem(problem.lower)
    assert not problem.name.startswith("f3")
"""


def test_an_algorithm_that_tries_the_centre_is_biased_and_de_is_not(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_files(tmp_path, m_py=MINE)
    flags = "--dim", 10, "--evals", 2000, "--runs", 2, "--jobs", 1
    output = invoke("bias", "--alg", "m.py:centre,de,m.py:breaks", *flags, code=1)
    table = pd.read_csv("bias/bias.csv", index_col="algorithm")
    assert table["biased"][:2].tolist() == [True, False] and table.loc["m:breaks"].isna().all()
    assert "no verdict, since runs have failed" in output

    centred, shifted = (
        load(f"bias/{name}").groupby(["algorithm", "function"])["error"].mean().clip(1e-8)
        for name in ("centred", "shifted")
    )
    assert shifted["m:centre", "f1"] == 10 * 20**2  # a tenth of the range, in each variable
    assert (centred["m:centre"] == 1e-8).all() and len(centred["de"]) == 11
    for name in ("m:centre", "de"):
        expected = np.prod(shifted[name] / centred[name]) ** (1 / 11)
        assert table.loc[name, "ratio"] == pytest.approx(expected)
