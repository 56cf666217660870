"""`load` and `compare`."""

import doctest
import runpy

import numpy as np
import pandas as pd
import pytest
import scipy.stats

from malsbench import compare, load
from malsbench.api import comparing
from malsbench.errors import InputError
from malsbench.stats.replication import replication
from malsbench.suites.cec2013.definition import CEC2013
from malsbench.suites.soco.definition import SOCO
from tests.helpers import ROOT, as_shipped, graded, write_study
from tests.sources.test_forms import DECOYS, MEANS, NAMES, RIGHT


def ranks(results):
    return results.ranks.query("group == 'all'").set_index("algorithm")["rank"].to_dict()


def test_the_examples(monkeypatch):
    assert doctest.testmod(comparing) == (0, 2)
    monkeypatch.chdir(ROOT)
    example = ROOT / "examples" / "notebook.py"
    assert example.read_text() in (ROOT / "docs" / "python.md").read_text("utf-8")
    results = runpy.run_path(example)["results"]
    assert set(results.per_function["runs"]) == {25} and "MA-SSW-Chains" in repr(results)
    assert "<img" in results._repr_html_()


def test_the_usual_table(tmp_path):
    rng = np.random.default_rng(0)
    samples = {"de": rng.uniform(1, 2, (3, 9)), "x": rng.uniform(1, 2, (3, 9)) * [[0.1], [1], [9]]}
    errors = {(a, f + 1, 50, r + 1): e for a in samples for (f, r), e in np.ndenumerate(samples[a])}
    write_study(tmp_path / "s", {key: float(error) for key, error in errors.items()})
    mean = pd.DataFrame({"algorithm": "t", "function": ["f1", "f2", "f3"], "dim": 50, "error": 5})
    results = compare(tmp_path / "s", mean, control="de")
    rows = results.per_function.set_index("algorithm")
    assert rows.loc["x", "verdict"].tolist() == ["better", "same", "worse"]
    assert set(rows.loc[["de", "t"], "verdict"]) == {""}
    expected = scipy.stats.mannwhitneyu(samples["x"], samples["de"], axis=1, method="exact").pvalue
    assert rows.loc["x", "p"].tolist() == pytest.approx(expected)
    assert rows.loc["x", "std"].tolist() == pytest.approx(samples["x"].std(axis=1, ddof=1))
    as_table = load(tmp_path / "s")[["algorithm", "function", "dim", "run", "error"]]
    turned = compare(as_table, control="de", maximize=True).per_function
    assert turned["verdict"].tolist()[1::2] == ["worse", "same", "better"]

    page = results.write(tmp_path / "out").read_text("utf-8")
    assert "+ marks an algorithm that is better than de" in page and "<td>1/1/1</td>" in page
    saved = pd.read_csv(tmp_path / "out" / "per_function.csv", keep_default_na=False)
    assert ",".join(saved).startswith("dim,function,algorithm,runs,mean,std,median,p,verdict")
    assert saved["verdict"].tolist() == results.per_function["verdict"].tolist()
    assert (
        r"\label{tab:per-function-d-50}"
        in (tmp_path / "out/latex/per-function-d-50.tex").read_text()
    )


def test_a_loaded_frame_gives_what_its_path_gives(tmp_path):
    write_study(
        tmp_path,
        graded(["de", "ma-ssw", "ma-ssw[mates=1]"], [50, 100], 2) | {("de", 1, 50, 1): 1e-20},
    )
    frame = load(tmp_path)
    assert list(frame)[:5] == ["algorithm", "function", "dim", "run", "error"]
    assert frame.iloc[0, :5].tolist() == ["de", "f1", 50, 1, 1e-20] and len(frame) == 228
    for name in ("ranks", "wilcoxon", "per_function"):
        pd.testing.assert_frame_equal(*(getattr(compare(x), name) for x in (frame, tmp_path)))
    mine = pd.DataFrame(
        {"algorithm": "mine", "function": SOCO.function_names, "dim": 50, "error": 0}
    )
    assert ranks(compare(pd.concat([frame, mine]), dim=50))["mine"] == 1


WIDE = pd.DataFrame(MEANS, NAMES, list(RIGHT))
BOTH = pd.concat({"std": pd.DataFrame(DECOYS, NAMES, list(RIGHT)), "mean": WIDE}, axis=1)


@pytest.mark.parametrize(
    "frame",
    [
        WIDE,
        WIDE.reset_index(names="problem"),
        WIDE.reset_index(drop=True),
        WIDE.T.rename_axis("algorithm"),
        WIDE.stack().rename_axis(["function", "algorithm"]).reset_index(name="error")[::-1],
        BOTH,
        BOTH.swaplevel(axis=1).rename_axis("function"),
        BOTH.stack(0),
    ],
)
def test_a_dataframe_in_any_form(frame):
    assert ranks(compare(frame)) == RIGHT


def test_tags_published_results_and_new_names(tmp_path):
    write_study(tmp_path / "a", graded(["de", "ma-ssw", "ma-ssw[mates=1]"]))
    write_study(tmp_path / "b", graded(["x", "y", "z", "de"]), shifts="other")
    paths = tmp_path / "a", f"theirs={tmp_path / 'b'}"
    results = compare(paths, published=True, alg="de,SSW", dim=50, rename=["ma-ssw=SSW"])
    assert set(ranks(results)) == {"de", "de (theirs)", "SSW", "ma-ssw (paper)"}
    assert any("different conditions" in note for note in results.notes)
    assert "ma-ssw[mates=1] (t)" not in ranks(compare({"t": tmp_path / "a"}))
    assert "one" in ranks(compare(paths[0], rename="ma-ssw[mates=1]=one", alg="one,de"))
    with pytest.raises(InputError, match="two algorithms the name de"):
        compare(paths, rename={"x (theirs)": "de"})


@pytest.mark.parametrize(("runs", "theirs"), [(2, True), (3, False), (4, False)])
def test_a_cell_comes_whole_from_one_study(tmp_path, runs, theirs):
    as_shipped(write_study(tmp_path / "reference", graded(["de", "chc"], runs=3)))
    write_study(tmp_path / "yours", graded(["x", "x", "de"], runs=runs, functions=[1]))
    analysis = compare(tmp_path, alg="de,chc").analysis
    cell = analysis.cells.set_index(["algorithm", "function"]).loc["de", "f1"]
    assert (cell["runs"], int(cell["min"]), int(cell["max"])) == (
        max(3, runs),
        *[1 if theirs else 3] * 2,
    )
    (sentence,) = replication(analysis.pool, 0.05)
    assert f"0 of their {min(3, runs)} shared runs" in sentence and "10× in 1 cells" in sentence
    assert len(load(tmp_path).query("algorithm == 'de' and function == 'f1'")) == max(3, runs)


@pytest.mark.parametrize(
    ("runs", "verdict"),
    [(3, "too few for a rank-sum test"), (4, "a difference in 1 of the 1 that have enough runs")],
)
def test_a_replication_gives_no_verdict_from_too_few_runs(tmp_path, runs, verdict):
    """Three runs against three give p ≥ 2/20, and four against four can give 2/70."""
    write_study(tmp_path / "reference", graded(["de", "chc"], runs=runs))
    write_study(tmp_path / "yours", graded(["x", "x", "de"], runs=runs, functions=[1]))
    (sentence,) = replication(compare(tmp_path, alg="de,chc").analysis.pool, 0.05)
    assert verdict in sentence


def test_suites_are_never_pooled_and_milestones_are_compared(tmp_path):
    write_study(tmp_path / "a", graded("ab", [1000], functions=[1]))
    errors = {
        key: 1e-20 * error for key, error in graded("ba", [1000], functions=range(1, 16)).items()
    }
    write_study(tmp_path / "b", errors, suite=CEC2013, evals_per_dim=3000)
    published = pd.DataFrame({"function": CEC2013.function_names, "c": 1.0})
    results = compare(tmp_path, published, func=1)
    other = results.other_suites["cec2013"]
    assert ranks(results) == {"a": 1, "b": 2} and ranks(other) == {"b": 1, "a": 2, "c": 3}
    means = other.per_function.query("algorithm == 'b'").set_index("milestone")["mean"] / 1.01e-20
    assert means.to_dict() == pytest.approx({"120000": 7, "600000": 5, "3000000": 1})
    results.write(tmp_path / "report")
    assert (tmp_path / "report" / "cec2013" / "ranks.csv").exists()
    assert ranks(compare(tmp_path, suite="cec2013")) == {"b": 1, "a": 2}
