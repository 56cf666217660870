"""What `stats` asks, and what it offers."""

import shlex

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from malsbench.api.offers import OpenQuestion
from tests.helpers import (
    analysed,
    invoke,
    offers,
)
from tests.sources.test_forms import RIGHT, TABLES, WIDE, expand, ranks, saved
from tests.sources.test_sample_files import last_ranks


def test_a_curve_of_one_function_is_read_at_its_end():
    cells = analysed(
        TABLES / "curves_and_runs" / "convergence_file_per_function" / "F1.csv",
        column="iteration=column 1",
    ).cells
    last = (
        (TABLES / "curves_and_runs" / "convergence_file_per_function" / "F1.csv")
        .read_text()
        .split()[-1]
    )
    assert cells["mean"].tolist() == list(map(float, last.split(",")[1:]))


@pytest.mark.parametrize(
    "template",
    [
        "Function,Pop,Heron,Lynx,Otter\n{f},0.05,{m0},{m1},{m2}",
        "algorithm,function,generation,best\n{a},{f},1,9999 // {a},{f},2,5000 // {a},{f},3,{m}",
        "algorithm,function,gen_1,gen_10,gen_2\n{a},{f},9999,{m},5000",
        "algorithm,function,run,iterations,error\n{a},{f},1,{i}5,{m} // {a},{f},2,{i}9,{m}",
        "algorithm,function,run,alpha,MinCost,Time\n{a},{f},1,{s},{m},{s}",
        WIDE + "\nMethod,Seconds\n{a},5",
    ],
)
def test_settings_curves_and_other_tables_are_no_scores(tmp_path, template):
    assert ranks(saved(tmp_path, template)) == [RIGHT]


def test_an_offer_keeps_the_users_paths_and_flags_and_says_what_it_ranks(tmp_path):
    (tmp_path / "more.csv").write_text(expand("function,Stoat\n{f},999"))
    path = saved(tmp_path, "algorithm,function,gap,drift\n{a},{f},{m},{s}")
    flags = (
        f"x={tmp_path / 'more.csv'}",
        "--alpha",
        0.1,
        "--alg",
        "Heron,Lynx,Stoat",
        "--out",
        tmp_path / "o",
    )
    _, command, effect, *_ = invoke("stats", path, *flags, code=1).splitlines()
    assert effect.strip() == "ranks Heron, Lynx and Stoat (x) on f1, f2, f3 and 1 more, by 'gap'"
    invoke(*shlex.split(command)[1:])
    assert "α = 0.1" in (tmp_path / "o" / "report.html").read_text("utf-8")


HARMLESS = {
    "nfe": lambda rng, count: rng.integers(3000, 6000, count),
    "evaluations": lambda rng, count: np.full(count, 5000),
    "FEs": lambda rng, count: 1000 * (np.arange(count) + 1),
    "iterations": lambda rng, count: rng.integers(1, 4, count),
    "seconds": lambda rng, count: rng.random(count),
    "time (s)": lambda rng, count: rng.random(count),
    "seed": lambda rng, count: rng.permutation(count),
    "random_state": lambda rng, count: rng.integers(0, 10**6, count),
}


@pytest.mark.parametrize("title", HARMLESS)
@pytest.mark.parametrize("form", ["runs", "numbered runs", "wide"])
@settings(max_examples=4)
@given(seed=st.integers(0, 10**9))
def test_a_harmless_column_changes_no_rank_without_a_question(form, title, seed):
    rng = np.random.default_rng(seed)
    keys = [["Heron", "Lynx", "Otter"], ["f1", "f2", "f3"], range(1, rng.integers(2, 5))]
    table = pd.MultiIndex.from_product(keys, names=["algorithm", "function", "run"]).to_frame(False)
    table["error"] = rng.random(len(table))
    means = table.pivot_table("error", "function", "algorithm")
    forms = {"runs": table.drop(columns="run"), "numbered runs": table, "wide": means.reset_index()}
    table = forms[form].rename_axis(columns=None)
    table.insert(rng.integers(1, table.shape[1] + 1), title, HARMLESS[title](rng, len(table)))
    try:
        found = last_ranks(table)
    except OpenQuestion:
        return
    assert found == pytest.approx(means.rank(axis=1).mean().to_dict())


def test_columns_are_a_curve_only_if_their_scores_never_get_worse(tmp_path):
    (tmp_path / "t.csv").write_text("algorithm,function,iter1,iter2\nA,f1,1,4\nB,f1,9,3")
    as_runs, as_curve = offers(tmp_path)
    assert last_ranks(tmp_path, **as_runs)["A"] == last_ranks(tmp_path, **as_curve)["B"] == 1


def marked_workbook(path):
    book = openpyxl.Workbook()
    for row in (["problem", "A", "B"], ["p1", 0.1, 0.9], ["p2", 0.2, 0.8]):
        book.active.append(row)
    book.active["C2"].font = openpyxl.styles.Font(bold=True)
    book.active["C3"].fill = openpyxl.styles.PatternFill("solid", "FFFF00")
    book.save(path)


MARKED = {
    "t.tex": r"\begin{tabular}{lll}problem&A&B\\"
    r"p1&0.1&\textbf{0.9}\\p2&0.2&$\mathbf{0.8}$\end{tabular}",
    "ranks.csv": "problem,A,B\np1,0.1,0.9\np2,0.2,0.8\nMean rank,2,1",
    "rows.csv": "problem,,A,B\np1,Mean,0.1,0.9\n,Rank,2,1\np2,Mean,0.2,0.8\n,Rank,2,1",
    "t.xlsx": "",
}


@pytest.mark.parametrize("name", MARKED)
def test_a_tables_own_marks_are_a_check_of_the_direction(tmp_path, name):
    path = tmp_path / name
    if MARKED[name]:
        path.write_text(MARKED[name])
    else:
        marked_workbook(path)
    higher, lower = offers(path)
    assert higher["maximize"] and last_ranks(path, **higher)["B"] == 1
    assert last_ranks(path, **lower)["A"] == 1


def test_marks_that_agree_raise_no_question(tmp_path):
    (tmp_path / "t.md").write_text(
        "|f|A|B|\n|-|-|-|\n|f1|**1.5**|2.5|\n|f2|4.5|**3.5**|\n|Rank|1.5|1.5|"
    )
    assert last_ranks(tmp_path) == {"A": 1.5, "B": 1.5}


def test_without_a_sound_offer_the_four_columns_are_shown(tmp_path):
    (tmp_path / "t.csv").write_text(",T0 (ms),T1 (ms)\nD = 5,4.5,3.5\nD = 10,1.5,2.5")
    output = invoke("stats", tmp_path, code=1)
    assert "algorithm,function,run,error" in output and "Settle" not in output
