"""What the README and the docs say of the studies in results/."""

import functools

import numpy as np
import pandas as pd
import pytest

import malsbench
from malsbench.algorithms.registry import is_borrowed
from malsbench.algorithms.revisions import revision
from malsbench.paper import published
from malsbench.paper.published import PAPER_DIMS
from malsbench.paper.readings import AS_PRINTED
from malsbench.stats.uncertainty import View
from malsbench.stats.verdict import verdict_of
from malsbench.store.labels import Label
from malsbench.store.stored import read_study
from tests.helpers import ROOT, shared
from tests.published.page_tables import (
    ORIGINALS,
    TABLES,
    means_of,
    medians_on_real_problems,
    our_results,
    published_means,
    ranked_table,
    ranks_by_class,
    runs_in,
    runs_of,
)

SOCO, CEC2013 = ROOT / "results" / "reference", ROOT / "results" / "reference-cec2013"
CEC2010, REAL = ROOT / "results" / "reference-cec2010", SOCO / "real"
CEC2011, BLOCKS = ROOT / "results" / "reference-cec2011", ROOT / "results" / "reference-blocks"


@functools.cache
def soco_runs():
    return malsbench.load(SOCO).query("suite == 'soco'")


def errors_of(folder, algorithm):
    runs = runs_in(folder).query("algorithm == @algorithm")
    return runs.groupby(["dim", "function"])["error"]


@pytest.mark.parametrize(
    ("folder", "runs"),
    [(SOCO, 52_250), (CEC2013, 3525), (CEC2010, 1600), (REAL, 800), (CEC2011, 420), (BLOCKS, 320)],
)
def test_a_study_opens_and_is_of_todays_algorithms(folder, runs):
    study = read_study(folder)
    assert len(study.rows) >= runs and not study.torn and study.manifest.shipped
    for label, entry in study.manifest.algorithms.items():
        name = Label.read(label).name
        assert is_borrowed(name) or entry.revision == revision(name)


def beside_the_paper(label, measure="median"):
    """For each cell, whether we are within 10× of the paper, and whether either is above 1e-8."""
    theirs = published.errors().set_index(["algorithm", "dim", "function"]).sort_index()
    ours, theirs = errors_of(SOCO, label).agg(measure), theirs.loc[Label.read(label).name]
    ours, theirs = ours.clip(1e-8), theirs["error"].clip(1e-8)[ours.index]
    return np.abs(np.log10(ours / theirs)) <= 1, (ours > 1e-8) | (theirs > 1e-8)


def test_the_medians_of_ma_ssw_are_near_table_11():
    near, above = beside_the_paper("ma-ssw")
    assert (~above).sum() == 46 and near[above].sum() == 36


def test_the_table_of_errors_in_the_docs_is_that_of_the_runs():
    page = (ROOT / "docs" / "reproduction.md").read_text("utf-8")
    titles = {name: f"`{name}`" for name in published.MEMETIC}
    titles[AS_PRINTED.label("ma-ssw")] = "`ma-ssw` as printed"
    for label, title in titles.items():
        by_median, above = beside_the_paper(label)
        by_mean, _ = beside_the_paper(label, "mean")
        agreeing = f"{by_median[above].sum()} of {above.sum()} | {by_mean[above].sum()}"
        assert f"| {title} | {agreeing} | {(~above).sum()} |" in page


@pytest.mark.parametrize(
    ("algorithm", "cells"),
    [("ma-ssw", 82), ("ma-ssw[ls_share=0.5]", 71), ("ma-ssw[ls_share=0.8]", 52)],
)
def test_table_11_fits_the_smallest_share_of_local_search_best(algorithm, cells):
    near, _ = beside_the_paper(algorithm)
    assert near.sum() == cells


def beaten_by(control, rivals, runs):
    """The rivals that the control beats significantly, at each dimension."""
    duels = malsbench.compare(runs, alg=[control, *rivals], control=control).control
    won = duels.query("group == 'all' and significant and wins > losses")
    return {dim: set(names) for dim, names in won.groupby("dim")["algorithm"]}


def test_the_papers_claims_and_our_two_algorithms():
    runs, others = soco_runs(), [x for x in published.SCALABLE if x != "ma-ssw"]
    counts = runs[runs["algorithm"].isin(published.SCALABLE)].groupby(["algorithm", "dim"]).size()
    assert counts.tolist() == [25 * 19] * 25  # runs × functions, for five algorithms at five sizes
    two = {"ma-sw", "ma-mtsls2"}
    assert beaten_by("ma-ssw", others, runs) == {200: {"ma-sw"}, 500: two, 1000: two}
    assert beaten_by("ma-ssw", ["chc"], runs) == {dim: {"chc"} for dim in PAPER_DIMS}
    for rivals in (list(map(AS_PRINTED.label, others)), ["chc"], ["de"], ["ipop-cmaes"]):
        assert not beaten_by(AS_PRINTED.label("ma-ssw"), rivals, runs)
    assert set(beaten_by("chc", [AS_PRINTED.label("ma-ssw")], runs)) == {1000}
    ranks = malsbench.compare(runs[~runs["algorithm"].str.contains("=")]).ranks
    by_dim = ranks.query("group == 'all'").sort_values("rank").groupby("dim")["algorithm"]
    assert all(set(names[:2]) == {"ma-groups", "ma-de"} for _, names in by_dim)


def test_compared_alone_ma_groups_beats_ma_de_from_200_variables_on():
    assert set(beaten_by("ma-groups", ["ma-de"], soco_runs())) == {200, 500, 1000}


def fragile_views(control, rivals):
    """By dimension, the views of the data under which a significant result goes away."""
    results = malsbench.compare(soco_runs(), alg=[control, *rivals], control=control)
    verdicts = [verdict_of(one) for one in results.analysis.main if one.group == "all"]
    return {one.comparison.stage.dim: one.fragile for one in verdicts if one.fragile}


def test_which_of_the_papers_results_are_fragile():
    views = fragile_views("ma-ssw", [x for x in published.SCALABLE if x != "ma-ssw"])
    assert set(views) == {500} and set(views[500][View.SOLVED]) == {"ma-sw", "ma-mtsls2"}
    assert not fragile_views("ma-ssw", ["chc"])
    assert set(fragile_views("chc", [AS_PRINTED.label("ma-ssw")])[1000]) == {View.LOGARITHMS}


def test_ma_groups_on_the_real_problems():
    results = malsbench.compare(REAL)
    assert results.ranks["algorithm"][0] == "ma-groups" and len(results.ranks) == 8
    assert results.control["significant"].isna().all()
    medians = medians_on_real_problems()
    assert (medians.idxmin(axis=1) == "ma-groups").sum() == 7
    gaps = medians["ma-groups"] - medians.min(axis=1)
    assert (gaps < 1e-10).sum() == 9 and (gaps < 1e-10 + 2e-3 * medians.min(axis=1)).all()
    assert ranked_table(medians) in (ROOT / "docs" / "real.md").read_text("utf-8")


def test_ma_groups_on_cec_2011():
    runs, page = malsbench.load(CEC2011), (ROOT / "docs" / "ma-groups.md").read_text("utf-8")
    names = ["ma-groups", "minion.ARRDE", "minion.jSO", "ipop-cmaes"]
    is_even = runs["function"].str[1:].astype(int) % 2 == 0
    for title, chosen in (("all 21 problems", runs), ("the 10 even-numbered ones", runs[is_even])):
        ranks = malsbench.compare(chosen).ranks.set_index("algorithm")["rank"]
        assert list(ranks.index) == names
        assert f"| {title} | {' | '.join(f'{rank:.2f}' for rank in ranks)} |" in page
    assert malsbench.compare(runs).control.query("significant")["algorithm"].tolist() == names[3:]


def test_ma_groups_on_blocks():
    page = (ROOT / "docs" / "blocks.md").read_text("utf-8")
    assert our_results("blocks") in page and ranks_by_class("blocks") in page
    early, _, late = malsbench.compare(BLOCKS).analysis.main
    assert late.control == "ma-groups" and early.control == "mmes"
    assert len(verdict_of(early).beaten) == len(verdict_of(late).beaten) == 3
    ranks = means_of("blocks", "error_at_20pct").rank(axis=1).mean()
    assert set(ranks.index[ranks == ranks.min()]) == {"ma-groups", "mmes"}
    for percent in (40, 60, 80):
        ranks = means_of("blocks", f"error_at_{percent}pct").rank(axis=1).mean()
        assert ranks["ma-groups"] < ranks.drop("ma-groups").min()
    on_f7 = errors_of(BLOCKS, "ma-groups").get_group((1000, "f7"))
    assert f"from {on_f7.min():.1g} to {on_f7.max() / 1e6:.1f}e6" in page


def assert_row_of_counts(title, holds):
    """docs/ma-groups.md has a row with the number of functions at each dimension."""
    counts = " | ".join(map(str, holds.groupby("dim").sum()))
    assert f"{title} | {counts} |" in (ROOT / "docs" / "ma-groups.md").read_text("utf-8")


@pytest.mark.parametrize("name", ["ma-groups", "ma-de", "de", "ma-ssw"])
def test_the_functions_of_soco_that_an_algorithm_solves(name):
    errors = errors_of(SOCO, name)
    assert (errors.size() == 25).all()
    assert_row_of_counts(f"`{name}`", errors.mean() < 1e-8)


def test_ma_groups_beside_mos():
    mos = pd.read_csv(shared("soco-mos.csv")).set_index(["dim", "function"])["error"]
    ours = errors_of(SOCO, "ma-groups").mean()
    assert_row_of_counts("no worse than MOS", ours.clip(1e-14).le(mos.clip(1e-14)))


def test_ma_groups_on_the_cec_suites():
    for suite in ORIGINALS:
        assert means_of(suite).rank(axis=1).mean().idxmin() == "ma-groups"
    ours, theirs = means_of("cec2013")["ma-groups"], published_means("cec2013")["SHADE-ILS"]
    ratios = ours.clip(1e-8) / theirs.clip(1e-8)
    assert ours["f1"] < 1e-8 and theirs["f1"] < 1e-8
    assert (ratios < 0.8).sum() == 11 and ratios[["f3", "f6", "f10"]].between(0.97, 1).all()


def test_ma_groups_is_useful_early_and_never_sticks_on_f11():
    ranks = means_of("cec2013", "error_at_4pct").rank(axis=1).mean()
    assert ranks.idxmin() == "ma-groups" and len(ranks) == 10
    errors = errors_of(CEC2013, "ma-groups")
    assert (errors.size() == 25).all() and errors.max()[1000, "f11"] < 1


def test_ma_groups_has_no_early_lead_over_mmes():
    early = means_of("cec2013", "error_at_4pct")
    ratios = (early["ma-groups"] / early["mmes"])[["f7", "f12", "f13", "f15"]].round(1)
    assert (ratios.min(), ratios.max()) == (1.7, 8.3)
    assert (early["ma-groups"] < early["mmes"]).sum() == 7


def test_on_cec_2013_only_the_lead_over_cbcc_rdg3_is_fragile():
    *_, late = (one for one in malsbench.compare(CEC2013).analysis.main if one.group == "all")
    verdict = verdict_of(late)
    assert late.control == "ma-groups" and len(verdict.beaten) == 9
    rivals = {view: set(names) for view, names in verdict.fragile.items()}
    assert rivals == {View.MEDIAN: {"cbcc-rdg3"}, View.LOGARITHMS: {"cbcc-rdg3"}}


def test_ma_groups_loses_to_cbcc_rdg3_on_f11():
    for name, stated in (("ma-groups", ["5e-11", "2e-05"]), ("cbcc-rdg3", ["3e-14", "1e-10"])):
        errors = errors_of(CEC2013, name).get_group((1000, "f11"))
        assert [f"{errors.median():.0e}", f"{errors.max():.0e}"] == stated


def test_turns_by_contribution_help_and_harm_where_they_do_in_the_paper():
    for means in (means_of("cec2013"), published_means("cec2013").rename(columns=str.lower)):
        gains = means["cc-rdg3"] / means["cbcc-rdg3"]
        assert (gains[["f7", "f8", "f11"]] > 1000).all() and (gains[["f13", "f14"]] < 1).all()


def test_ma_sw_chains_fits_an_equal_share_of_local_search():
    ratios = means_of("cec2010").div(published_means("cec2010")["MA-SW-Chains"], axis=0)
    ratios = ratios.loc[["f9", "f12", "f14", "f17"]]
    assert ratios["ma-sw[ls_share=0.5]"].between(0.8, 1.2).all() and (ratios["ma-sw"] > 2).all()


@pytest.mark.parametrize("page", TABLES)
@pytest.mark.parametrize("suite", ORIGINALS)
def test_the_tables_in_the_docs_are_those_of_the_runs(page, suite):
    assert TABLES[page](suite) in (ROOT / "docs" / page).read_text("utf-8")


@pytest.mark.parametrize(
    ("milestone", "column"),
    [(120_000, "error_at_4pct"), (600_000, "error_at_20pct"), (3_000_000, "error")],
)
def test_shade_ils_lies_among_its_authors_runs(milestone, column):
    theirs = pd.read_csv(shared("shade-ils-runs.csv")).query("milestone == @milestone")
    theirs = theirs.groupby("function")["error"]
    ours = runs_of("cec2013").query("algorithm == 'shade-ils'").groupby("function")[column]
    assert ours.median().between(theirs.min(), theirs.max()).sum() == 15
