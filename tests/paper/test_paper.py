"""The comparison with the paper."""

import re

import pandas as pd
import pytest
from scipy.stats import mannwhitneyu

from malsbench.paper import published
from malsbench.paper.answer import answer
from malsbench.paper.claims import CLAIMS
from malsbench.paper.evidence import Evidence
from malsbench.paper.frames import implied_ranks
from malsbench.paper.published import PAPER_DIMS
from malsbench.paper.readings import AS_PRINTED, AUTHORS
from malsbench.paper.verdicts import judge
from malsbench.study.config import load_parts
from tests.helpers import ROOT, graded, invoke, read_paths, shared, write_study


def verdicts(folder, reading=AUTHORS):
    return [v.summary for v in judge(Evidence(read_paths([folder]))) if v.reading is reading]


def test_verdicts_follow_the_data(tmp_path):
    labels = [label for name in published.SCALABLE for label in AUTHORS.share_labels(name)]
    order = ["de", *labels, "chc", "ipop-cmaes", "ma-cma"]
    write_study(tmp_path, graded(order, PAPER_DIMS, 5))
    # SSW is first of five, but too close to the second for Holm. All cost the same time.
    assert verdicts(tmp_path) == [
        *("the opposite holds at 5 of 5", "holds at 5 of 5", "undecided at 5 of 5"),
        *("holds at 5 of 5", "the opposite holds at 1 of 1", "holds at 5 of 5", "holds at 2 of 2"),
        *("the opposite holds at 2 of 2", "holds at 3 of 3", "the opposite holds at 5 of 5"),
    ]
    assert verdicts(tmp_path, AS_PRINTED) == []


@pytest.mark.parametrize(
    ("lost", "grade"),
    [(0, "holds"), (11, "undecided"), (14, "undecided"), (19, "the opposite holds")],
)
def test_each_grade_under_the_literal_reading(tmp_path, lost, grade):
    pair = [AS_PRINTED.label("ma-ssw"), "chc"]
    errors = graded(pair, runs=5) | graded(pair[::-1], runs=5, functions=range(1, lost + 1))
    assert verdicts(write_study(tmp_path, errors), AS_PRINTED) == [
        f"{grade} at 1 of 5, not enough runs at 4"
    ]


def test_one_opposite_among_undecided_dimensions_is_counted_as_one(tmp_path):
    pair = ["ma-ssw", "chc"]
    errors = graded(pair, PAPER_DIMS, 5) | graded(pair[::-1], PAPER_DIMS, 5, range(1, 13))
    write_study(tmp_path, errors | graded(pair[::-1], [1000], 5))
    assert "undecided at 4 of 5, the opposite holds at 1" in verdicts(tmp_path)


def test_the_opening_sentences_change_with_the_runs(tmp_path):
    texts = []
    for name, labels in (("first", published.SCALABLE), ("last", published.SCALABLE[::-1])):
        errors = graded([*labels, "chc"], [50], 5)
        scale = 1e6 if name == "last" else 1
        folder = write_study(tmp_path / name, {run: scale * x for run, x in errors.items()})
        evidence = Evidence(read_paths([folder]))
        texts.append(" ".join(answer(evidence, judge(evidence))))
    assert "it beats 4 of 4 at D = 50." in texts[0] and "loses to 4 at D = 50" in texts[1]
    assert len({re.search(r"ten of (\d+) of", text)[1] for text in texts}) == 2
    assert all("that SSW beats CHC. In our runs, that holds at D = 50." in text for text in texts)


def test_the_page_and_the_terminal_open_with_the_answer(tmp_path):
    printed = invoke("paper", ROOT / "results" / "reference", "--out", tmp_path)
    assert len(printed.splitlines()) <= 65 and printed.count("SSW beats CHC (Wilcoxon)") == 1
    opening = " ".join(printed.partition("Each claim of the paper")[0].split())
    assert max(len(sentence.split()) for sentence in opening.split(". ")) <= 36
    assert "at D = 50 and 100. In our runs, DE is better at D = 50 and 100." in opening
    assert "By Holm's procedure, it beats 0 of 4" in opening and "only at mean ranks" in opening
    assert "DE is better" in printed.partition("Each claim of the paper")[2]
    page = (tmp_path / "paper.html").read_text("utf-8")
    assert page.index("beats 2 of 4 at D = 500 and 1000") < page.index("<table")
    assert re.search("best share[^<]*<small>.The paper.{1,6}s share seems to be reversed", page)


def test_the_literal_reading_is_the_config_of_that_name():
    (part,) = load_parts("as-printed", {"alg": published.MEMETIC})
    labels = [AS_PRINTED.label(name) for name in published.MEMETIC]
    assert [str(one.label) for one in part.variants] == labels
    shipped = {str(one.label) for part in load_parts("reference", {}) for one in part.variants}
    assert shipped > set(labels[:-1])
    assert str(load_parts("as-printed", {"alg": ["ma-simplex"]})[0].variants[0].label) == labels[2]


def test_too_few_runs_decide_nothing(tmp_path):
    write_study(tmp_path, graded(["chc", "ma-ssw"], PAPER_DIMS, 4))
    assert verdicts(tmp_path) == [
        f"not enough runs at {len(x.dims)} of {len(x.dims)}" for x in CLAIMS
    ]


def test_a_partial_study_gives_every_table(tmp_path):
    write_study(tmp_path, graded([*published.SCALABLE, "de"]) | graded(["ma-ssw"], [100], 1, [3]))
    invoke("paper", tmp_path)
    out = tmp_path / "comparison"
    assert len(list(out.glob("table-*.csv"))) == 16 and len(list(out.glob("fig-*.csv"))) == 9
    cell = pd.read_csv(out / "table-11.csv").set_index(["function", "dim"]).loc["f3", 100]
    assert (cell["paper"], cell["median"]) == (187, 3.01)
    assert cell["log10_median_over_paper"] == pytest.approx(-1.7933, abs=1e-4)
    row = pd.read_csv(out / "table-09.csv").iloc[0]
    assert (row["r_plus"], row["paper_r_plus"], row["paper_r_minus"]) == (190, 71.5, 118.5)
    assert "Fig. 12 in numbers" in (out / "paper.html").read_text("utf-8")


def test_a_study_of_another_budget_is_refused(tmp_path):
    write_study(tmp_path, graded(["de"]), evals_per_dim=10)
    assert "None of these runs follows the paper" in invoke("paper", tmp_path, code=1)


def test_table_4_implies_the_known_rank_sums():
    assert sorted((19 * implied_ranks().loc[50]).round(1)) == [20, 47, 52, 71, 95]


def test_ma_ssw_cannot_be_told_from_its_authors_code(tmp_path):
    """One function here, for time. docs/reproduction.md has five."""
    theirs = pd.read_csv(shared("rmalschains-errors.csv")).query("function == 'f8' and dim == 500")
    flags = "--dim", 500, "--func", 8, "--runs", 5, "--seed", 1, "--jobs", 1, "--out", tmp_path
    invoke("run", "--shifts", shared("soco-shifts.csv"), *flags)
    ours = pd.read_csv(tmp_path / "runs.csv")["error"]
    assert mannwhitneyu(ours, theirs["error"]).pvalue > 0.01
