"""What an article needs of its tables, and how the terminal puts it briefly."""

import re

import numpy as np
import pytest
from matplotlib.colors import to_rgb

from malsbench import compare
from malsbench.algorithms.registry import REGISTRY
from malsbench.report.convergence import Convergence
from malsbench.report.document import Section, Table
from malsbench.report.sections import Report
from malsbench.report.style import looks
from malsbench.report.user_style import UserStyle
from malsbench.sources.choosing import match_label
from malsbench.stats.per_function import per_function
from tests.helpers import analysed, as_shipped, graded, invoke, write_study

VARIANTS = ["mine:go", "mine:go[a=2]", "mine:go[a=1]"]


def tables_of(analysis):
    def within(blocks):
        for block in blocks:
            yield from within(block.blocks) if isinstance(block, Section) else [block]

    sections = Report(analysis, UserStyle()).sections(
        per_function(analysis), Convergence(analysis), []
    )
    return [block for block in within(sections) if isinstance(block, Table)]


@pytest.mark.parametrize(
    ("named", "order"), [("de,ma-ssw,chc", ["de", "ma-ssw", "chc"]), ((), ["chc", "de", "ma-ssw"])]
)
def test_all_tables_have_one_order(tmp_path, named, order):
    errors = graded(["ma-ssw", "de", "chc"], [50], 2) | graded(["chc", "de", "ma-ssw"], [100], 2)
    tables = tables_of(analysed(write_study(tmp_path, errors), alg=named))
    for table in (table for table in tables if not table.name.startswith("wilcoxon")):
        found = [x for x in (*table.header, *(row[0].text for row in table.cells())) if x in order]
        assert found == [label for label in order if label in found], table.name
    assert len(tables) > 12


def test_the_variants_have_deviations_and_marks_and_stay_beside_a_control(tmp_path):
    write_study(tmp_path, graded([*VARIANTS, "de"], runs=5))
    (table,) = (
        x for x in tables_of(analysed(tmp_path)) if x.name.startswith("variants mine:go errors")
    )
    first = table.cells()[0]
    assert table.header[1:] == VARIANTS and first[2].spread and first[2].sign == "−"
    ranks = compare(tmp_path, alg="mine:go", control="mine:go").ranks
    assert set(ranks["algorithm"]) == set(VARIANTS)


def test_a_mean_rank_lies_inside_its_printed_interval(tmp_path):
    errors = graded(["de", "chc"], runs=3, functions=range(1, 4)) | graded(
        ["chc", "de"], runs=3, functions=[4]
    )
    (table,) = (
        x for x in tables_of(analysed(write_study(tmp_path, errors))) if x.name == "ranks all"
    )
    best = table.cells()[0][1]
    assert (best.text, best.aside) == ("1.25", "1.25–1.25")


@pytest.mark.parametrize(
    ("typed", "label"),
    [
        ("minion.jSO[x_tol=1e-8]", "minion.jSO[x_tol=1e-08]"),
        ("go.py:go[b=TRUE, a=1]", "go:go[a=1.0,b=true]"),
        ("ma-ssw[ls-share=.50]", "ma-ssw[ls_share=0.5]"),
        ("ma-ssw[ls_share=0.2]", "ma-ssw"),
        ("LLSO=llso.py:search", "LLSO"),
    ],
)
def test_the_text_that_made_runs_finds_them(typed, label):
    labels = [
        "minion.jSO[x_tol=1e-08]",
        "go:go[a=1.0,b=true]",
        "ma-ssw[ls_share=0.5]",
        "ma-ssw",
        "LLSO",
    ]
    parameters = {"ma-ssw": {"ls_share": 0.2}, "ma-ssw[ls_share=0.5]": {"ls_share": 0.5}}
    assert match_label(typed, labels, parameters) == [label]


@pytest.mark.parametrize("ours", [["ma-ssw"], ["ma-ssw", "de", "ma-groups"], list(REGISTRY)[:11]])
def test_a_users_algorithm_has_a_distinct_colour(ours):
    found = looks({label: label for label in [*ours, "mine"]}, [*ours, "mine"])
    gaps = [np.subtract(to_rgb(found["mine"].colour), to_rgb(found[x].colour)) for x in ours]
    assert np.linalg.norm(gaps, axis=1).min() > 0.25
    assert np.mean(to_rgb(found["mine"].colour)) < 0.6


def test_the_terminal_starts_with_the_users_runs_and_has_a_row_for_each_dimension(tmp_path):
    as_shipped(write_study(tmp_path / "theirs", graded(["de", "chc", "ma-sw"], [50, 100])))
    write_study(tmp_path / "local", {key: 1.5 * x for key, x in graded(["mine:go"]).items()})
    said = invoke("stats", tmp_path)
    own = "at D = 50, mine:go has place 2 of 4 on 19 functions, with a mean rank of 2.00. By "
    own += "Wilcoxon's test, it beats chc and ma-sw, and loses to de."
    assert said.index(own) < said.index("Iman-Davenport p")
    assert re.search(r"D = 50 +de +\S+ +3/3 +3/3\n", said)
    assert "At D = 100, de is best" in said and "At D = 50, de" not in said
