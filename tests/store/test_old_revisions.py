"""Studies that releases wrote.

5aadd2a wrote format-1/, 9e16dcb wrote format-2/ and own-code/, 93caae4 wrote format-3/,
97c3ece wrote format-4/, and 9b5068a wrote format-5/ and format-5-cec2011/.
"""

import shutil
import subprocess
import sys

import pandas as pd
import pytest

from malsbench import load
from malsbench.store import manifest, sheets, writing
from malsbench.store.labels import Label
from malsbench.store.manifest import Record
from malsbench.store.stored import read_study
from tests.helpers import ROOT, analysed, everything_in, invoke, need_package, stored_errors

FLAGS = "run --alg ma-ssw,de,ma-ssw[ls_share=0.5] --dim 8 --func 1-6 --runs 2 --evals-per-dim 500"
RUN = *FLAGS.split(), "--jobs", 1, "--out"
RELEASED = ROOT / "tests" / "store" / "format-1"


@pytest.fixture
def study(tmp_path):
    return shutil.copytree(RELEASED, tmp_path / "study")


def old_runs(folder):
    read = read_study(folder)
    return {
        (row.key.algorithm.removesuffix("@1"), *row.key[1:]): row[1:-3]
        for row in read.rows.values()
        if read.manifest.algorithms[row.key.algorithm].revision == "1"
    }


def test_an_old_revision_alone_keeps_its_name(study):
    analysis = analysed(study)
    assert set(analysis.main[0].ranks.index) == {"ma-ssw", "de"}
    assert "ma-ssw is revision 1, not 2" in analysis.notes[0].text


def test_a_released_study_goes_on(study, tmp_path):
    assert "24 of 36 runs are left" in invoke(*RUN, study, "--dry-run")
    assert (study / "runs.csv").read_bytes() == (RELEASED / "runs.csv").read_bytes()
    output = invoke(*RUN, study)
    assert "now ma-ssw@1" in output and "24 runs to make, 12 already done" in output
    assert "0 runs to make" in invoke(*RUN, study)
    assert old_runs(study) == old_runs(RELEASED) and len(stored_errors(study)) == 60
    for analysis in (analysed(study), analysed(RELEASED, study)):
        assert set(analysis.main[0].ranks.index) == {"ma-ssw", "de"}
        assert set(analysis.cells["runs"]) == {2}
        variants = {"ma-ssw", "ma-ssw[ls_share=0.5]"}
        assert set(analysis.variants["ma-ssw"][0].ranks.index) == variants
    assert set(analysed(study, alg=["ma-ssw@1,de"]).main[0].ranks.index) == {"ma-ssw@1", "de"}


@pytest.mark.parametrize("writes", range(7))
def test_a_kill_while_relabelling_mixes_no_revisions(study, monkeypatch, writes):
    left, write = iter(range(writes)), manifest.write_file
    for module in (sheets, manifest):
        monkeypatch.setattr(module, "write_file", lambda *a, **k: (next(left), write(*a, **k)))
    records = {Label.read(name): Record("2") for name in ("ma-ssw", "ma-ssw[ls_share=0.5]")}
    with pytest.raises((StopIteration, RuntimeError)):
        writing.StudyWriter(read_study(study)).enter(records)
    assert old_runs(study) == old_runs(RELEASED)


@pytest.mark.parametrize(("name", "runs"), [("format-1", 36), ("format-2", 4), ("own-code", 4)])
def test_a_released_study_opens_whole_and_its_checkpoints_are_its_curves(name, runs):
    rows, curves = load(RELEASED.with_name(name)), load(RELEASED.with_name(name), curves=True)
    ends = curves.groupby(["algorithm", "function", "run"], sort=False).last()
    assert len(rows) == runs and ends["error"].tolist() == rows["error"].tolist()
    assert curves["error"].iloc[0] == rows["error_at_1pct"].iloc[0]


def write_whole_shifts(folder):
    """Write the data of format-2/. The numbers are whole, so every CPU gets the same digest."""
    folder.mkdir()
    for name in ("F1-xopt.txt", "F12-xopt.txt"):
        (folder / name).write_text("".join(f"{i % 101 - 50}\n" for i in range(1000)))
    return folder


def test_a_study_of_format_2_goes_on(tmp_path):
    shifts = write_whole_shifts(tmp_path / "shifts")
    study = shutil.copytree(RELEASED.with_name("format-2"), tmp_path / "study")
    flags = "--suite cec2013 --alg de --func 1,12 --runs 3 --evals-per-dim 2 --jobs 1"
    output = invoke("run", *flags.split(), "--shifts", shifts, "--out", study)
    assert "2 runs to make, 4 already done" in output
    assert stored_errors(RELEASED.with_name("format-2")).items() < stored_errors(study).items()


def test_a_users_algorithm_with_a_helper_goes_on_until_the_helper_changes(tmp_path):
    study = shutil.copytree(RELEASED.with_name("own-code"), tmp_path / "study")
    flags = "run", "--dim", 8, "--func", 1, "--runs", 2, "--evals-per-dim", 5, "--out", study
    both = f"{study}/mine.py:search,{study}/mine.py:search[share=0.2]"
    assert "0 runs to make, 4 already done" in invoke(*flags, "--alg", both)
    (study / "steps.py").write_text((study / "steps.py").read_text() + "CHANGED = True\n")
    assert "4 runs to make" in invoke(*flags, "--alg", both, "--jobs", 1)


def test_a_study_of_format_3_opens_whole_and_goes_on_by_its_own_rule(tmp_path):
    released = RELEASED.with_name("format-3")
    study = shutil.copytree(released, tmp_path / "study")
    flags = "--suite", f"{study}/problems.py:suite", "--dim", 2, "--evals-per-dim", 5, "--runs", 3
    flags += "--alg", f"de,{study}/mine.py:search", "--keep-points", "--jobs", 1, "--out", study
    assert "4 runs to make, 8 already done" in invoke("run", *flags)
    assert everything_in(released).items() < everything_in(study).items()
    assert len(load(released, curves=True)) == len(pd.read_csv(released / "curves.csv"))
    assert read_study(study).protocol.solved == 1e-14 and set(load(study)["status"]) == {"ok"}


def test_a_study_of_format_4_opens_whole_and_its_script_makes_no_run_again(tmp_path):
    released = RELEASED.with_name("format-4")
    study = shutil.copytree(released, tmp_path / "study")
    done = subprocess.run([sys.executable, "script.py"], cwd=study, capture_output=True, text=True)
    assert "0 runs to make, 12 already done" in done.stderr, done.stderr
    assert everything_in(released) == everything_in(study) and len(load(released)) == 12


def test_a_study_of_format_5_opens_whole_and_makes_no_run_again(tmp_path, monkeypatch):
    released = RELEASED.with_name("format-5")
    monkeypatch.chdir(study := shutil.copytree(released, tmp_path / "study"))
    flags = "--alg de,mine.py:search --dim 8 --func 1,4 --evals 300 --keep-points --out ."
    flags = *flags.split(), "--program", "walk=python3 walk.py"
    assert "6 runs to make, 12 already done" in invoke("run", *flags, "--runs", 3)
    assert "0 runs to make, 18 already done" in invoke("run", *flags, "--runs", 3)
    assert everything_in(released).items() < everything_in(study).items()
    assert set(load(study)["algorithm"]) == {"de", "mine:search", "walk"}
    assert len(load(released, logs=True)) == len(pd.read_csv(released / "logs.csv"))


def test_an_old_study_of_cec_2011_opens_whole_and_meets_new_runs_only_where_it_may(tmp_path):
    need_package("minionpy")
    released = RELEASED.with_name("format-5-cec2011")
    old, new = shutil.copytree(released, tmp_path / "old"), tmp_path / "new"
    stored = pd.read_csv(released / "runs.csv", dtype={"error": str}).astype({"error": float})
    assert load(old)["error"].tolist() == stored["error"].tolist()
    notes = " ".join(map(str, analysed(old).notes))
    assert "earlier form of f3 and f4" in notes and "earlier adapter" in notes
    flags = "run", "--suite", "cec2011", "--evals", 300, "--runs", 2, "--alg"
    assert "earlier form of f3" in invoke(*flags, "de", "--func", "1,3", "--out", old, code=1)
    assert "now minion.jSO@1.9.1" in invoke(*flags, "minion.jSO", "--func", 1, "--out", old)
    assert load(old)["error"].tolist()[:12] == stored["error"].tolist()
    assert load(old)["error_at_one_third"].notna().tolist() == [False] * 12 + [True] * 2
    invoke(*flags, "chc", "--func", "1,3", "--out", new)
    assert "--func f1." in invoke("stats", old, new, code=1)
    invoke("stats", old, new, "--func", 1)
