"""The files of a report say what the terminal says: failures, values, targets and digits."""

import threading
from functools import partial

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import malsbench
from malsbench.numerics.summary import Summary
from malsbench.report import curve_figures, images, tables
from malsbench.report.convergence import Convergence
from malsbench.report.digits import ScoreFormat
from malsbench.report.document import Picture, Table, assets_in, pictures_in
from malsbench.report.style import WIDTH, looks
from malsbench.study.summary import error_table
from malsbench.system.processes import ChildStarter
from tests.helpers import analysed, graded, invoke, write_files, write_study

CODE = """
import malsbench

def suite(dim):
    return [
        malsbench.Function("far", lambda x: 1e7 + 1e6 * x @ x, [(-9, 9)] * dim, 0.0),
        malsbench.Function("near", lambda x: x @ x, [(-9, 9)] * dim, 0.0),
        malsbench.Function("deep", lambda x: x @ x - 1e9, [(-9, 9)] * dim),
    ]

def crashes(problem, rng):
    problem(rng.uniform(problem.lower, problem.upper))
    raise ValueError
"""


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("crashing")
    write_files(folder, m_py=CODE)
    flags = "--suite", f"{folder}/m.py:suite", "--dim", 2, "--evals", 600, "--runs", 2
    output = invoke(
        "run", "--alg", f"de,{folder}/m.py:crashes", *flags, "--out", folder / "out", code=1
    )
    assert output.count("†") == 4 and "Mean error or value" in output
    invoke("stats", folder / "out")
    return folder / "out"


def test_failed_runs_show_in_every_csv_file(study):
    paths = [*study.glob("report/*.csv"), study / "errors.csv", study / "errors-m-crashes.csv"]
    assert len(paths) > 10
    for path in paths:
        rows = pd.read_csv(path)
        assert "failed" in rows and (rows.empty or rows["failed"].max() in (2, 6)), path
    failed = pd.read_csv(study / "report/per_function.csv").groupby("algorithm")["failed"].sum()
    assert failed.to_dict() == {"de": 0, "m:crashes": 6}


def test_failed_runs_show_in_every_table_and_have_no_time(study):
    for path in set(study.glob("report/latex/*.tex")) - set(study.glob("report/latex/mals*")):
        assert "6 of 6 runs of m:crashes failed" in path.read_text(), path
    usual = (study / "report/latex/per-function-d-2.tex").read_text()
    assert usual.count(r"$\dagger$") == 3 + 1 and "marks a result with failed runs" in usual
    seconds = pd.read_csv(study / "report/time.csv").set_index("algorithm")["seconds"]
    assert seconds["de"] > 0 and np.isnan(seconds["m:crashes"])


def test_a_study_is_never_maximised(study):
    assert "--maximize is for tables" in invoke("stats", study, "--maximize", code=1)


def test_values_are_not_called_errors(study, tmp_path):
    results = malsbench.compare(study, func="deep", solved=1e-8)
    page = results.write(tmp_path).read_text("utf-8")
    assert "mean value" in page and "mean error" not in page and "counts as 0" not in page
    assert "has no effect on deep" in page and "the ECDF leave out deep" in page


def test_values_are_drawn_as_distances_to_the_best_on_a_logarithmic_axis(study, monkeypatch):
    section = Convergence(analysed(study, func="deep")).section(
        looks({x: x for x in ("de", "m:crashes")}, ["de", "m:crashes"])
    )
    pictures, axes, panel = pictures_in([section]), [], curve_figures.Panel
    monkeypatch.setattr(curve_figures, "Panel", lambda *a: axes.append(a[-2:]) or panel(*a))
    for name in ("convergence D = 2", "convergence log D = 2"):
        pictures[name].draw(WIDTH)
    (_, y), (logarithmic_x, _) = axes
    assert y.floor and -8 < y.low < 0 < y.high < 3
    assert list(logarithmic_x.ticks.values()) == ["1e0", "1e1", "1e2"]


def running_time_rows(analysis):
    (table,) = (x for x in assets_in([Convergence(analysis).section(None)]) if isinstance(x, Table))
    return [[cell.text for cell in row] for row in table.cells()[:-1]]


def test_the_default_targets_are_reached_and_others_can_be_given(study):
    rows = running_time_rows(analysed(study))
    assert ["far", "1e+08"] in [row[:2] for row in rows] and "never" not in [x[2] for x in rows]
    assert 1 < sum(row[0] == "near" for row in rows) <= 3
    given = analysed(study, targets="1e9, 200,1e-300")
    assert [row[:2] for row in running_time_rows(given)] == [
        ["far", "1e+09"],
        ["near", "1e+09"],
        ["near", "200"],
    ]
    assert set(Convergence(given).running_times["target"]) == {1e9, 200, 1e-300}
    assert "errors from 0 up" in invoke("stats", study, "--targets", "low", code=1)


@pytest.mark.parametrize(
    ("first", "second", "verdict"),
    [
        ("1.01e+02", "1.00e+02", "same"),
        ("1.02e+02", "1.00e+02", "worse"),
        ("101.0", "100.0", "worse"),
    ],
)
def test_welchs_test_respects_the_printed_digits(tmp_path, first, second, verdict):
    (tmp_path / "t.csv").write_text(f"function,A,B\nf1,{first} ± 5e-02,{second} ± 5e-02\n", "utf-8")
    row = malsbench.compare(tmp_path, assume_runs=25).per_function.iloc[0]
    assert row["verdict"] == verdict and (row["p"] == 1) == (verdict == "same")


def test_wins_are_the_rivals_and_a_loss_does_not_look_like_a_win(tmp_path):
    write_study(tmp_path, graded(["A", "B", "C"], runs=5))
    whole = analysed(tmp_path, control="B").main[:1]
    cells = {name.text: cell for name, cell in tables.control_table("", whole).cells()}
    assert [(x.text, x.sign, x.marked) for x in cells.values()] == [
        ("19/0/0", "+", False),
        ("0/0/19", "−", False),
    ]


def test_a_column_keeps_its_trailing_zeros():
    shown = ScoreFormat.of(pd.Series([5.9, 7.0]), are_errors=False, digits=None)
    assert [shown.text(5.9), shown.text(7.0), shown.spread(7.0)] == ["5.9", "7.0", "7.0"]
    assert ScoreFormat.of(pd.Series([15.0, 7.0]), False, None).text(7.0) == "7"


def test_a_header_has_only_names_or_only_numbers():
    labels = ["a very long name of an algorithm", "de"]
    cells = [Summary(label, "f1", 8, 1, 1.0, 1.0, 1.0, 1.0, 0.0) for label in labels]
    assert error_table(cells, labels, False, "error").splitlines()[1].split() == ["(1)", "(2)"]


class Witness:
    """Notes the threads that pickle it."""

    def __init__(self):
        self.threads = []

    def __reduce__(self):
        self.threads.append(threading.current_thread())
        return str, ()


def blank(witness, width):
    return Figure((1, 1))


def test_only_the_main_thread_touches_the_pictures(monkeypatch):
    monkeypatch.setattr(ChildStarter, "is_our_command", True)
    monkeypatch.setattr(images, "usable_cores", lambda: 2)
    witness = Witness()
    pictures = {str(i): Picture(str(i), "", partial(blank, witness)) for i in range(4)}
    with images.draw_pictures(pictures) as drawn:
        assert len(dict(drawn)) == 4
    assert witness.threads == [threading.current_thread()] * 4
