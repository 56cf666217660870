"""--style."""

import pytest
from matplotlib.image import imread

from malsbench.report.style import looks
from tests.helpers import graded, invoke, write_study
from tests.report.test_latex import CLASSES, in_document

STYLE = """
digits = 5
[algorithms.B]
tex = '$\\mu$-Search'
color = "#123456"
"""


def test_a_style_sets_digits_a_latex_name_and_a_colour(tmp_path):
    (tmp_path / "style.toml").write_text(STYLE)
    study = write_study(tmp_path / "s", graded("BC", functions=[1, 2]))
    invoke("stats", study, "--style", tmp_path / "style.toml")
    table = study / "report" / "latex" / "per-function-d-50.tex"
    assert r"$\mu$-Search" in table.read_text() and "1.0100e+00" in table.read_text()
    assert len(table.read_text().splitlines()) < 40
    assert "Search" not in (study / "report" / "report.html").read_text("utf-8")
    picture = imread(study / "report" / "figures" / "ranks-all.png")[..., :3]
    assert ((picture * 255).round() == [0x12, 0x34, 0x56]).all(axis=-1).any()
    assert in_document([table], CLASSES[0], tmp_path) == ["1"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("digits = 0", "digits must be a whole number"),
        ("digit = 3", "Did you mean digits"),
        ("[algorithms.B]\ncolor = 'blurple'", "The color of B"),
    ],
)
def test_a_bad_style_is_refused(tmp_path, text, message):
    (tmp_path / "style.toml").write_text(text)
    study = write_study(tmp_path / "s", graded("BC", functions=[1]))
    assert message in invoke("stats", study, "--style", tmp_path / "style.toml", code=1)


def test_variants_can_be_told_apart_as_lines_and_leave_the_others_looks_alone():
    families = {"A": "A", "A[x=1]": "A", "A[x=2]": "A", "B": "B"}
    bars, lines = (looks(families, ["A", "B"], tinted=tinted) for tinted in (True, False))
    assert len({look.colour for look in lines.values()}) == 4
    assert [bars[x] for x in "AB"] == [lines[x] for x in "AB"]
