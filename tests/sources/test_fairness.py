"""Different budgets are refused, and a typed score has only its digits."""

import re
import shlex

import numpy as np
import pandas as pd
import pytest

import malsbench
from tests.helpers import analysed, invoke, write_study

FLAGS = {"dim": 8, "func": "1-6", "runs": 2, "jobs": 1}


@pytest.fixture(scope="module")
def studies(tmp_path_factory):
    """`de` with a long budget, the same with a short one, and `chc` with the short one."""
    folder = tmp_path_factory.mktemp("budgets")
    for name, alg, evals in (("long", "de", 10_000), ("same", "de", 3500), ("short", "chc", 3500)):
        malsbench.run(alg, evals=evals, out=folder / name, **FLAGS)
    return folder


def test_different_budgets_are_refused_and_each_offered_command_works(studies, monkeypatch):
    monkeypatch.chdir(studies)
    said = invoke("stats", "long", "short", "--alpha", 0.1, code=1)
    commands = re.findall(r"^  malsbench (.*)", said, re.M)
    assert commands == [
        "stats short --alpha 0.1",
        "stats long --alpha 0.1",
        "stats long=long short --alpha 0.1",
        "stats long short --at 3500 --alpha 0.1",
    ]
    for command in commands[2:]:
        assert "mean rank" in invoke(*shlex.split(command))
    with pytest.raises(malsbench.InputError, match="at='3500'"):
        malsbench.compare("long", "short")


def test_at_gives_exactly_what_a_shorter_run_ends_with(studies):
    """`de` does not plan for its budget, and 3500 is none of the long runs' checkpoints."""
    cut = analysed(studies / "long", studies / "short", at=[1e3, 3500])
    assert [stage.milestone for stage in cut.entered] == ["1000", "3500"]
    whole = analysed(studies / "same", studies / "short")
    pd.testing.assert_frame_equal(cut.whole_at(list(cut.entered)[-1]).scores, whole.main[0].scores)


@pytest.mark.parametrize(
    ("count", "message"), [(3333, "nearest are after"), (5000, "only 3500"), (1e6, "No result")]
)
def test_an_error_that_is_not_known_is_refused(studies, count, message):
    with pytest.raises(malsbench.InputError, match=message):
        malsbench.compare(studies / "long", studies / "short", at=count)


def test_iohprofilers_logs_follow_the_same_rule(studies, tmp_path):
    for name in ("long", "short"):
        invoke("export", studies / name, "--format", "ioh", "--out", tmp_path / name)
    assert "--at 3500" in invoke("stats", tmp_path, code=1)
    logged = analysed(tmp_path, at=3500).main[0].scores
    stored = analysed(studies / "long", studies / "short", at=3500).main[0].scores
    assert np.array_equal(logged[stored.columns], stored)


def test_a_published_score_ties_with_ours_within_its_digits(tmp_path):
    errors = {("de", n, 50, run): 10 * n + 1e-9 * run for n in (2, 3, 4) for run in (1, 2)}
    study, table = write_study(tmp_path / "study", errors), tmp_path / "theirs.csv"
    table.write_text("function,dim,Theirs\nf2,50,2.00e1\nf3,50,3.01e1\nf4,50,4e1\n")
    results = malsbench.compare(study, table)
    assert results.control[["wins", "ties", "losses"]].iloc[0].tolist() == [1, 2, 0]
    assert any("only 3 significant digits" in note for note in results.notes)
    views = results.analysis.main[0].ranks_by_view.values()
    assert {round(ranks["de"], 2) for ranks in views} == {1.33}
    (tmp_path / "style.toml").write_text("digits = 6")
    invoke("stats", study, table, "--style", tmp_path / "style.toml", "--out", tmp_path / "out")
    page = (tmp_path / "out" / "report.html").read_text("utf-8")
    assert "3.01e" in page and not re.search(r"[234]\.0\d\d+e\+01", page)


def test_a_table_of_rounded_runs_is_no_better_than_ours_by_its_rounding(tmp_path):
    errors = {("de", n, 50, run): 20.1 + 1e-9 * run for n in (1, 2) for run in range(1, 9)}
    rows = [("Theirs", f"f{n}", 50, run, 20.1) for _, n, _, run in errors]
    table = pd.DataFrame(rows, columns=["algorithm", "function", "dim", "run", "error"])
    results = malsbench.compare(write_study(tmp_path, errors), table)
    assert set(results.per_function["verdict"].dropna()) <= {"same", ""}
    assert results.ranks["rank"].tolist()[:2] == [1.5, 1.5]
