"""Every table compiles, and fits, in the classes that this field publishes in."""

import re
import shutil
import subprocess

import pytest

from malsbench.report.document import Cell, Table
from malsbench.report.latex import MACROS, escape, latex_table
from malsbench.report.templating import source
from tests.helpers import invoke, need

CLASSES = ["{article}", "[twocolumn]{article}", "[journal]{IEEEtran}"]


def compiled(path, folder):
    need("pdflatex")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-draftmode", path]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-900:]
    assert not re.findall(r".*(?:Overfull|too large|multiply).*", done.stdout)
    return done.stdout


def in_document(tables, document_class, folder):
    """Compile the tables in one document, and return the numbers of their captions."""
    inputs = "\n".join(rf"Text.\par\input{{{path.as_posix()}}}" for path in tables)
    (folder / "all.tex").write_text(
        rf"\documentclass{document_class}\usepackage{{booktabs}}"
        rf"\begin{{document}}{inputs}\end{{document}}"
    )
    compiled("all.tex", folder)
    return re.findall(r"numberline \{(\w+)\}", (folder / "all.aux").read_text())


@pytest.fixture(scope="module")
def papers_tables(wide_study):
    invoke("paper", wide_study)
    return sorted((wide_study / "comparison" / "latex").iterdir())


@pytest.mark.parametrize("document_class", CLASSES)
def test_every_table_fits(wide_study, hostile_report, papers_tables, document_class, tmp_path):
    for tables in (
        (wide_study / "report/latex").iterdir(),
        (hostile_report / "latex").iterdir(),
        papers_tables,
    ):
        tables = sorted(path for path in tables if path.name != MACROS)
        assert len(set(in_document(tables, document_class, tmp_path))) == len(tables)


def test_a_table_compiles_alone(hostile_report, tmp_path):
    folder = shutil.copytree(hostile_report / "latex", tmp_path / "latex")
    assert "Fatal" not in compiled(min(folder.iterdir()).name, folder)


def test_a_table_that_was_copied_without_the_macros_still_compiles(tmp_path):
    (tmp_path / "t.tex").write_text(latex_table(Table("t", "A table.", ["a"], [["b"]]), "t", {}))
    assert in_document([tmp_path / "t.tex"], CLASSES[0], tmp_path) == ["1"]


def test_a_split_table_keeps_its_number_its_keys_and_every_cell(tmp_path):
    need("pdftotext")
    rows = [[f"key{i}", *(f"c{i}x{j}y" for j in range(14))] for i in range(70)]
    table = Table("big", "A big table.", ["name", *(f"head{j}" for j in range(14))], rows)
    (tmp_path / "big.tex").write_text(latex_table(table, "big", {}))
    (tmp_path / MACROS).write_text(source(MACROS))
    numbers = in_document([tmp_path / "big.tex"], CLASSES[0], tmp_path)
    assert len(numbers) > 2 and set(numbers) == {"1"}
    subprocess.run(["pdflatex", "-interaction=batchmode", "all.tex"], cwd=tmp_path, check=True)
    text = subprocess.check_output(
        ["pdftotext", "-layout", "all.pdf", "-"], cwd=tmp_path, text=True
    )
    assert sorted(re.findall(r"c\d+x\d+y", text)) == sorted(c for row in rows for c in row[1:])
    for line in text.splitlines():
        assert {f"key{i}" for i in re.findall(r"c(\d+)x", line)} <= set(line.split()[:1])


def test_text_is_escaped():
    assert escape(r"a_b&c% $x$ \<") == r"a\_b\&c\% \$x\$ {\textbackslash}\ensuremath{<}"


def test_nine_algorithms_are_split_evenly(tmp_path):
    need("pdftotext")
    rows = [["f1", *(Cell("1.23e+04", spread="4.5e+01", sign="−†") for _ in range(9))]]
    table = Table("nine", "Nine.", ["name", *(f"head{j}" for j in range(9))], rows)
    (tmp_path / "nine.tex").write_text(latex_table(table, "nine", {}))
    (tmp_path / MACROS).write_text(source(MACROS))
    in_document([tmp_path / "nine.tex"], CLASSES[0], tmp_path)
    subprocess.run(["pdflatex", "-interaction=batchmode", "all.tex"], cwd=tmp_path, check=True)
    command = ["pdftotext", "-layout", "all.pdf", "-"]
    lines = subprocess.check_output(command, cwd=tmp_path, text=True).splitlines()
    counts = [line.count("head") for line in lines if "head" in line]
    assert len(counts) > 1 and sum(counts) == 9 and max(counts) - min(counts) <= 1
