"""The formats of other tools, also as those tools really write them."""

import shutil

import numpy as np
import pandas as pd
import pytest

from malsbench import compare, load
from malsbench.errors import InputError
from tests.helpers import (
    account_of,
    analysed,
    need_package,
    offers,
    read_paths,
)
from tests.sources.test_forms import TABLES
from tests.sources.test_sample_files import EXPECTED, last_ranks


def test_folders_that_ioh_really_wrote(tmp_path):
    ioh, expected = need_package("ioh"), {}
    for name, radius in (("near", 1), ("far", 5)):
        logger = ioh.logger.Analyzer(root=str(tmp_path), folder_name=name, algorithm_name=name)
        for number in (1, 8):
            problem = ioh.get_problem(number, instance=1, dimension=3)
            problem.attach_logger(logger)
            for run in ("1", "2"):
                points = np.random.default_rng(int(run)).uniform(-radius, radius, (20, 3))
                expected[name, f"f{number}", run] = min(map(problem, points)) - problem.optimum.y
                problem.reset()
        logger.close()
    frame = read_paths([tmp_path]).observations
    assert frame.set_index(["algorithm", "function", "run"])["error"].to_dict() == pytest.approx(
        expected
    )


def test_job_folders_are_pooled_from_a_zip_archive_too(tmp_path):
    archive = shutil.make_archive(
        tmp_path / "data", "zip", TABLES / "named_formats" / "ioh_job_folders"
    )
    assert last_ranks(archive) == pytest.approx(
        EXPECTED["named_formats/ioh_job_folders"]["ranks"], abs=1e-3
    )
    assert "Heron-1" in account_of(analysed(archive))


def test_platemos_problems_keep_their_objectives_and_its_marks_tell_the_direction(tmp_path):
    rows = [
        f"{name},{m},{m + 9},0.{m}1 (0.01) +,0.{m} (0.01)"
        for name, m in (("DTLZ1", 3), ("", 5), ("DTLZ2", 4))
    ]
    (tmp_path / "t.csv").write_text("\n".join(["Problem,M,D,A,B", *rows, "+/-/=,,,3/0/0,"]))
    with pytest.raises(InputError, match="higher scores are better"):
        analysed(tmp_path)
    analysis = analysed(tmp_path, maximize=True)
    assert analysis.pool.functions == ["DTLZ1 M=3", "DTLZ1 M=5", "DTLZ2 M=4"]


@pytest.mark.parametrize("output", ["json", "excel"])
def test_files_that_niapy_really_wrote(tmp_path, monkeypatch, output):
    niapy = need_package("niapy")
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


def test_coco_and_large_folders_of_logs_are_refused(tmp_path):
    for i in range(3):
        with (tmp_path / f"log{i}.txt").open("wb") as file:
            file.truncate(10**8)
    with pytest.raises(InputError, match="If these are logs"):
        analysed(tmp_path)
    (tmp_path / "bbobexp_f1.info").write_text("suite = 'bbob', funcId = 1, DIM = 2")
    with pytest.raises(InputError, match="COCO's format"):
        analysed(tmp_path)


def log_with_ioh(folder, name, runs, instance=1, algorithm=None):
    """Let ioh log some runs, each given as the values that it finds."""
    ioh = need_package("ioh")
    found = (value for values in runs for value in values)
    problem = ioh.wrap_problem(lambda x: next(found), "line", ioh.ProblemClass.REAL, 1, instance)
    logger = ioh.logger.Analyzer(
        root=str(folder), folder_name=name, algorithm_name=algorithm or name
    )
    logger.add_run_attribute("sigma", float("nan"))
    problem.attach_logger(logger)
    for values in runs:
        for _ in values:
            problem([0.0])
        problem.reset()
    logger.close()
    problem.detach_logger()


def test_iohs_runs_without_a_finite_value_are_infeasible(tmp_path):
    log_with_ioh(tmp_path, "steady", [[9, 5]] * 3)
    log_with_ioh(tmp_path, "lucky", [[np.inf, 1], [np.inf] * 2, [np.nan] * 2])
    log_with_ioh(tmp_path, "never", [[np.inf] * 2])
    errors = load(tmp_path).groupby("algorithm")["error"].agg(list).to_dict()
    assert errors == {"steady": [5] * 3, "lucky": [1, np.inf, np.inf], "never": [np.inf]}
    assert last_ranks(tmp_path) == {"steady": 1, "lucky": 2, "never": 3}


def test_iohs_budgets_are_checked_and_its_curves_are_drawn(tmp_path):
    log_with_ioh(tmp_path / "in", "short", [[9, 8, 7, 3]] * 2)
    log_with_ioh(tmp_path / "in", "long", [[9, 8, 7, 6, 5, 4, 3, 2, 1]] * 2, instance=2)
    results = compare(tmp_path / "in", targets=7, at=4)
    assert results.per_function.set_index("algorithm")["mean"].to_dict() == {"short": 3, "long": 6}
    notes = " ".join(results.notes)
    assert "taken before their end" in notes and "different instances" in notes
    results.write(tmp_path / "out")
    assert (tmp_path / "out/figures/ecdf.png").exists()
    assert pd.read_csv(tmp_path / "out/running_time.csv")["ert"].tolist() == [3, 3]
    assert load(tmp_path / "in", curves=True)["evaluations"].max() == 9


def test_only_iohs_own_job_numbers_are_pooled(tmp_path):
    for name, value in (("DE-10", 1), ("DE-100", 2), ("DE", 3), ("DE", 4)):
        log_with_ioh(tmp_path, name, [[value]], algorithm="DE")
    errors = load(tmp_path).groupby("algorithm")["error"].agg(sorted).to_dict()
    assert errors == {"DE (DE-10)": [1], "DE (DE-100)": [2], "DE (DE)": [3, 4]}


PLATEMO = """Problem,M,D,A,B
CF1,2,10,NaN (NaN),5.0e-1 (1e-2)
CF2,2,10,NaN (NaN),5.0e-1 (1e-2)
CF3,2,10,1.0e-1 (1e-2) +,5.0e-1 (1e-2)
+/-/=,,,1/0/0,
"""


def test_platemos_nan_ranks_last_and_its_brackets_are_asked_about(tmp_path):
    (tmp_path / "t.csv").write_text(PLATEMO)
    assert last_ranks(tmp_path) == pytest.approx({"A": 5 / 3, "B": 4 / 3})
    (offer,) = offers(tmp_path, assume_runs=30)
    tested = compare(tmp_path, assume_runs=30, **offer).per_function.query("test == 'Welch'")
    assert offer == {"column": ["std=brackets"]} and tested["verdict"].tolist() == ["better"]
