"""What the figures promise: their widths, their looks, and names that do not overlap."""

import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib import font_manager

from malsbench.algorithms.registry import REGISTRY
from malsbench.report.panels import LINE_HEIGHT, axis_for, spread_out
from malsbench.report.rank_figures import rank_chart
from malsbench.report.style import WIDTH, drawing, looks
from tests.helpers import analysed, graded, write_study


@pytest.mark.parametrize(("pattern", "millimetres"), [("*.pdf", 174), ("one-column/*.pdf", 84)])
def test_figures_have_a_journals_widths(wide_study, pattern, millimetres):
    paths = list((wide_study / "report" / "figures").glob(pattern))
    assert {"ranks-all.pdf", "ecdf.pdf"} <= {path.name for path in paths}
    for path in paths:
        width = float(re.search(rb"MediaBox \[ 0 0 ([\d.]+)", path.read_bytes())[1])
        assert width / 72 * 25.4 == pytest.approx(millimetres, abs=0.1)


def test_our_algorithms_have_a_colour_each_and_keep_it():
    styles = looks({x: x for x in REGISTRY}, list(REGISTRY))
    assert len({look.colour for look in styles.values()}) == len(REGISTRY)
    assert styles["de"] == looks({"mine": "mine", "de": "de"}, ["mine", "de"])["de"]


def test_lines_of_ranks_break_where_an_algorithm_is_absent(tmp_path):
    write_study(tmp_path, graded("abc", [50, 100]) | graded("ab", [200]))
    whole = [c for c in analysed(tmp_path).main if c.group == "all"]
    figure = rank_chart(whole, looks({x: x for x in "abc"}, "abc"), "", WIDTH)
    spans = [list(line.get_xdata()) for line in figure.artists if hasattr(line, "get_xdata")]
    assert spans.count([0, 1]) == 3 and spans.count([2]) == 2
    assert "200\n(2)" in [text.get_text() for text in figure.texts]


@given(st.lists(st.floats(0, 2), min_size=1, max_size=15))
def test_names_are_spread_a_line_apart_within_the_panel(heights):
    places = spread_out(sorted(heights), 0, 2)
    assert np.all(np.diff(places) > LINE_HEIGHT - 1e-9) and -1e-9 <= places[0] <= places[-1] <= 2


def test_negative_values_get_a_linear_axis():
    assert axis_for([1e-20, 5], 1e-14).place([1e-20, 10]).tolist() == [-14, 1]
    assert axis_for([-3, np.inf, 5], 1e-14).place([-3, 5]).tolist() == [-3, 5]


def test_figures_are_drawn_with_the_small_font():
    with drawing():
        chosen = font_manager.findfont(font_manager.FontProperties())
    assert Path(chosen).stat().st_size < 100_000  # the whole one has 750 kB
