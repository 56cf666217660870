"""Tables in the forms that researchers use. tables/ holds invented files of the same results."""

from pathlib import Path

import numpy as np
import openpyxl
import pytest

from malsbench.errors import InputError
from tests.helpers import analysed, offers

TABLES = Path(__file__).with_name("tables")
RIGHT = {"Heron": 1.25, "Lynx": 2, "Otter": 2.75}
MEANS = np.array([[1.5, 2.5, 3.5], [20.5, 10.5, 30.5], [0.15, 0.35, 0.25], [410.5, 520.5, 630.5]])
DECOYS = np.array([[0.9, 0.5, 0.1], [9, 5, 1], [0.09, 0.05, 0.01], [90, 50, 10.5]])
NAMES = ["Bowl", "Ridge", "Crater", "Stairs"]
ASKED = {"descriptor_columns", "descriptor_columns_long", "descriptor_columns_no_index"}


def ranks(*paths, **options):
    main = analysed(*paths, **options).main
    assert {c.functions for c in main} == {4}
    return [c.ranks.to_dict() for c in main]


def first_answer(path):
    return offers(path)[0]["column"][0]


@pytest.mark.parametrize(
    "path",
    sorted((TABLES / "layouts").iterdir()),
    ids=lambda path: path.stem,
)
def test_the_sample_files(path):
    if path.stem in ASKED:
        assert ranks(path, **offers(path)[0]) == [RIGHT]
        assert ranks(path, column=["function=Nodes+Density"]) == [RIGHT]
    elif path.stem == "stacked_dimensions":
        assert ranks(path) == [RIGHT, {"Otter": 1.25, "Lynx": 2, "Heron": 2.75}]
    elif path.stem != "wilcoxon_ties":
        for measure in ("mean", "median"):
            assert ranks(path, measure=measure) == [RIGHT] * (1 + path.stem.startswith("index"))


def expand(template):
    """A line with {f} stands for each function, and one with {a} for each algorithm.

    m is the mean and s a decoy. m0, m1 and m2 are those of each algorithm, and m of each function.
    """
    lines, steps = [], template.split("\n")
    for step in steps:
        for i in range(4) if "{f" in step or "{i" in step or "{m0" in step else [None]:
            for j in range(3) if "{a" in step else [None]:
                values = {"a": None if j is None else list(RIGHT)[j]}
                if i is not None:
                    values |= {"f": f"F{i + 1}", "fname": NAMES[i], "i": i + 1}
                for key, table in (("m", MEANS), ("s", DECOYS)):
                    if i is not None:
                        values |= {f"{key}{k}": table[i, k] for k in range(3)}
                    if j is not None:
                        values[key] = ",".join(map(str, table[:, j])) if i is None else table[i, j]
                lines += step.format(**values).split(" // ") if "{" in step else [step]
    return "\n".join(lines) + "\n"


WIDE = "Function,Heron,Lynx,Otter\n{f},{m0},{m1},{m2}"
READ = {
    "centred rows": "Func,,Heron,Lynx,Otter\n,Best,{s0},{s1},{s2} // {f},Mean,{m0},{m1},{m2} // ,Std,{s0},{s1},{s2}",
    "rank rows": "No.,Metric,Heron,Lynx,Otter\n{fname},Avg,{m0},{m1},{m2} // ,S.D.,{s0},{s1},{s2} // ,Rank,1.5,2,9\nMean rank,,1.2,2,2.8",
    "spellings": "f,,Heron,Lynx,Otter\nF1,mean.,1.5,2.5,3.5\nF2,Mean,20.5,10.5,30.5\nF3,ＭＥＡＮ,0.15,0.35,0.25\nF4,Mean,410.5,520.5,630.5",
    "spread below": WIDE + " // ,({s0}),({s1}),({s2})",
    "marks below": WIDE + " // ,,+,-",
    "joined rows": "Function,Heron,Lynx,Otter\n{f} mean,{m0},{m1},{m2} // {f} std,{s0},{s1},{s2}",
    "subtitles": ",Heron,Lynx,Otter\n{f},,, // Mean,{m0},{m1},{m2} // Std,{s0},{s1},{s2}",
    "groups": "Function,Heron,Lynx,Otter\nGroup {i},,, // {f},{m0},{m1},{m2}",
    "key below": ",Heron,,Lynx,,Otter,\nFunction,mean,std,mean,std,mean,std\n{f},{m0},{s0},{m1},{s1},{m2},{s2}",
    "statistic above": "Function,Mean,,,Std,,\n,Heron,Lynx,Otter,Heron,Lynx,Otter\n{f},{m0},{m1},{m2},{s0},{s1},{s2}",
    "pandas": ",mean,mean,mean,std,std,std\nalgorithm,Heron,Lynx,Otter,Heron,Lynx,Otter\nfunction,,,,,,\n{f},{m0},{m1},{m2},{s0},{s1},{s2}",
    "tests beside": "Function,Heron,,Lynx,,,Otter,,\n,Mean,Std,Mean,Std,p-value,Mean,Std,p-value\n{f},{m0},{s0},{m1},{s1},0.01,{m2},{s2},0.2",
    "spanning title": "Function,Algorithms,,\n,Heron,Lynx,Otter\n{f},{m0},{m1},{m2}",
    "prefixes": "id,mean_Heron,sd_Heron,mean_Lynx,sd_Lynx,mean_Otter,sd_Otter\n{i},{m0},{s0},{m1},{s1},{m2},{s2}",
    "brackets": "Function,Heron (avg),Heron (best),Lynx (avg),Lynx (best),Otter (avg),Otter (best)\n{f},{m0},{s0},{m1},{s1},{m2},{s2}",
    "bare means": "Function,Heron,Heron SD,Lynx,Lynx SD,Otter,Otter SD\n{f},{m0},{s0},{m1},{s1},{m2},{s2}",
    "bare spreads": "Function,Heron,Std,Lynx,Std,Otter,Std\n{f},{m0},{s0},{m1},{s1},{m2},{s2}",
    "times": "Function,Heron_error,Heron_time,Lynx_error,Lynx_time,Otter_error,Otter_time\n{f},{m0},{s0},{m1},{s1},{m2},{s2}",
    "columns of marks": "Function,Heron,Lynx,,Otter,\n{f},{m0},{m1},+,{m2},≈\nw/t/l,,3/0/1,,4/0/0,",
    "optimum": 'Function,Range,f*,Heron,Lynx,Otter,Best,Winner\n{f},"[-5, 5]",-{i}00,{m0},{m1},{m2},{s2},Heron',
    "footers": WIDE
    + "\nAvg. Rank,1.2,2,2.8\n#Best,0,1,3\nWilcoxon p-value,,0.2,0.1\n+,1,2,3\n−,1,2,3\nOverall ranking,1,2,3\nStd,3,2,1",
    "corner": "Algorithm,Heron,Lynx,Otter\n{f},{m0},{m1},{m2}",
    "other corner": "Function,F1,F2,F3,F4\n{a},{m}",
    "on its side": "Method,,Bowl,Ridge,Crater,Stairs\n{a},mean,{m} // ,std,{s}",
    "numbered side": "Algorithm,1,2,3,4\n{a},{m}",
    "preamble": "Our results\nRuns,25\nAuthor,x\n" + WIDE + "\nSource: ours",
    "index": ",problem,Heron,Lynx,Otter\n{i},{fname},{m0},{m1},{m2}",
    "marks": "Function,Heron,Lynx,Otter\n{f},**{m0}**±{s0}[1],{m1}†‡ ({s1})(2),\\textbf{{{m2}}}$^\\approx$",
    "long statistics": "alg,func,statistic,value\n{a},{f},best,{s} // {a},{f},mean,{m}",
    "long rows": "Function,Algorithm,Best,Worst,Mean,SD,Time (s)\n{f},{a},{s},9,{m},{s},{s}",
    "long own names": "Contender,Case,Final loss\n{a},{f},{m}",
    "long runs": "solver,problem,Run 1,Run 2,Std\n{a},{f},{m},{m},{s}",
    "long best of run": "algorithm,function,run,best_fitness,FEs,time\n{a},{f},1,{m},9{i}1,{s} // {a},{f},2,{m},9{i}2,{s}",
    "long two names": "alg,function_id,function_name,MeanError,MeanTime\n{a},{i},{fname},{m},{s}",
    "runs and their mean": "Function,Run,Heron,Lynx,Otter\n{f},1,{m0},{m1},{m2} // ,2,{m0},{m1},{m2} // ,Std,{s0},{s1},{s2}",
    "two statistics": "Standard deviations\nFunction,Heron,Lynx,Otter\n{f},{s0},{s1},{s2}\nMean errors\n"
    + WIDE,
    "page break": "Function,Heron,Lynx,Otter // {f},{m0},{m1},{m2}",
    "one each": "Heron\nFunction,Mean,Std\n{f},{m0},{s0}\nLynx\nFunction,Mean,Std\n{f},{m1},{s1}\nOtter\nFunction,Mean,Std\n{f},{m2},{s2}",
}
AT_TWO_DIMS = {
    "subtitles": "Function,Heron,Lynx,Otter\nD = 30\n{f},{m0},{m1},{m2}\nD = 50\n{f},{m0},{m1},{m2}",
    "above": "Function,D=30,,,D=50,,\n,Heron,Lynx,Otter,Heron,Lynx,Otter\n{f},{m0},{m1},{m2},{m0},{m1},{m2}",
    "below": "Function,Heron,,Lynx,,Otter,\n,30,50,30,50,30,50\n{f},{m0},{m0},{m1},{m1},{m2},{m2}",
    "suffix": "Function,Heron_30D,Lynx_30D,Otter_30D,Heron_50D,Lynx_50D,Otter_50D\n{f},{m0},{m1},{m2},{m0},{m1},{m2}",
    "untitled": "Function,,Heron,Lynx,Otter\n{f},30D,{m0},{m1},{m2} // ,50D,{m0},{m1},{m2}",
}
DOUBTED = {
    "R": ('"Heron","Lynx","Otter"\n"{fname}",{m0},{m1},{m2}', "function=column 1"),
    "numbered runs": ("solver,problem,1,2\n{a},{f},{m},{m}", "run=header"),
    "instances": ("algId,funcId,instance,fval\n{a},{i},1,{m} // {a},{i},2,{m}", "run=instance"),
    "constant row": (
        "Method,F1,F2,F3,F4\nBudget used,0.1,0.1,0.1,0.1\n{a},{m}",
        "ignore=Budget used",
    ),
    "footer": (WIDE + "\nPlatz,2.75,2,1.25", "ignore=Platz"),
    "counts": (WIDE + "\nSiege,3,1,0", "ignore=Siege"),
    "indicators": (
        "Algorithm,Problem,Indicator,Value\n{a},{f},EP,{m} // {a},{f},HV,{s}",
        "score=EP",
    ),
    "two scores": ("algorithm,function,gap,drift\n{a},{f},{m},{s}", "score=gap"),
    "one spread": (
        "Function,Heron,Heron_std,Lynx,Otter\n{f},{m0},{s0},{m1},{m2}",
        "ignore=Heron_std",
    ),
    "untitled": ("Function,Heron,,Lynx,Otter\n{f},{m0},{s0},{m1},{m2}", "ignore=column 3"),
    "a size": ("Function,Load,Heron,Lynx,Otter\n{f},{i}0000,{m0},{m1},{m2}", None),
}


def saved(tmp_path, template):
    (tmp_path / "t.csv").write_text(expand(template), "utf-8")
    return tmp_path / "t.csv"


@pytest.mark.parametrize("form", READ)
def test_neighbours_need_no_flag(tmp_path, form):
    assert ranks(saved(tmp_path, READ[form])) == [RIGHT]


@pytest.mark.parametrize("form", AT_TWO_DIMS)
def test_dimensions_are_found(tmp_path, form):
    path = saved(tmp_path, AT_TWO_DIMS[form])
    assert ranks(path) == [RIGHT] * 2
    assert [c.stage.dim for c in analysed(path).main] == [30, 50]


@pytest.mark.parametrize("form", DOUBTED)
def test_a_doubt_is_a_question_that_its_answer_settles(tmp_path, form):
    path = saved(tmp_path, DOUBTED[form][0])
    answer = first_answer(path)
    assert DOUBTED[form][1] in (answer, None) and ranks(path, column=[answer]) == [RIGHT]


@pytest.mark.parametrize(
    "template",
    [
        WIDE + " // ,{s0},{s1},{s2}",
        "algorithm,function,best,worst,std\n{a},{f},{s},{m},{s}",
        "alg,func,variant,run,error\n{a},{f},x,1,{m} // {a},{f},y,1,{s}",
        "First try\n" + WIDE + "\nSecond try\nFunction,Heron,Lynx,Otter\n{f},{s0},{s1},{s2}",
        "Function,Heron,Lynx,Otter\n{f},{m0},{m1},{m2}/{s2}",
        "Function,Heron,Lynx\n{f},{m0},{m1}\nFunction,Otter\n{f},{m2}",
        "Algorithm,Function,30,50\n{a},{f},{m},{m}",
        "algorithm,function,inertia,gap\n{a},{f},0.7,{m}",
        "function,Iteration,Heron,Lynx,Otter\n{f},0,{s0},{s1},{s2} // {f},50,{m0},{m1},{m2}",
        "Function,1,2,3\n{f},{m0},{m1},{m2}",
    ],
)
def test_what_the_file_does_not_say_is_asked(tmp_path, template):
    assert offers(saved(tmp_path, template))


@pytest.mark.parametrize(
    "template",
    [
        "Problem,,Heron,,,Lynx,,,Otter,\n,Best,Mean,Std,Best,Mean,Std,Best,Mean,Std\n{fname},{s0},{m0},1,{s1},{m1},1,{s2},{m2},1",
        "30 dimensions,,,,,50 dimensions\nFunction,Heron,Lynx,Otter,,Function,Heron,Lynx,Otter\n{f},{m0},{m1},{m2},,{f},{m0},{m1},{m2}",
    ],
)
def test_a_table_in_no_layout_is_refused(tmp_path, template):
    with pytest.raises(InputError, match=r"Save the results as CSV|Rename one"):
        ranks(saved(tmp_path, template))


@pytest.mark.parametrize("other", ["DE_best", "DE/best/1", "Min-Max", "SD", "Model", "Heron-30D"])
def test_an_algorithm_may_have_a_statistic_in_its_name(tmp_path, other):
    path = saved(tmp_path, WIDE.replace("Heron,Lynx", f"DE,{other}"))
    assert ranks(path) == [{"DE": 1.25, other: 2, "Otter": 2.75}]


LATEX = r"""\begin{{table}}\centering % a & b \\ // \begin{{tabular}}{{l|*{{6}}{{r}}@{{}}}}\toprule
\multirow{{2}}{{*}}{{Function}} & \multicolumn{{2}}{{c}}{{\textbf{{Heron}}~\cite{{h}}}} & \multicolumn{{2}}{{c}}{{Lynx}} & \multicolumn{{2}}{{c}}{{Otter}} \\ \cmidrule(lr){{2-3}}
 & Mean & Std & Mean & Std & Mean & Std \\ \midrule
$f_{{{i}}}$ & \cellcolor{{gray25}}$\mathbf{{{m0}}}$ & {s0} & ${m1} \times 10^{{0}}\,^{{\dagger}}$ & {s1} & ${m2}e+00_{{ 1.0e-01}}$ & {s2} \\[2pt]
\bottomrule\end{{tabular}}\caption{{Errors at $D=30$}}\end{{table}}"""
MARKDOWN = """# Results
Some words, with a comma.

| Function | **Heron** | `Lynx` | Otter |
|---|--:|--:|--:|
| {f} | **{m0}** ± {s0} | _{m1}_<br>({s1}) | {m2}<sup>†</sup> |
| **Mean rank** | 1.2 | 2 | 2.8 |"""


@pytest.mark.parametrize("template", [LATEX, MARKDOWN])
def test_markup(tmp_path, template):
    assert ranks(saved(tmp_path, template)) == [RIGHT]


def workbook(path, sheets):
    book = openpyxl.Workbook(write_only=True)
    for name, template in sheets.items():
        sheet = book.create_sheet(name)
        for line in expand(template).splitlines():
            sheet.append(line.split(","))
    book.save(path)
    return path


EACH = {name: f"Function,Best,Mean\n{{f}},{{s{j}}},{{m{j}}}" for j, name in enumerate(RIGHT)}
DECOY = WIDE.replace("{m", "{s")


@pytest.mark.parametrize(
    "sheets",
    [
        EACH | {"Notes": "Made in May"},
        {f"{name} (D=30)": table for name, table in EACH.items()},
        {"std": DECOY, "mean": WIDE, "Time": DECOY},
        {"Results": WIDE, "Best": DECOY, "Ranks": "Algorithm,Rank\n{a},1"},
        {"Run 1": WIDE, "Run 2": WIDE},
    ],
)
def test_sheets_and_files(tmp_path, sheets):
    assert ranks(workbook(tmp_path / "book.xlsx", sheets)) == [RIGHT]
    (tmp_path / "files").mkdir()
    for name, template in sheets.items():
        if name not in ("Notes", "Ranks"):
            (tmp_path / "files" / f"{name}.csv").write_text(expand(template))
    assert [{x.split()[0]: r for x, r in c.items()} for c in ranks(tmp_path / "files")] == [RIGHT]


def test_a_folder_for_each_algorithm(tmp_path):
    for name, template in EACH.items():
        (tmp_path / name).mkdir()
        (tmp_path / name / "results.csv").write_text(expand(template))
    assert ranks(tmp_path) == [RIGHT]


@pytest.mark.parametrize(
    "change",
    [
        lambda table: table.T,
        lambda table: np.c_[[100, 200, 300], table],
        lambda table: np.r_[table, [[200_000] * 4]],
    ],
)
def test_competition_files_of_other_years(tmp_path, change):
    for (i, j), mean in np.ndenumerate(MEANS):
        table = np.outer([1e7, 1e3 * DECOYS[i, j], mean], [1, 1.2, 0.7, 1.1])
        table[:2] += 1e3
        np.savetxt(tmp_path / f"{list(RIGHT)[j]}_{i + 1}_10.txt", change(table))
    assert ranks(tmp_path) == [RIGHT]
    assert set(analysed(tmp_path).cells["runs"]) == {4}


def test_a_mistaken_column_is_refused(tmp_path):
    path = saved(tmp_path, WIDE)
    for column, message in (
        ("ignore=Lynks", "Did you mean Lynx"),
        ("scor=x", "Did you mean score"),
    ):
        with pytest.raises(InputError, match=message):
            analysed(path, column=[column])


def test_a_score_in_brackets_may_be_negative(tmp_path):
    (tmp_path / "t.csv").write_text("function,DE,PSO\nf1,2.5,1.5\nf2,(450.5),(140.5)\n")
    with pytest.raises(InputError, match=r"line 3: \(450.5\) may be a negative"):
        ranks(tmp_path / "t.csv")
