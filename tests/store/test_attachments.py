"""Curves and best points stay with their runs, whatever happens to the files."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from malsbench import compare, load
from malsbench.report.convergence import Convergence
from malsbench.store.curves import curve_evaluations, curve_of
from malsbench.study import runner
from tests.helpers import everything_in, invoke, write_files

SEARCH = "def go(p, rng):\n    while True: p(rng.uniform(p.lower, p.upper))\n"


def run(folder, *flags, code=0):
    study = "--dim", 8, "--func", "1,4", "--runs", 2, "--evals-per-dim", 50, "--keep-points"
    return invoke(
        "run", *study, "--jobs", 1, "--out", folder, *(flags or ("--alg", "de")), code=code
    )


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("finished")
    run(folder)
    return folder


@pytest.fixture
def study(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "study")


@given(st.integers(1, 10**6), st.integers(0, 2**32))
def test_a_curve_tells_within_5_percent_when_a_level_was_reached(budget, seed):
    first_reached = int(np.random.default_rng(seed).integers(1, budget + 1))
    seen = [
        (count, 0.0 if count >= first_reached else 1.0)
        for count in curve_evaluations(budget, (1, 50))
    ]
    told = next(count for count, error in curve_of(seen, budget, 0.0) if error == 0)
    assert first_reached <= told <= 1.05 * first_reached


@pytest.mark.parametrize("torn", ["curves.csv", "points.csv", "runs.csv"])
def test_a_run_cut_short_in_any_file_is_made_whole(study, finished, torn):
    for name in ("runs.csv", "points.csv", "curves.csv"):  # the reverse of the order of writing
        lines = (study / name).read_bytes().splitlines(keepends=True)
        (study / name).write_bytes(b"".join(lines[:-1]) + (lines[-1][:-9] if name == torn else b""))
        if name == torn:
            break
    assert len(load(study, points=True)) == 3
    run(study)
    for name in ("curves.csv", "points.csv"):
        assert (study / name).read_bytes() == (finished / name).read_bytes()


def test_curves_that_a_spreadsheet_has_sorted_are_the_same(study, finished):
    header, *lines = (study / "curves.csv").read_text().splitlines(keepends=True)
    (study / "curves.csv").write_text("".join([header, *sorted(lines)]))
    assert load(study, curves=True).equals(load(finished, curves=True))


def set_first_error(study, text):
    header, first, *rest = (study / "curves.csv").read_text().splitlines(keepends=True)
    first = f"{first.rsplit(',', 1)[0]},{text}\n"
    (study / "curves.csv").write_text("".join([header, first, *rest]))


@pytest.mark.parametrize("first_error", ["oops", "-1"])
def test_a_damaged_curve_gives_its_checkpoints_and_a_warning(study, first_error):
    set_first_error(study, first_error)
    with pytest.warns(UserWarning, match="damaged for 1 of the runs, such as run 1 of de on f1"):
        curve = load(study, curves=True).query("function == 'f1' and run == 1")
    assert curve["evaluations"].tolist() == [4, 8, 20, 40, 80, 160, 240, 320, 400]


def test_the_report_names_a_damaged_curve_but_not_an_absent_one(study):
    def paragraphs():
        blocks = Convergence(compare(study).analysis).section(None).blocks
        return " ".join(block for block in blocks if isinstance(block, str))

    assert "damaged" not in paragraphs()
    set_first_error(study, "oops")
    assert "curves.csv is damaged for de on f1 at D = 8, so" in paragraphs()
    (study / "curves.csv").unlink()
    assert "damaged" not in paragraphs()


def test_curves_and_points_follow_their_runs_to_a_new_label(tmp_path):
    flags = "--alg", f"{tmp_path}/m.py:go"
    write_files(tmp_path, m_py=SEARCH)
    run(tmp_path / "out", *flags)
    before = everything_in(tmp_path / "out")
    write_files(tmp_path, m_py=SEARCH.replace("p.upper)", "p.upper) / 2"))
    run(tmp_path / "out", *flags)
    after = everything_in(tmp_path / "out")
    aside = {("m:go", *key[1:]): value for key, value in after.items() if "@" in key[0]}
    assert aside == before and len(set(after.values())) == 8


def test_a_study_waits_while_excel_holds_a_file_and_loses_nothing(study, finished, monkeypatch):
    held, opening, add = {"errors.csv"}, Path.open, runner.StudyWriter.add

    def refuse(path):
        if path.name in held:
            raise PermissionError(13, "Permission denied")

    def add_and_hold(writer, row):
        add(writer, row)
        held.add("runs.csv")

    def open_unless_held(path, mode="r", *others, **keywords):
        if "a" in mode:
            refuse(path)
        return opening(path, mode, *others, **keywords)

    monkeypatch.setattr(runner.StudyWriter, "add", add_and_hold)
    monkeypatch.setattr(runner.time, "sleep", lambda seconds: held.discard("runs.csv"))
    monkeypatch.setattr(Path, "open", open_unless_held)
    monkeypatch.setattr(Path, "replace", lambda new, path: refuse(path) or new.rename(path))
    output = run(study, "--alg", "de", "--runs", 3)
    assert "runs.csv is open in another program" in output and "errors.csv is open" in output
    assert len(everything_in(study)) == 6
    assert everything_in(finished).items() < everything_in(study).items()
