"""`malsbench stats`: what it pools, what it concludes and what it writes."""

import re
import shutil
import subprocess
import sys

import pandas as pd
import pytest

from malsbench import compare
from malsbench.cli.summary import show_analyses
from malsbench.errors import InputError
from malsbench.report.rank_figures import joined_runs
from malsbench.stats.analysis import time_table
from tests.helpers import COMMAND, ROOT, analysed, graded, invoke, shared, write_study

VARIANTS = ["ma-ssw[ls_share=0.5]", "ma-ssw", "de"]


def entrants(analysis):
    return [list(c.ranks.index) for c in analysis.main if c.group == "all"]


def test_the_csv_files_do_not_depend_on_the_order_in_which_runs_ended(tmp_path):
    errors = graded(["de", "chc"], dims=(50, 100), functions=(1, 2, 10))
    reports = []
    for name, order in (("forwards", errors), ("backwards", reversed(errors))):
        folder = write_study(tmp_path / name, {key: errors[key] for key in order})
        invoke("stats", folder)
        reports.append({file.name: file.read_text() for file in folder.glob("report/*.csv")})
    assert reports[0] == reports[1]
    for name in ("errors.csv", "per_function.csv", "running_time.csv"):
        functions = pd.read_csv(folder / "report" / name)["function"]
        assert functions.unique().tolist() == ["f1", "f2", "f10"]


def test_garcia_and_herrera(tmp_path):
    invoke("stats", shared("garcia-herrera-2008.csv"), "--maximize", "--out", tmp_path)
    ranks = pd.read_csv(tmp_path / "ranks.csv", index_col="algorithm")["rank"]
    expected = {"C4.5": 2.1, "k-NN(k=1)": 3.25, "NaiveBayes": 2.2, "Kernel": 4.3333, "CN2": 3.1167}
    assert ranks.to_dict() == pytest.approx(expected, abs=1e-4)
    (test,) = pd.read_csv(tmp_path / "iman_davenport.csv").itertuples()
    assert (test.friedman, test.statistic) == pytest.approx((39.64667, 14.30872), abs=1e-5)
    assert test.p == pytest.approx(1.593e-9, rel=1e-3)


def test_a_study_gives_every_file(tmp_path):
    write_study(
        tmp_path / "a", graded(["ma-ssw", "de", "chc"], [50, 100], 2, [1, 2, 3, 12, 13, 14])
    )
    output = invoke("stats", tmp_path, "--alpha", 0.1, "--control", "DE", "--verbose")
    assert "ma-ssw has the best mean rank, 1.00. de beats chc" in output
    assert "It loses to ma-ssw (Wilcoxon, adjusted p = 0.062)" in output
    report = tmp_path / "report"
    for name, header in {
        "ranks": "algorithm,rank",
        "iman_davenport": "friedman,statistic,critical,p,significant",
        "holm": "control,algorithm,z,p,threshold,p_adjusted,significant",
        "wilcoxon": "first,second,r_plus,r_minus,critical,p,significant",
    }.items():
        assert (report / f"{name}.csv").read_text().startswith(f"dim,group,{header}")
    holm = pd.read_csv(report / "holm.csv")
    assert set(holm["control"]) == {"de"} and set(holm["threshold"]) == {0.05, 0.1}
    assert len(pd.read_csv(report / "wilcoxon.csv")) == 2 * 3 * 3
    assert pd.read_csv(report / "wilcoxon.csv").query("group != 'all'")["significant"].isna().all()
    figures = {path.name for path in (report / "figures").glob("*.*")}
    assert {"ranks-f12-f19.pdf", "critical-difference-d-50.png", "convergence-d-100.png"} <= figures
    assert {"boxes-d-50.pdf", "ecdf.pdf"} <= figures
    for path in (report / "figures").glob("*.pdf"):
        width = float(re.search(rb"MediaBox \[ 0 0 ([\d.]+)", path.read_bytes())[1])
        assert width / 72 * 25.4 == pytest.approx(174, abs=0.1)
    assert {"error-by-dimension.png", "time-by-dimension.pdf"} <= figures
    page = (report / "report.html").read_text("utf-8")
    assert not re.search(r'(src|href)="(?!data:|#)', page)
    assert "<strong>1.20e+01</strong> <small>(2)</small>" in page

    (report / "mine.txt").write_text("keep")
    output = invoke("stats", tmp_path, "--alg", "chc", "--dim", 50, "--func", 12)
    assert "malsbench run --alg de --dim 50" in output and "3.60e+01" in output
    assert (report / "mine.txt").exists() and not (report / "holm.csv").exists()


def test_two_algorithms_get_wilcoxon_and_maximize_turns_it_round(tmp_path):
    (tmp_path / "t.csv").write_text(
        "set,A,B\n" + "".join(f"s{i},{i},{2 * i}\n" for i in range(1, 9))
    )
    assert "It beats B (Wilcoxon, p = 0.0078)" in invoke("stats", tmp_path)
    assert "B is best" in invoke("stats", tmp_path, "--maximize")


def test_all_tied(tmp_path):
    (tmp_path / "t.csv").write_text("set,A,B,C\nx,1,1,1\ny,0,0,0\n")
    assert "all the algorithms have the same mean rank." in invoke("stats", tmp_path)
    assert joined_runs(analysed(tmp_path).main[0], 0.1) == [(0, 2)]


def test_variants_are_ranked_among_themselves(tmp_path):
    write_study(tmp_path, graded(VARIANTS))
    analysis = analysed(tmp_path)
    assert entrants(analysis) == [["ma-ssw", "de"]]
    assert list(analysis.variants["ma-ssw"][0].ranks.index) == VARIANTS[:2]
    assert entrants(analysed(tmp_path, alg=["ma-ssw[ls_share=0.5],de"])) == [VARIANTS[::2]]
    assert analysed(tmp_path, alg=["ma-ssw,de"]).labels == VARIANTS[1:]
    assert entrants(analysed(tmp_path, alg=["MA-SSW-Chains"])) == [VARIANTS[:2]]


def test_the_measure_matters(tmp_path):
    errors = {("a", 1, 50, run): error for run, error in enumerate([0, 0, 9.0])}
    write_study(tmp_path, errors | {("b", 1, 50, 0): 1.0})
    assert entrants(analysed(tmp_path)) == [["b", "a"]]
    assert entrants(analysed(tmp_path, measure="median")) == [["a", "b"]]
    assert "unequal numbers of runs: 3 of a; 1 of b" in analysed(tmp_path).notes[0].text


def test_an_algorithm_that_lacks_a_dimension_is_left_out_there(tmp_path):
    write_study(tmp_path, graded("ab", [50, 100]) | graded("c", [50]))
    analysis = analysed(tmp_path)
    assert [sorted(labels) for labels in entrants(analysis)] == [["a", "b", "c"], ["a", "b"]]
    assert list(map(str, analysis.notes)) == ["D = 100: no results of c, so left out there."]
    times = time_table(analysis.pool.timed).set_index(["algorithm", "dim"])
    assert times.loc[("b", 100), ["seconds", "ls_percent"]].tolist() == [4, 25]


def test_other_shifts_are_never_pooled(tmp_path):
    write_study(tmp_path / "one", graded("ab", runs=2))
    write_study(tmp_path / "two", graded("b"), seed=5, shifts="abc")
    analysis = analysed(tmp_path)
    assert set(analysis.cells["runs"]) == {2}
    assert re.match(r"Left out 19 runs.*name only .*two", analysis.notes[0].text)


def test_a_run_counts_once_and_another_seed_counts_too(tmp_path):
    write_study(tmp_path / "one", graded("ab"))
    write_study(tmp_path / "two", graded("ab"))
    write_study(tmp_path / "other machine", graded("ba"), machine="b")
    shutil.copy(tmp_path / "one" / "runs.csv", tmp_path / "copy.csv")
    assert set(
        analysed(tmp_path / "one", tmp_path / "two", tmp_path / "copy.csv").cells["runs"]
    ) == {1}
    assert entrants(analysed(tmp_path / "one", tmp_path / "other machine")) == [["a", "b"]]
    write_study(tmp_path / "seed", graded("ab"), seed=1)
    assert set(analysed(tmp_path / "one", tmp_path / "seed").cells["runs"]) == {2}


def test_conflicts_name_both_places(tmp_path):
    write_study(tmp_path / "one", graded("ab"))
    (tmp_path / "t.csv").write_text("algorithm,function,dim,error\na,f1,50,7\n")
    with pytest.raises(InputError, match=r"runs.csv, line 2, but 7 in .*t.csv, line 2"):
        analysed(tmp_path / "one", tmp_path / "t.csv")


def test_a_table_joins_a_study(tmp_path):
    write_study(tmp_path / "one", graded("ab"))
    (tmp_path / "t.csv").write_text("function,MOS\n" + "".join(f"f{n},0\n" for n in range(1, 20)))
    assert entrants(analysed(tmp_path, dim=["50"])) == [["MOS", "a", "b"]]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--alg", "chx"], "Did you mean chc"),
        (["--control", "chx"], "Did you mean chc"),
        (["--dim", "70"], "no results at D = 70. These have D = 50"),
        (["--func", "f99"], "Unknown function"),
    ],
)
def test_bad_flags(tmp_path, flags, message):
    assert message in invoke("stats", write_study(tmp_path, graded(["de", "chc"])), *flags, code=1)


def test_nothing_to_read(tmp_path):
    assert "Found no results" in invoke("stats", tmp_path, code=1)
    assert "does not exist" in invoke("stats", tmp_path / "x", code=1)
    assert not any(tmp_path.iterdir())


def test_stats_and_help_never_import_numba(tmp_path):
    write_study(tmp_path, graded("ab", functions=[1]))
    code = (
        "import sys; from malsbench.cli import main\n"
        "main(['--help'], standalone_mode=False); assert 'numpy' not in sys.modules\n"
        "main(['stats', sys.argv[1]], standalone_mode=False); assert 'numba' not in sys.modules"
    )
    assert subprocess.run([sys.executable, "-c", code, tmp_path]).returncode == 0


def test_times_from_different_cpus_are_never_averaged(tmp_path):
    write_study(tmp_path / "fast", graded(["a", "b"], [50]), machine="fast")
    slow = graded(["a"], [50], runs=5) | graded(["a", "b"], [100])
    write_study(tmp_path / "slow", slow, machine="slow", slowness=3)
    analysis = analysed(tmp_path)
    times = time_table(analysis.pool.timed)[["algorithm", "dim", "seconds", "cpu"]]
    assert times.to_numpy().tolist() == [
        ["a", 50, 2, "fast"],
        ["a", 100, 12, "slow"],
        ["b", 50, 2, "fast"],
        ["b", 100, 12, "slow"],
    ]
    assert any("fast at D = 50; slow at D = 100" in note.text for note in analysis.notes)
    assert analysis.cells["runs"].max() == 5


def test_the_report_is_written_though_nobody_reads_the_terminal(tmp_path):
    (tmp_path / "t.csv").write_text("set,A,B\nx,1,2\n")
    with subprocess.Popen([*COMMAND, "stats", tmp_path], stdout=subprocess.PIPE) as process:
        process.stdout.close()
    assert process.returncode == 0 and (tmp_path / "report" / "report.html").exists()


def test_the_terminal_gets_the_answer_in_450_words(capsys):
    results = compare(ROOT.glob("results/reference*"))
    show_analyses([part.analysis for part in results.parts if part.analysis], False)
    said = capsys.readouterr().out
    assert len(said.split()) <= 450 and "At D = 1000, ma-groups is best" in said
    assert re.search(r"Iman-Davenport p +Holm +Wilcoxon\n +D = 50 +ma-groups .* 6/10 \*", said)
