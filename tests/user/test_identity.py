"""Runs are pooled only if a replay, or a probe of the problem, shows that they belong together."""

import os
import sys

import pandas as pd
import pytest

from malsbench import compare, load
from malsbench.errors import InputError
from tests.helpers import errors_by_label, invoke, write_files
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
    assert "2 runs to make" in run("--alg", "m.py:go", "--runs", 2, "--harmless")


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


def test_across_two_folders_the_newest_revision_has_the_plain_name(run, tmp_path):
    for value, out in ((2, "z"), (3, "a")):
        write_files(tmp_path, m_py=f"def go(p, rng): p([{value}])")
        run("--alg", "m.py:go", out=out)
    for folders in ("az", "za"):
        means = compare(*folders).per_function.set_index("algorithm")["mean"]
        assert means["m:go"] == 3 and len(means) == 2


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
