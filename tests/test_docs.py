"""The tutorial works as it is printed, and the docs point to what exists."""

import inspect
import re
import shlex
import subprocess

import pytest

import malsbench
from tests.helpers import ROOT, invoke, need, need_package

PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]
TUTORIAL_FILES = {"python": "mine.py", "toml": "style.toml", "latex": "article.tex"}


def test_the_tutorial(tmp_path, monkeypatch):
    need_package("minionpy")
    monkeypatch.chdir(tmp_path)
    said = {}
    for language, code in code_in("tutorial.md"):
        if language == "sh":
            _, command, *arguments = shlex.split(code)
            said[command] = invoke(command, *arguments)
        else:
            (tmp_path / TUTORIAL_FILES[language]).write_text(code)
    assert "Mine" in said["stats"] and len(malsbench.load("study")) == 5 * 8 * 5
    assert set(malsbench.load("study", logs=True)["name"]) == {"step"}
    assert list(tmp_path.glob("study/report/figures/*parameter*.png"))
    (has_gained,) = malsbench.compare("tuned").control.query("group == 'all'")["significant"]
    assert re.findall(r"^(?:Gain|No gain)", said["tune"], re.M) == [
        "Gain" if has_gained else "No gain"
    ]
    assert "not biased" in said["bias"]
    assert set(malsbench.load("cec")["algorithm"]) == {"mine:search", "minion.jSO"}
    need("pdflatex")
    log = subprocess.check_output(["pdflatex", "-interaction=nonstopmode", "article"], text=True)
    assert "Output written" in log and "Overfull" not in log


def code_in(page):
    return re.findall(r"```(\w+)\n(.*?)```", (ROOT / "docs" / page).read_text("utf-8"), re.S)


def test_the_page_on_grouping_leads_to_two_tables(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for language, code in code_in("grouping.md"):
        if language == "sh":
            invoke(*shlex.split(code)[1:])
        else:
            (tmp_path / "mine.py").write_text(code)
    scores = malsbench.compare("accuracy").grouping.set_index(["algorithm", "function"])
    assert scores.loc[("mine:search", "f1"), ["rho1", "rho2"]].tolist() == [100, 100]
    need("pdflatex")
    tables = (
        "accuracy/report/latex/grouping-d-200",
        "errors/report/latex/per-function-d-200-milestone-10000",
    )
    start = (
        r"\documentclass{article}\usepackage{booktabs}\input{errors/report/latex/malsbench-macros}"
    )
    body = "".join(rf"\input{{{table}}}" for table in tables)
    (tmp_path / "article.tex").write_text(rf"{start}\begin{{document}}{body}\end{{document}}")
    log = subprocess.check_output(["pdflatex", "-interaction=nonstopmode", "article"], text=True)
    assert "Output written" in log and "Overfull" not in log


def test_the_examples_of_blocks_and_of_pandas(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(dict(code_in("blocks.md"))["python"], names := {})
    (chain,) = names["suite"](130, 1)
    assert chain.minimum == 0 and list(map(len, chain.groups)) == [50, 50, 50]
    (tmp_path / "results.json").write_text(
        '{"method": ["A", "B"], "task": ["t", "t"], "seed0": [1.5, 2.5], "seed1": [1.6, 2.6]}'
    )
    exec(dict(code_in("tables.md"))["python"], {})
    assert ",A,1.0" in (tmp_path / "report" / "ranks.csv").read_text()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            titles = re.findall(r"^#+ (.+)", target.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", x.lower()).replace(" ", "-") for x in titles]


@pytest.mark.parametrize("name", malsbench.__all__)
def test_every_public_parameter_is_documented(name):
    public, page = getattr(malsbench, name), (ROOT / "docs" / "python.md").read_text("utf-8")
    if name in ("InputError", "Problem", "Results"):  # users do not call these
        assert f"| `{name}` |" in page
        return
    assert f"`{name}(" in page
    for parameter in inspect.signature(public).parameters:
        assert re.search(rf"^(\w+, )*{parameter}(, \w+)* :", inspect.getdoc(public), re.M), (
            parameter
        )
