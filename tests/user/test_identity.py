"""Runs are pooled only if their code has the same contents, and no replay or probe disagrees."""

import functools
import os
import sys

import pandas as pd
import pytest

import malsbench
from malsbench import compare, load
from malsbench.errors import InputError
from malsbench.study.identity import Decision, decide
from malsbench.study.replay import Agreement
from tests.helpers import errors_by_label, invoke, offers, write_files
from tests.user.test_programs import BARE

LINE = """
import malsbench
def suite(dim): return [malsbench.Function("line", lambda x: x[0], [(0, 9)])]
"""


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_files(tmp_path, line_py=LINE)

    def command(*flags, out="out", code=0):
        study = "--suite", "line.py:suite", "--dim", 1, "--evals", 9, "--runs", 1, "--jobs", 1
        return invoke("run", *study, "--out", out, *flags, code=code)

    return command


def assert_set_apart(folder, label):
    """The run that gave 2 stands under an old revision, and today's gave 3."""
    errors = errors_by_label(folder / "out")
    assert errors.pop(label) == 3 and list(errors.values()) == [2]


@pytest.mark.parametrize(
    "body",
    [
        "def go(p, rng): p([float(open('data').read())])",
        "import os\ndef go(p, rng): p([float(os.environ['VALUE'])])",
        "def go(p, rng):\n    'A docstring.'; p([{value}])",
    ],
)
def test_whatever_changes_the_results_is_a_new_revision(run, tmp_path, monkeypatch, body):
    for value, runs in ((2, 1), (3, 1), (3, 0)):
        write_files(tmp_path, mine_py=body.format(value=value), data=str(value))
        monkeypatch.setenv("VALUE", str(value))
        assert f"{runs} runs to make" in run("--alg", "mine.py:go")
    assert_set_apart(tmp_path, "mine:go")


@pytest.mark.parametrize(
    "command",
    [
        "{python} inner/search.py {value}/1000",
        "{python} -m inner.search 0/1",
        pytest.param("sh wrapper", marks=pytest.mark.skipif(os.name == "nt", reason="no sh")),
    ],
)
def test_the_same_holds_for_programs(run, tmp_path, command):
    for value in (2, 3):
        own = "int(sys.argv[1][0])" if "1000" in command else value
        write_files(
            tmp_path,
            inner__search_py=BARE + f"connect(); send(1, {own}); receive(2)",
            wrapper=f'"{sys.executable}" inner/search.py',
        )
        program = command.format(python=f'"{sys.executable}"', value=value)
        assert "1 runs to make" in run("--program", f"mine={program}")
    assert_set_apart(tmp_path, "mine")


def test_harmless_is_checked_for_each_algorithm(run, tmp_path):
    code = "def a(p, rng): p([{}])\ndef b(p, rng): p([7])"
    write_files(tmp_path, m_py=code.format(2))
    run("--alg", "m.py:a,m.py:b")
    write_files(tmp_path, m_py=code.format(3))
    output = run("--alg", "m.py:a,m.py:b", "--harmless")
    assert "1 runs to make, 1 already done" in output and "the change was not harmless" in output
    errors = errors_by_label(tmp_path / "out")
    assert (errors.pop("m:a"), errors.pop("m:b"), *errors.values()) == (3, 7, 2)


def test_an_algorithm_that_does_not_repeat_itself_relies_on_its_files(run, tmp_path):
    code = "import secrets\ndef go(p, rng): p([secrets.randbelow(10**9) / 10**9])\n"
    write_files(tmp_path, m_py=code)
    run("--alg", "m.py:go")
    output = run("--alg", "m.py:go", "--runs", 2)
    assert "does not repeat itself" in output and "1 runs to make, 1 already done" in output
    write_files(tmp_path, m_py=code + "x = 1")
    assert "0 runs to make" in run("--alg", "m.py:go", "--runs", 2, "--harmless")
    write_files(tmp_path, m_py=code + "x = 2")
    assert "2 runs to make" in run("--alg", "m.py:go", "--runs", 2)


def test_a_problem_whose_data_have_changed_is_another_problem(run, tmp_path):
    reading = LINE.replace("x[0]", "x[0] + float(open('data').read())")
    write_files(tmp_path, line_py=reading, data="1")
    run("--alg", "de")
    write_files(tmp_path, data="2")
    assert "other values at the same points" in run("--alg", "chc", "--harmless", code=1)
    run("--alg", "chc", out="other")
    with pytest.raises(InputError, match="line"):
        compare("out", "other")
    write_files(tmp_path, data="1")
    run("--alg", "chc", out="same")
    assert set(compare("out", "same").ranks["algorithm"]) == {"de", "chc"}


def test_across_two_folders_the_user_says_which_revision_is_the_newest(run, tmp_path):
    for value, out in ((2, "z"), (3, "a")):
        write_files(tmp_path, m_py=f"def go(p, rng): p([{value}])")
        run("--alg", "m.py:go", out=out)
    for folders in ("az", "za"):
        means = [
            compare(*folders, rename=offer["rename"]).per_function.set_index("algorithm")["mean"]
            for offer in offers(*folders)
        ]
        assert sorted(one["m:go"] for one in means) == [2, 3] and set(map(len, means)) == {1}


def test_names_that_a_spreadsheet_takes_for_numbers(run, tmp_path):
    names = ["001", "0.50", "sum |x|"]
    write_files(tmp_path, line_py=LINE.replace('"line"', "n")[:-2] + f" for n in {names}]")
    flags = "--alg", "de", "--keep-points"
    run(*flags, "--runs", 10)
    before = [load("out", **{kind: True}) for kind in ("curves", "points")]
    for path in (tmp_path / "out" / f"{name}.csv" for name in ("runs", "curves", "points")):
        table = pd.read_csv(path, dtype=str)
        table["function"] = table["function"].str.lstrip("'").replace({"001": "1", "0.50": "0.5"})
        table.to_csv(path, index=False)
    assert "3 runs to make, 30 already done" in run(*flags, "--runs", 11)
    curves, points = (
        load("out", **{kind: True}).query("run < 11") for kind in ("curves", "points")
    )
    assert curves["error"].tolist() == before[0]["error"].tolist()
    assert [x[0] for x in points["x"]] == [x[0] for x in before[1]["x"]]
    assert points["function"].unique().tolist() == names


@pytest.mark.parametrize(
    ("showing", "if_contents_count"),
    [
        (Agreement.AGREES, Decision.POOL),
        (Agreement.CANNOT_TELL, Decision.POOL),
        (Agreement.DOES_NOT_REPEAT, Decision.POOL),
        (Agreement.DISAGREES, Decision.NEW_REVISION),
        (Agreement.FAILS, Decision.STOP),
    ],
)
def test_each_cell_of_the_table(showing, if_contents_count):
    for is_same, harmless in ((True, False), (True, True), (False, True)):
        assert decide(is_same, harmless, showing) is if_contents_count
    assert decide(False, False, showing) is Decision.NEW_REVISION


CELL = """
import dataclasses, functools

LATE = 2

@dataclasses.dataclass
class Options:
    share: float = 1.0

def helper():
    return Options().share * LATE

def search(problem, rng, extra=0):
    problem([8])
    if problem.name.endswith("run2"):  # no replay comes here
        problem([helper() + extra])

mine = functools.partial(search, extra=0)
"""


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("LATE = 2", "LATE = 3"),
        ("* LATE", "+ LATE"),
        ("= 1.0", "= 1.5"),
        ("h, extra=0", "h, extra=1"),
    ],
)
def test_a_notebooks_function_counts_with_all_that_it_refers_to(run, capsys, old, new):
    def run_cell(text, file_name):
        namespace = {"__name__": "__main__"}
        exec(compile(text, file_name, "exec"), namespace)
        flags = {"suite": "line.py:suite", "dim": 1, "evals": 9, "runs": 2, "jobs": 1, "out": "out"}
        runs = malsbench.run(namespace["mine"], **flags)
        return runs.query("algorithm == 'search' and run == 2")["error"].item()

    assert run_cell(CELL, "first") == 2
    capsys.readouterr()
    assert run_cell("\n\n# again\n" + CELL, "second") == 2
    assert "0 runs to make" in capsys.readouterr().err
    assert run_cell(CELL.replace(old, new), "third") == 3
    assert "has changed. If that alters no result, add `harmless=True`" in capsys.readouterr().err


def test_two_callables_of_one_name_are_refused_and_a_dict_names_them(run):
    def search(problem, rng, value):
        problem([value])

    wide, narrow = (functools.partial(search, value=value) for value in (5, 1))
    flags = {"suite": "line.py:suite", "dim": 1, "evals": 9, "runs": 1, "out": "out"}
    with pytest.raises(InputError, match=r"both called search.*dict"):
        malsbench.run([wide, narrow], **flags)
    runs = malsbench.run({"wide": wide, "narrow": narrow}, **flags)
    assert dict(zip(runs["algorithm"], runs["error"], strict=True)) == {"wide": 5, "narrow": 1}


DEVICE = """
import os
def go(p, rng):
    with open(p.name, "a") as file:
        file.write("started ")
    if os.path.exists("busy"):
        raise OSError("The device is busy")
    while True:
        p([9 * rng.random()])
"""


def test_a_replay_has_its_own_name_and_one_that_fails_changes_nothing(run, tmp_path):
    write_files(tmp_path, m_py=DEVICE)
    run("--alg", "m.py:go")
    stored = {path: path.read_bytes() for path in tmp_path.glob("out/*.*")}
    assert "makes no replay" in run("--alg", "m.py:go", "--runs", 2, "--dry-run")
    assert not (tmp_path / "replay-line-d1-run1").exists()
    (tmp_path / "busy").touch()
    output = run("--alg", "m.py:go", "--runs", 2, code=1)
    assert "nothing was changed" in output and "The device is busy" in output
    assert stored == {path: path.read_bytes() for path in tmp_path.glob("out/*.*")}
    (tmp_path / "busy").unlink()
    output = run("--alg", "m.py:go", "--runs", 2)
    assert "1 runs to make, 1 already done" in output and "9 for replays" in output
    assert (tmp_path / "line-d1-run1").read_text() == "started "


def test_the_replay_of_a_slow_run_ends_by_its_count(run, tmp_path):
    write_files(tmp_path, m_py=DEVICE)
    run("--alg", "m.py:go")
    rows = pd.read_csv("out/runs.csv")
    rows.assign(seconds=9.0).to_csv("out/runs.csv", index=False)  # a second for each evaluation
    output = run("--alg", "m.py:go")
    assert "0 runs to make" in output and "3 for replays" in output


def test_a_dry_run_says_why_runs_would_be_made_again(run, tmp_path):
    write_files(tmp_path, m_py=DEVICE)
    run("--alg", "m.py:go")
    write_files(tmp_path, m_py=DEVICE + "x = 1")
    output = run("--alg", "m.py:go", "--dry-run")
    assert "1 of 1 runs are left" in output and "has changed" in output and "--harmless" in output


def test_the_calls_outside_the_budgets_are_counted(run, tmp_path):
    counting = LINE.replace("x[0]", "open('calls', 'a').write('.') * x[0]")
    write_files(tmp_path, line_py=counting, m_py=DEVICE)
    for runs in (1, 2):
        write_files(tmp_path, calls="")
        output = run("--alg", "m.py:go", "--runs", runs)
        outside = len((tmp_path / "calls").read_text()) - 9
        assert f"had {outside} calls outside the budgets" in output


def test_a_changed_constraint_that_only_the_best_point_touches(run, tmp_path):
    limited = LINE.replace("x[0]", "x[0] if x[0] >= {} else float('inf')")
    write_files(tmp_path, line_py=limited.format(0.1), m_py="def go(p, rng): p([0.15])")
    run("--alg", "m.py:go")
    write_files(tmp_path, line_py=limited.format(0.2))
    assert "has changed" in run("--alg", "de", code=1)
    assert "another value at the best point" in run("--alg", "de", "--harmless", code=1)
    run("--alg", "de", out="other")
    assert "add --harmless" in invoke("stats", "out", "other", code=1)
    assert len(compare("out", "other", harmless=True).ranks) == 2


def test_a_probe_that_raises_shows_its_exception(run, tmp_path):
    write_files(tmp_path, line_py=LINE.replace("x[0]", "x[0] + len(open('data').read())"), data="")
    run("--alg", "de")
    (tmp_path / "data").unlink()
    output = run("--alg", "de", "--harmless", code=1)
    assert "FileNotFoundError" in output and "Nothing was changed" in output


def test_a_function_without_a_finished_run_may_be_mended(run, tmp_path):
    write_files(tmp_path, line_py=LINE.replace("x[0]", "x[0] + tpyo"), m_py="def go(p, r): p([4])")
    assert "NameError" in run("--alg", "m.py:go,de", code=1)
    write_files(tmp_path, line_py=LINE)
    run("--alg", "m.py:go")
    assert errors_by_label(tmp_path / "out") == {"m:go": 4}


def test_one_run_with_two_results_in_two_folders_is_of_two_revisions(run, tmp_path, monkeypatch):
    write_files(tmp_path, m_py="import os\ndef go(p, rng): p([float(os.environ['VALUE'])])")
    for value, out, runs in (("2", "a", 2), ("2", "b", 1), ("3", "c", 1)):
        monkeypatch.setenv("VALUE", value)
        run("--alg", "m.py:go", "--runs", runs, out=out)
    assert compare("a", "b").per_function["mean"].tolist() == [2]
    results = compare("a", "b", "c", rename=offers("a", "b", "c")[1]["rename"])
    means = results.per_function.set_index("algorithm")["mean"]
    assert means.to_dict() == {"m:go": 3}
    assert "taken for two revisions" in " ".join(results.notes)
