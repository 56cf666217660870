"""Layouts that the user states with a pattern, and the stops that lead to one."""

import json
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from malsbench import compare, load
from malsbench.errors import InputError
from malsbench.sources.patterns import names_by_path, pattern_for
from malsbench.suites.registry import SUITES
from tests.helpers import ROOT, invoke, keywords_of, offers, shared, write_files
from tests.sources.test_sample_files import last_ranks

ORDER = {"L_SHADE": 1, "DE": 2, "PSO": 3}


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(layout, text):
    """Files in which each algorithm's score on function n is its place times n, and a little."""
    for name, place in ORDER.items():
        for n in (1, 2, 3):
            for run in (1, 2):
                path = Path(layout.format(algorithm=name, function=n, dim=30, run=run))
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_text(text.format(x=place * n + 0.25, y=place * n + 0.5, t=9.5 - place))


@pytest.mark.parametrize(
    ("layout", "text", "column"),
    [
        ("runs/{algorithm}/f{function}_D{dim}.txt", "90 80\n{x} {y}\n", []),
        ("{algorithm}_{function}_{dim}.dat", "{x}\n{y}\n", []),
        ("{algorithm}_{function}.csv", "{y}\n{x}\n", ["run=row"]),
        ("alg={algorithm}/{function}/seed{run}.log", "90\n50\n{x}\n", []),
        ("{algorithm}/{function}/{run}.csv", "gen,best,avg\n1,90,99\n2,{x},{t}\n", ["score=best"]),
        ("{algorithm}/{function}/{run}.csv", "Coste\n90.5\n{x}\n", ["iteration=row"]),
        (
            "{function}/{algorithm}.csv",
            "Coste,Dauer\n{x},{t}\n{y},{t}\n",
            ["run=row", "score=Coste"],
        ),
        ("{function}/{algorithm}.csv", "No.,error\n1,{x}\n2,{y}\n", ["run=row"]),
        ("{algorithm}/{algorithm}-{function}.csv", "best,mean,std\n0.5,{x},{t}\n", []),
        ("{algorithm}/{function}.csv", "run 1,run 2\n{x},{y}\n", []),
    ],
)
def test_a_stated_layout_is_read_without_a_question(layout, text, column):
    write(layout, text)
    assert last_ranks(layout, column=column) == ORDER
    assert set(load(layout, column=column)["function"]) == {"f1", "f2", "f3"}


def test_names_of_the_path_and_the_table_are_joined_unless_they_are_the_same():
    write("{algorithm}_{function}.csv", "function,error\nF1,{x}\n")
    assert set(load("{algorithm}_{function}.csv")["function"]) == {"f1", "f2 f1", "f3 f1"}


def test_a_pattern_may_name_only_the_function_or_only_the_algorithm():
    write_files(Path(), **{f"by_function__f{n}.csv": "A,B\n1.5,2.5\n1.6,2.6" for n in (1, 2)})
    assert last_ranks("by_function/{function}.csv", column="run=row") == {"A": 1, "B": 2}
    write_files(Path(), **{"bridge__A.txt": "1.5\n1.6", "bridge__B.txt": "2.5\n2.6"})
    assert set(load("bridge/{algorithm}.txt")["function"]) == {"bridge"}


def test_the_report_goes_where_the_pattern_starts_and_is_not_read_again():
    write("runs/{algorithm}/{function}.csv", "{x},{y}")
    for _ in range(2):
        assert "3 algorithms" in invoke("stats", "runs/{algorithm}/{function}.csv")
    assert Path("runs/report/report.html").exists()


@pytest.mark.parametrize(
    ("pattern", "message"),
    [
        ("runs/{algorithm}/F{function}.csv", "paths such as runs/DE/1_30.csv"),
        ("runs/{algo}/*.csv", "Unknown role .* 'algo'"),
        ("runs/{algorithm}/{dim}_{function}.csv", "has D = 30, but its path says 1"),
    ],
)
def test_a_wrong_pattern_names_its_fault(pattern, message):
    write("runs/{algorithm}/{function}_{dim}.csv", "dim,error\n30,{x}")
    with pytest.raises(InputError, match=message.replace("/", ".")):
        compare(pattern)


NAMES = st.text("abcXYZ-+ .[]", min_size=1, max_size=6)


@given(NAMES, NAMES, st.integers(1, 10**4))
def test_a_pattern_finds_what_was_put_into_it(algorithm, function, dim):
    pattern = Path("r [1]/{algorithm}/*/x_{function}_D{dim}.txt")
    path = Path(f"r [1]/a{algorithm}/old/x_{function}_D{dim}.txt")
    expected = {"algorithm": f"a{algorithm}", "function": function, "dim": str(dim)}
    assert names_by_path(pattern, [path, path.with_suffix(".csv")]) == {path: expected}


@pytest.mark.parametrize(
    ("path", "pattern"),
    [
        ("DE/DE_1_10.txt", "{algorithm}/{algorithm}_{function}_{dim}.txt"),
        ("DE/E/E-1-D-10.txt", "{algorithm}/E/E-{function}-D-{dim}.txt"),
        ("PSO_f3_30D_run2.csv", "{algorithm}_f{function}_{dim}D_run{run}.csv"),
        ("PSO/sphere.csv", "{algorithm}/{function}.csv"),
    ],
)
def test_a_pattern_to_start_from(path, pattern):
    assert pattern_for(Path(), [Path(path)]) == (Path(path), Path(pattern))


@pytest.mark.parametrize("functions", [(1, 2, 3, 4), range(1, 12)], ids=["apart", "f10 at D = 10"])
def test_an_entrant_with_swapped_names_is_an_error_that_shows_a_pattern(functions):
    for n in functions:
        names = f"A__A_{n}_10.txt", f"B__B_{n}_10.txt", f"C__C_10_{n}.txt"
        write_files(Path("cec"), **dict.fromkeys(names, "9.5 8.5\n1.5 2.5"))
    said = invoke("stats", "cec", code=1)
    assert "C shares" in said and "{algorithm}/{algorithm}_{function}_{dim}.txt" in said


def test_a_table_meets_problems_of_fixed_sizes_without_stating_them():
    theirs = pd.DataFrame({"function": SUITES["real"].function_names, "theirs": range(10, 20)})
    assert "theirs" in set(compare(ROOT / "results/reference/real", theirs).ranks["algorithm"])


@pytest.mark.parametrize("title", ["accuracy", "Mean reward", "test_acc"])
def test_a_title_that_suggests_higher_scores_gets_a_question(title):
    write_files(Path(), **{"t.csv": f"method,task,{title}\nA,x,0.9\nB,x,0.1"})
    assert [list(x) for x in offers("t.csv")] == [["maximize", "column"], ["minimize", "column"]]
    assert last_ranks("t.csv", maximize=True)["A"] == last_ranks("t.csv", minimize=True)["B"] == 1


def test_text_in_another_code_page_gets_the_question_for_its_encoding():
    Path("t.csv").write_bytes("function,亖亶,DE\nf1,1.5,2.5".encode("gbk"))
    assert offers("t.csv")[0]["encoding"] == "gbk"


@pytest.mark.parametrize(
    "name",
    [
        *("higher-by-title", "constant-offered-first", "formula-in-other-table"),
        *("swapped-name-order", "variant-in-file-name", "unnumbered-runs", "series-subfolders"),
    ],
)
def test_other_peoples_layouts(name, tmp_path, monkeypatch):
    case = json.loads(shared("fifth/expected.json", "tables").read_text("utf-8"))[name]
    monkeypatch.chdir(shared(f"fifth/{name}", "tables"))
    expected = pytest.approx(case["ranks"], abs=1e-3)
    if stated := case["stated"]:
        paths = [word for word in stated if not word.startswith("--") and "=" not in word]
        options = {"column": [x for x in stated if "=" in x], "maximize": "--maximize" in stated}
        assert last_ranks(paths, **options) == expected
    if case["plain"]:
        try:
            assert last_ranks(case["plain"]) == expected
        except InputError as stop:
            if case["needs"] == "ask":
                assert last_ranks(case["plain"], **keywords_of(stop.offers[0])) == expected
