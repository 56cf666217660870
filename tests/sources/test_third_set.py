"""Documents with several tables, named formats, and tables whose values raise a doubt."""

import json
import shlex
import shutil

import numpy as np
import pytest

from malsbench import load
from malsbench.api.offers import OpenQuestion
from tests.helpers import account_of, analysed, invoke, offers
from tests.sources.test_forms import TABLES

THIRD = TABLES / "third"
EXPECTED = json.loads((THIRD / "expected.json").read_text())


def ranks(path, **options):
    (*_, last) = (x for x in analysed(path, **options).main if x.group == "all")
    return last.ranks.to_dict()


@pytest.mark.parametrize("name", EXPECTED)
def test_the_sample_files_are_read_rightly_or_the_first_offer_is_right(name):
    case, path = EXPECTED[name], THIRD / name
    options = {"maximize": True} if case["flags"] else {}
    try:
        found = ranks(path, **options)
    except OpenQuestion:
        assert case["needs"] == "read or ask"
        found = ranks(path, **options | offers(path, **options)[0])
    assert found == pytest.approx(case["ranks"], abs=1e-3)


def test_the_tables_of_a_document_are_listed_and_the_offered_command_works(tmp_path):
    output = invoke("stats", THIRD / "readme_two_studies.md", "--out", tmp_path, code=1)
    assert "\n  1. " in output and "\n  2. " in output
    command = next(line for line in output.splitlines() if line.startswith("  malsbench"))
    assert "--table" in command and "left out the table" in invoke(*shlex.split(command)[1:])


def test_job_folders_are_pooled_from_a_zip_archive_too(tmp_path):
    archive = shutil.make_archive(tmp_path / "data", "zip", THIRD / "ioh_job_folders")
    assert ranks(archive) == pytest.approx(EXPECTED["ioh_job_folders"]["ranks"], abs=1e-3)
    assert "Heron-1" in account_of(analysed(archive))


@pytest.mark.parametrize("output", ["json", "excel"])
def test_files_that_niapy_really_wrote(tmp_path, monkeypatch, output):
    niapy = pytest.importorskip("niapy")
    monkeypatch.chdir(tmp_path)
    algorithms = ["DifferentialEvolution", "ParticleSwarmAlgorithm"]
    runner = niapy.Runner(3, 60, 2, algorithms, ["sphere", "ackley"])
    results = runner.run(output)
    (path,) = (tmp_path / "export").iterdir()
    found = load(path).groupby(["algorithm", "function"])["error"].apply(sorted)
    assert len(found) == 4
    for (algorithm, function), errors in found.items():
        expected = np.sort([run[1] for run in results[algorithm][function]])
        assert errors == pytest.approx(expected)


def test_statistics_down_the_side_are_read_by_the_files_names_or_asked_about(tmp_path):
    for name in ("F1", "F2"):
        (tmp_path / f"{name}.csv").write_text(",Heron,Lynx\nmean,2,1\nstd,0.1,9\n")
    assert ranks(tmp_path) == {"Lynx": 1, "Heron": 2}
    alone = (tmp_path / "F1.csv").rename(tmp_path / "table.csv")
    assert {"column": ["algorithm=header"]} in offers(alone)
