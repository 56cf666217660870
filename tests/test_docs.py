"""The tutorial works as it is printed, and the docs point to what exists."""

import inspect
import re
import shlex
import subprocess

import pytest

import malsbench
from tests.helpers import ROOT, invoke, need

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_tutorial(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = (ROOT / "docs" / "tutorial.md").read_text("utf-8")
    for language, code in re.findall(r"```(\w+)\n(.*?)```", text, re.S):
        if language == "sh":
            said = invoke(*shlex.split(code)[1:])
        else:
            (tmp_path / {"python": "mine.py", "latex": "article.tex"}[language]).write_text(code)
    assert "Mine" in said and len(malsbench.load("study")) == 4 * 6 * 5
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
    assert f"`{name}(" in page
    for parameter in inspect.signature(public).parameters:
        assert re.search(rf"^(\w+, )*{parameter}(, \w+)* :", inspect.getdoc(public), re.M), (
            parameter
        )
