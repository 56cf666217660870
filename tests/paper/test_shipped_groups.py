"""What docs/grouping.md says of results/reference-groups."""

import pandas as pd

from tests.helpers import ROOT, shared
from tests.published.page_tables import grouping_of, grouping_table

WITH_BLOCKS = [f"f{number}" for number in range(4, 12)]


def on_cec2013(label):
    return grouping_of("cec2013").query("algorithm == @label").set_index("function")


def test_the_table_is_that_of_the_runs():
    assert grouping_table() in (ROOT / "docs" / "grouping.md").read_text("utf-8")


def test_erdg_and_dg2_take_the_published_evaluations():
    theirs = pd.read_csv(shared("grouping-published.csv")).query(
        "suite == 'cec2013' and method == 'ERDG'"
    )
    ratios = on_cec2013("cc-erdg")["evaluations"] / theirs.set_index("function")[
        "evaluations"
    ].astype(float)
    assert round(ratios.pop("f12"), 3) == 1.055 and ratios.between(0.987, 1.013).all()
    assert set(on_cec2013("cc-dg2")["evaluations"]) == {(d * d + d + 2) / 2 for d in (905, 1000)}


def test_irrg_finds_the_true_groups_at_about_the_published_cost():
    ours = on_cec2013("cc-irrg").loc[WITH_BLOCKS]
    assert (ours[["rho1", "rho2"]] > 99.9).all(axis=None)
    theirs = pd.read_csv(shared("irrg-cec2013.csv")).query(
        "variant == 'plain' and algorithm == 'CBCC-IRRG'"
    )
    ratios = ours["evaluations"] / theirs.set_index("function")["grouping_evaluations"][WITH_BLOCKS]
    assert ratios.between(0.83, 1.01).all()
