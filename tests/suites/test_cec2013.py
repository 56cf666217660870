import hashlib
import io
import json
import pickle
import shutil
import tarfile

import numpy as np
import pandas as pd
import pytest

from malsbench import cec2013_function
from malsbench.errors import InputError
from malsbench.suites.cec2013 import data_files, download
from malsbench.suites.cec2013.definition import CEC2013
from malsbench.suites.function import instances_of
from tests.helpers import invoke, shared
from tests.suites.plain_cec2013 import made_up_data, plain_value

DATA = made_up_data()


@pytest.fixture(scope="module")
def instances(cec_folder):
    return instances_of(CEC2013, cec_folder)


@pytest.mark.parametrize("number", CEC2013.functions)
def test_agrees_with_plain_numpy(instances, number):
    f, rng = pickle.loads(pickle.dumps(instances.function(number, 1000))), np.random.default_rng(1)
    assert f.dim == (905 if number in (13, 14) else 1000)
    assert f.optimum is None if number == 14 else f(f.optimum) < 1e-22
    near = DATA[f"F{number}-xopt"][: f.dim]
    for centre, radius in ((0, 1), (0, 0.01), (near, 0.05), (near, 1e-4)):
        x = centre + radius * rng.uniform(f.lower, f.upper)
        assert f(x) == pytest.approx(plain_value(number, DATA, x), rel=1e-9)


def test_agrees_with_the_organisers_values():
    rows = pd.read_csv(shared("cec2013-values.csv"))
    try:
        shifts = data_files.official_data().numbers
    except InputError as error:
        pytest.skip(str(error))
    assert len(rows) == 120
    for row in rows.itertuples():
        f = cec2013_function(row.function)
        centre = shifts[f"F{f.number}-xopt"][: f.dim] if row.around == "shift" else 0
        x = centre + row.r * f.upper * np.sin(row.j * np.arange(1, f.dim + 1))
        assert f(x.clip(f.lower, f.upper)) == pytest.approx(row.value, rel=1e-9)


@pytest.fixture(scope="module")
def archive(cec_folder):
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w:gz", compresslevel=1) as tar:
        tar.add(cec_folder, "cec2013lsgo-2.2/cec2013lsgo/cdatafiles")
    return packed.getvalue()


def test_the_data_are_fetched_checked_and_cached(archive, instances, tmp_path, monkeypatch):
    file = tmp_path / "cec2013lsgo-2.2.tar.gz"
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_FIND_LINKS", str(tmp_path))
    with pytest.raises(InputError, match=r"Cannot download.*--shifts"):
        data_files.official_data()
    file.write_bytes(archive)
    assert instances_of(CEC2013, file).digest == instances.digest
    with pytest.raises(InputError, match="Cannot download"):
        data_files.official_data()
    monkeypatch.setattr(download, "SHA256", hashlib.sha256(archive).hexdigest())
    monkeypatch.setattr(data_files, "_OFFICIAL_DIGEST", instances.digest)
    assert data_files.official_data().official
    (cached,) = (tmp_path / "malsbench").iterdir()
    cached.write_bytes(cached.read_bytes()[:9999])
    assert data_files.official_data().official
    file.unlink()
    assert data_files.official_data().official


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("F4-R25", None, "F4-R25.txt is missing"),
        ("F4-xopt", "1\n2", "has 2 numbers, not 1000"),
        ("F4-w", "1,x", "no finite number"),
        ("F4-p", "1," * 1000, "no permutation"),
        ("F4-s", "900\n" * 7, "no sizes"),
    ],
)
def test_bad_data_are_explained(cec_folder, tmp_path, name, text, message):
    for path in cec_folder.glob("F4-*"):
        shutil.copy(path, tmp_path)
    path = tmp_path / f"{name}.txt"
    path.unlink() if text is None else path.write_text(text)
    with pytest.raises(InputError, match=message):
        cec2013_function(4, shifts=tmp_path)


def test_a_study_has_the_competitions_protocol(cec_folder, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run = "run", "--suite", "CEC2013", "--shifts", cec_folder, "--alg", "de", "--func", "1,13"
    assert "has only D = 1000, not 50" in invoke(*run, "--dim", 50, code=1)
    assert "has f1 to f15" in invoke(*run, "--func", 16, code=1)
    invoke(*run, "--runs", 1, "--evals-per-dim", 2, "--jobs", 1)
    out = tmp_path / "results" / "local-cec2013"
    runs = pd.read_csv(out / "runs.csv")
    assert runs[["dim", "evaluations"]].to_numpy().tolist() == [[1000, 2000]] * 2
    assert json.loads((out / "study.json").read_text())["protocol"]["suite"] == "cec2013"
    assert "suite = cec2013, not soco" in invoke("run", "--out", out, code=1)
