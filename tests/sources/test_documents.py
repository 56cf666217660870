"""Documents and folders: which of their tables are read, and the account of the rest."""

import shlex
import shutil

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from malsbench.errors import InputError
from tests.helpers import (
    account_of,
    analysed,
    graded,
    invoke,
    offers,
    read_paths,
    write_study,
)
from tests.sources.test_forms import RIGHT, TABLES, WIDE, expand
from tests.sources.test_sample_files import last_ranks


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        (r"\makecell[r]{12\\(3)}", 12),
        (r"\begin{tabular}{c}12\\(3)\end{tabular}", 12),
        (r"\best{12}\textsuperscript{a}", 12),
        (r"\textcolor[rgb]{1,0,0}{$1.2\mathrm{E}{+01}$}", 12),
        (r"\res{1.2e+01}{17}", None),
        (r"1.2\e{1}", None),
    ],
)
def test_latex_cells_are_read_or_their_macro_is_named(tmp_path, cell, value):
    path = tmp_path / "t.tex"
    path.write_text(rf"\begin{{tabular}}{{ll}}f & \ours \\ f1 & {cell} \\ f2 & 1\end{{tabular}}")
    if value is None:
        with pytest.raises(InputError, match=r"line 1: .* the macro"):
            read_paths([path])
    else:
        first = read_paths([path]).observations.iloc[0]
        assert (first["algorithm"], first["error"]) == ("ours", value)


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("gbk", "差分进化"),
        ("cp932", "差分進化の改良"),
        ("cp949", "차분 진화"),
        ("cp1251", "Рой частиц"),
        ("cp1252", "Ação"),
    ],
)
def test_a_code_page_is_read_once_it_is_named(tmp_path, encoding, name):
    path = tmp_path / "t.csv"
    path.write_text(expand(WIDE).replace("Lynx", name), encoding)
    assert last_ranks(path, encoding=encoding)[name] == 2


def test_the_tables_of_a_document_are_listed_and_the_offered_command_works(tmp_path):
    output = invoke(
        "stats", TABLES / "documents" / "readme_two_studies.md", "--out", tmp_path, code=1
    )
    assert "\n  1. " in output and "\n  2. " in output
    command = next(line for line in output.splitlines() if line.startswith("  malsbench"))
    assert "--table" in command and "left out the table" in invoke(*shlex.split(command)[1:])


def test_statistics_down_the_side_are_read_by_the_files_names_or_asked_about(tmp_path):
    for name in ("F1", "F2"):
        (tmp_path / f"{name}.csv").write_text(",Heron,Lynx\nmean,2,1\nstd,0.1,9\n")
    assert last_ranks(tmp_path) == {"Lynx": 1, "Heron": 2}
    alone = (tmp_path / "F1.csv").rename(tmp_path / "table.csv")
    assert {"column": ["algorithm=header"]} in offers(alone)


EXTRAS = [
    "file",
    "subfolder",
    "sheet",
    "hidden",
    "column",
    "empty column",
    "row",
    "table",
    "beside",
]


@given(st.sets(st.sampled_from(EXTRAS)))
def test_everything_is_used_or_named_as_left_out(tmp_path_factory, extras):
    folder, named = tmp_path_factory.mktemp("account"), []
    rows = [line.split(",") for line in expand(WIDE).split()]
    for extra, title, cell in (("column", "Comments", "fine"), ("empty column", "Stoat", None)):
        if extra in extras:
            rows = [[*rows[0], title], *([*row, cell] for row in rows[1:])]
            named.append(title)
    if "beside" in extras:
        rows[2] += [None, "check this"]
        named.append("cells beside the table")
    if "row" in extras:
        rows.append(["Mean rank", 1, 2, 3])
        named.append("skipped line 6")
    if "table" in extras:
        rows += [["Effort"], ["Method", "Seconds"], ["Heron", 5], ["Lynx", 6]]
        named.append("Effort)")
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for extra in {"sheet", "hidden"} & extras:
        sheet = book.create_sheet(f"the {extra} one")
        sheet.append(["nothing much"])
        sheet.sheet_state = "hidden" if extra == "hidden" else "visible"
        named.append(sheet.title)
    book.save(folder / "book.xlsx")
    if "file" in extras:
        (folder / "plot.png").touch()
        named.append("plot.png")
    if "subfolder" in extras:
        shutil.copytree(TABLES / "layouts" / "statistic_rows", folder / "old")
        named.append("Lynx.csv")
    analysis = analysed(folder)
    account = account_of(analysis)
    assert analysis.main[0].ranks.to_dict() == RIGHT
    assert [name for name in named if name not in account] == []


def write_one_each(folder):
    for place, name in enumerate(("Heron", "Lynx", "Otter"), 1):
        rows = "".join(f"F{number},{place * number},0.1\n" for number in range(1, 21))
        (folder / f"{name}.csv").write_text(f"function,mean,std\n{rows}")


def test_the_terminal_shows_the_totals_of_a_folder_and_a_corner_of_its_scores(tmp_path):
    write_one_each(tmp_path)
    lines = [" ".join(line.split()) for line in invoke("stats", tmp_path).splitlines()]
    assert f"Read {tmp_path}: 3 algorithms, 20 functions, in 3 tables" in lines
    start = lines.index("Its first scores (lower is better):") + 1
    assert lines[start : start + 5] == ["Heron Lynx Otter", "f1 1 2 3", "f2 2 4 6", "f3 3 6 9", ""]


@pytest.mark.parametrize(
    ("name", "text"), [("Vole.mat", "MATLAB 5.0"), ("Vole.txt", "problem error\nF1 0.5\nF2 0.7")]
)
def test_a_file_that_may_be_another_algorithms_is_refused(tmp_path, name, text):
    write_one_each(tmp_path)
    (tmp_path / name).write_text(text)
    assert f"give --column ignore={name}" in invoke("stats", tmp_path, code=1)
    assert len(last_ranks(tmp_path, column=f"ignore={name}")) == 3


def test_a_row_with_digits_is_never_the_header_or_skipped_in_silence(tmp_path):
    rows = ["Method,p1,p2", "Exact,14.5 in 3 h,18.5 in 2 h", "SA,15.5,24.5", "GA,28.5,11.5"]
    (tmp_path / "t.csv").write_text("\n".join(rows))
    assert offers(tmp_path) == [{"column": ["ignore=Exact"]}]
    (tmp_path / "t.csv").write_text("\n".join(["Old,1.5,2.5", rows[0], *rows[2:]]))
    assert "skipped line 1, which is in no table" in account_of(analysed(tmp_path))


def test_only_a_flag_or_a_study_gives_a_table_a_floor(tmp_path):
    path = TABLES / "titles_and_cells" / "nineteen-functions" / "means.csv"
    assert analysed(path).pool.solved is None and analysed(path).pool.suite is None
    study = write_study(tmp_path, graded(["de"]))
    for analysis in (analysed(path, suite="soco"), analysed(study, path, dim=50)):
        assert analysis.main[0].scores.loc["f1", ["Heron", "Lynx", "Otter"]].tolist() == [0] * 3
        assert "errors below 1e-14 count as 0" in account_of(analysis)
