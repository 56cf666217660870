"""Named formats, questions and their commands, and the account of what was left out."""

import json
import re
import shlex
import shutil

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from malsbench.errors import InputError
from tests.helpers import account_of, analysed, invoke, offers, read_paths
from tests.sources.test_forms import RIGHT, TABLES, WIDE, expand, ranks, saved

SECOND = TABLES / "second"
EXPECTED = json.loads((SECOND / "expected.json").read_text())
REFUSED = {
    "html_table.md": "is HTML.*save it as CSV",
    "matlab_files": "MATLAB's .mat.*writetable",
    "latex_own_macro.tex": r"the macro \\meansd",
}
ASKED = {
    "chinese_long.xlsx",
    "convergence_file_per_function",
    "indicator_with_plus.csv",
    "numbered_problem_rep_fold.csv",
}
TOLD = {
    "cec_folder_floor": "errors up to 1e-8 taken as 0",
    "constant_setting_column.tex": "PlatEMO.*not used: M",
    "hidden_sheet.xlsx": "Draft: left out, as the sheet is hidden",
    "second_table_of_times.md": "left out 'Wall clock'",
}


def last_ranks(path, **options):
    return analysed(path, **options).main[-1].ranks.to_dict()


@pytest.mark.parametrize("name", EXPECTED)
def test_the_sample_files(name):
    path, right = SECOND / name, pytest.approx(EXPECTED[name], abs=1e-3)
    if name in REFUSED:
        with pytest.raises(InputError, match=REFUSED[name]):
            analysed(path)
    elif name in ASKED:
        assert any(last_ranks(path, **offer) == right for offer in offers(path))
    else:
        analysis = analysed(path)
        assert last_ranks(path) == right
        assert re.search(TOLD.get(name, ""), account_of(analysis))


def test_a_curve_of_one_function_is_read_at_its_end():
    cells = analysed(
        SECOND / "convergence_file_per_function" / "F1.csv", column="iteration=column 1"
    ).cells
    last = (SECOND / "convergence_file_per_function" / "F1.csv").read_text().split()[-1]
    assert cells["mean"].tolist() == list(map(float, last.split(",")[1:]))


@pytest.mark.parametrize(
    "template",
    [
        "Function,Pop,Heron,Lynx,Otter\n{f},0.05,{m0},{m1},{m2}",
        "algorithm,function,generation,best\n{a},{f},1,{s} // {a},{f},2,{s} // {a},{f},3,{m}",
        "algorithm,function,gen_1,gen_10,gen_2\n{a},{f},{s},{m},{s}",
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


def test_folders_that_ioh_really_wrote(tmp_path):
    ioh, expected = pytest.importorskip("ioh"), {}
    for name, radius in (("near", 1), ("far", 5)):
        logger = ioh.logger.Analyzer(root=str(tmp_path), folder_name=name, algorithm_name=name)
        for number in (1, 8):
            problem = ioh.get_problem(number, instance=1, dimension=3)
            problem.attach_logger(logger)
            for run in ("1", "2"):
                points = np.random.default_rng(int(run)).uniform(-radius, radius, (20, 3))
                expected[name, f"f{number}", run] = min(map(problem, points)) - problem.optimum.y
                problem.reset()
        logger.close()
    frame = read_paths([tmp_path]).observations
    assert frame.set_index(["algorithm", "function", "run"])["error"].to_dict() == pytest.approx(
        expected
    )


def test_platemos_problems_keep_their_objectives_and_its_marks_tell_the_direction(tmp_path):
    rows = [
        f"{name},{m},{m + 9},0.{m}1 (0.01) +,0.{m} (0.01)"
        for name, m in (("DTLZ1", 3), ("", 5), ("DTLZ2", 4))
    ]
    (tmp_path / "t.csv").write_text("\n".join(["Problem,M,D,A,B", *rows, "+/-/=,,,3/0/0,"]))
    with pytest.raises(InputError, match="higher scores are better"):
        analysed(tmp_path)
    analysis = analysed(tmp_path, maximize=True)
    assert analysis.pool.functions == ["DTLZ1 M=3", "DTLZ1 M=5", "DTLZ2 M=4"]


def test_coco_and_large_folders_of_logs_are_refused(tmp_path):
    for i in range(3):
        with (tmp_path / f"log{i}.txt").open("wb") as file:
            file.truncate(10**8)
    with pytest.raises(InputError, match="If these are logs"):
        analysed(tmp_path)
    (tmp_path / "bbobexp_f1.info").write_text("suite = 'bbob', funcId = 1, DIM = 2")
    with pytest.raises(InputError, match="COCO's format"):
        analysed(tmp_path)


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
        rows.append(["Mean rank", 3, 2, 1])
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
        shutil.copytree(TABLES / "statistic_rows", folder / "old")
        named.append("Lynx.csv")
    analysis = analysed(folder)
    account = account_of(analysis)
    assert analysis.main[0].ranks.to_dict() == RIGHT
    assert [name for name in named if name not in account] == []
