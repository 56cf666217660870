"""What the README and the docs say of the studies in results/."""

import numpy as np
import pandas as pd
import pytest

import malsbench
from malsbench.algorithms.revisions import revision
from malsbench.paper import published
from malsbench.paper.published import PAPER_DIMS
from malsbench.store.labels import split_label
from malsbench.store.stored import read_study
from tests.helpers import ROOT, shared

SOCO, CEC2013 = ROOT / "results" / "reference", ROOT / "results" / "reference-cec2013"


def errors_of(folder, algorithm):
    runs = pd.read_csv(folder / "runs.csv").query("algorithm == @algorithm")
    return runs.groupby(["dim", "function"])["error"]


@pytest.mark.parametrize(("folder", "runs"), [(SOCO, 35_000), (CEC2013, 200)])
def test_a_study_opens_and_is_of_todays_algorithms(folder, runs):
    study = read_study(folder)
    assert len(study.rows) > runs and not study.torn
    for label, entry in study.algorithms.items():
        assert entry["revision"] == revision(split_label(label)[0])


def test_the_medians_of_ma_ssw_are_near_table_11():
    theirs = published.errors().query("algorithm == 'ma-ssw'").set_index(["dim", "function"])
    ratios = errors_of(SOCO, "ma-ssw").median().clip(1e-8) / theirs["error"].clip(1e-8)
    assert ratios.count() == 95 and (np.abs(np.log10(ratios)) <= 1).sum() >= 81


def test_ma_groups_ranks_first_and_ma_de_second_but_holm_cannot_tell():
    result = malsbench.compare(SOCO, control="ma-de")
    ranks = result.ranks.query("group == 'all'").sort_values("rank").groupby("dim")["algorithm"]
    leaders = {dim: list(names[:2]) for dim, names in ranks}
    assert leaders == {dim: ["ma-groups", "ma-de"] for dim in PAPER_DIMS}
    holm = result.holm.query("group == 'all' and algorithm in ['ma-groups', 'de']")
    assert len(holm) == 10 and not holm["significant"].any()


def test_ma_groups_beside_mos():
    errors = errors_of(SOCO, "ma-groups")
    assert (errors.size() == 25).all() and (errors.mean()[1000] < 1e-8).sum() == 16
    mos = pd.read_csv(shared("soco-mos.csv")).set_index(["dim", "function"])["error"]
    assert errors.mean()[1000].clip(1e-14).le(mos[1000].clip(1e-14)).sum() == 18


def test_ma_groups_beside_the_published_results_on_cec_2013():
    means = pd.read_csv(shared("cec2013-published.csv"), index_col="function")
    means["ours"] = errors_of(CEC2013, "ma-groups").mean()[1000]
    assert (means["ours"] <= means["SHADE-ILS"]).sum() == 13
    assert means.drop(["f3", "f6", "f10"]).rank(axis=1).mean().idxmin() == "ours"
