"""The tutorial works as it is printed, and the docs point to what exists."""

import inspect
import re
import shlex
import subprocess

import pytest

import malsbench
from tests.helpers import ROOT, invoke, need, need_package

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]
TUTORIAL_FILES = {"python": "mine.py", "toml": "style.toml", "latex": "article.tex"}


def test_the_tutorial(tmp_path, monkeypatch):
    need_package("minionpy")
    monkeypatch.chdir(tmp_path)
    text, said = (ROOT / "docs" / "tutorial.md").read_text("utf-8"), {}
    for language, code in re.findall(r"```(\w+)\n(.*?)```", text, re.S):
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
