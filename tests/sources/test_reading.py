"""Other people's tables, however they were saved."""

import math

import openpyxl
import pytest
import xlwt
from hypothesis import given
from hypothesis import strategies as st

from malsbench.errors import InputError
from malsbench.files.numbers import parse_numbers
from tests.helpers import account_of, analysed, read_paths

SCORES = {("Alé", "f1"): 0.0012, ("Alé", "f2"): 2.5, ("B", "f1"): 1500.25, ("B", "f2"): 0.0}
LAYOUTS = {
    "long": [["Alg", "Function", "Error"], *([*key, value] for key, value in SCORES.items())],
    "by function": [["", "Alé", "B"], ["F1", 0.0012, 1500.25], ["f02", 2.5, 0.0]],
    "by algorithm": [["Algorithm", "F1", "f02"], ["Alé", 0.0012, 2.5], ["B", 1500.25, 0.0]],
}


def text_of(rows, separator=",", end="\n"):
    return "".join(separator.join(map(str, row)) + end for row in rows)


def as_xlsx(rows, path):
    book = openpyxl.Workbook()
    for row in [["Our results"], [], *rows]:
        book.active.append([None, *row])
    book.create_sheet("Notes").append(["Nothing here"])
    book.save(path)


def as_xls(rows, path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("a")
    for i, row in enumerate(rows):
        for j, cell in enumerate(row):
            sheet.write(i, j, cell)
    book.save(path)


SAVERS = {
    "plain": lambda rows, path: path.write_text(text_of(rows), "utf-8"),
    "bom": lambda rows, path: path.write_text(text_of(rows, ", ", "\r\n"), "utf-8-sig"),
    "utf16": lambda rows, path: path.write_text(text_of(rows, "\t"), "utf-16"),
    "european": lambda rows, path: path.write_text(text_of(rows, ";").replace(".", ","), "cp1252"),
    "sep": lambda rows, path: path.write_text("sep=|\n" + text_of(rows, "|", "\r"), "utf-8"),
    "titles": lambda rows, path: path.write_text(
        "Results, final,\n,,\n" + text_of(rows, end=",,\n\n") + "Source: our runs\n", "utf-8"
    ),
    "xlsx": as_xlsx,
    "xls": as_xls,
}


def scores_in(path):
    frame = read_paths([path]).observations
    return {(row.algorithm, row.function): row.error for row in frame.itertuples()}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("saver", SAVERS)
def test_every_layout_in_every_form(tmp_path, layout, saver):
    SAVERS[saver](LAYOUTS[layout], tmp_path / "results")
    assert scores_in(tmp_path / "results") == SCORES


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("1.2E−03", 0.0012),
        ("0.00E + 00", 0),
        ("1.2e-3 ± 4e-4", 0.0012),
        ("1.2e-3 (4e-4)", 0.0012),
        ("1.2×10⁻³", 0.0012),
        ("−1,234.5", -1234.5),
        ("1 234,5", 1234.5),
        ("85.5%", 0.855),
    ],
)
def test_pasted_cells(cell, value):
    assert parse_numbers([cell], str) == [value]


@pytest.mark.parametrize(
    "cell", ["", "-", "NaN", "n/a", "<1e-8", "1.2.3", "1_000", "2024-01-02", "1 2"]
)
def test_what_is_no_number_is_never_one(cell):
    assert math.isnan(parse_numbers([cell], str)[0])


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_numbers_keep_every_digit(value):
    assert parse_numbers([repr(value).replace(".", ","), "0,5"], str, ";")[0] == value


@pytest.fixture
def table(tmp_path):
    def write(text):
        (tmp_path / "t.csv").write_text(text, "utf-8")
        return tmp_path / "t.csv"

    return write


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("function;A;B\nf1;1,234;2\nf2;3;4", "line 2: 1,234 could be 1234 or 1.234"),
        ("function;A;B\nf1;0,5;2\nf2;0.5;4", "decimal point.*decimal comma"),
        ("function,A,A\nf1,1,2\nf2,3,4", "columns 2 and 3 are both called 'A'"),
        ("function,A,B\nf1,1,5,2\nf2,3,4", "line 2 has more cells"),
        ("function,A,B\nf1,1,2\nf2,3,4\nf1,9,2", "A on f1: 1 in .*line 2, but 9 in .*line 4"),
        ("alg,func,D,error\nA,f1,big,1", "line 2: 'big' is not a dim"),
        ("alg,func,size,error\nA,f1,10,1\nA,f1,20,2", "told apart by the column 'size'"),
        ("alg,func,time,memory\nA,f1,10,1", "no column of scores"),
        ("f,,A,B\nf1,Mean,1,2\n,SD,1,2\nf2,Maen,1,2\n,SD,1,2", "line 4: f2 has no row 'Mean'"),
        ("algorithm,function,error\n,f1,1\nA,f1,2", "line 2: the algorithm is missing"),
        ("A,B\n0.5,0.6\n0.7,0.8", "no column names the functions"),
        ("f1,0.5,0.6\nf2,0.7,0.8", "Cannot find a result table"),
        ("just some words", "Cannot find a result table"),
        ("\0\1\2\3" * 9, "not a text file|Cannot find"),
        ("PK\3\4 broken", "Cannot read the workbook"),
    ],
)
def test_a_doubtful_file_is_refused_with_its_cause(table, text, message):
    with pytest.raises(InputError, match=message):
        analysed(table(text))


def test_a_file_past_the_limit_is_not_read(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(10**9)
    with pytest.raises(InputError, match="limit of 200 MB"):
        analysed(tmp_path / "huge.csv")


def test_each_milestone_is_a_comparison(table):
    text = "milestone,alg,f1,f2\n1.2E+05,A,1,1\n,B,2,2\n3000000,A,2,2\n,B,1,1\n"
    found = {c.stage.milestone: c.ranks.index[0] for c in analysed(table(text)).main}
    assert found == {"120000": "A", "3000000": "B"}


def test_totals_are_no_functions_and_d_can_be_an_algorithm(table):
    (comparison,) = analysed(
        table("set,A,B,C,D,Mean\nx,1,2,3,4,2.5\ny,1,2,3,4,2.5\nAverage,1,2,3,4,9")
    ).main
    assert comparison.functions == 2 and comparison.ranks.to_dict() == {
        "A": 1,
        "B": 2,
        "C": 3,
        "D": 4,
    }


def test_rows_that_repeat_throughout_are_runs(table):
    cells = analysed(table("alg,func,error\nA,1,1\nA,1,2\nB,1,3\nB,1,5")).cells
    assert cells[["function", "runs", "mean"]].values.tolist() == [["f1", 2, 1.5], ["f1", 2, 4]]


def test_a_bad_cell_is_named_and_never_ranked(table):
    analysis = analysed(table("function,A,B\nf1,1,2\nf2,NaN,0\nf3,,0\nf4,1.5,2.5\nf5,1,2"))
    assert analysis.main[0].functions == 3 and analysis.main[0].ranks["A"] == 1
    assert "line 3: the score of A on f2 is 'NaN'" in analysis.notes[0].text
    assert "line 4: the score of A on f3 is missing" in analysis.notes[1].text


def test_a_column_without_any_number_is_named_too(table):
    analysis = analysed(table("function,A,B,C\nf1,1,2,NaN\nf2,1,2,NaN"))
    assert list(analysis.main[0].ranks.index) == ["A", "B"]
    assert "not used: C" in analysis.sources[0].how


@pytest.mark.parametrize(("suite", "groups", "rank"), [("soco", 3, 1.5), (None, 1, 1)])
def test_only_the_soco_suite_has_groups_and_a_floor(table, suite, groups, rank):
    path = table("f,A,B\n" + "".join(f"f{n + 1},1e-20,1e-15\n" for n in range(19)))
    main = analysed(path, suite=suite).main
    assert len(main) == groups and main[0].ranks["A"] == rank


def observed(path):
    reading = read_paths([path])
    rows = reading.observations[["algorithm", "function", "error"]].to_numpy().tolist()
    return rows, account_of(reading)


@pytest.mark.parametrize("slip", ["de", "DE.", "ＤＥ"])
def test_a_slip_of_spelling_makes_no_new_algorithm(tmp_path, slip):
    path = tmp_path / "a.csv"
    path.write_text(f"alg,function,error\n{slip},f1,1\nDE,f2,2\nDE,f3,3\n", "utf-8")
    rows, how = observed(path)
    assert rows == [["DE", "f1", 1], ["DE", "f2", 2], ["DE", "f3", 3]]
    assert f"{slip!r} taken as 'DE'" in how


def test_a_table_of_one_algorithm_takes_the_name_of_its_file(tmp_path):
    path = tmp_path / "MOS.csv"
    path.write_text("Function,Best,Mean,Std\nF1,1,2,9\nF2,3,4,9\n")
    assert observed(path)[0] == [["MOS", "f1", 2], ["MOS", "f2", 4]]
