"""The one verdict: it holds its level, and says how sure it is."""

import numpy as np
import pandas as pd
import pytest
import scipy.stats

from malsbench import compare
from malsbench.errors import InputError
from malsbench.stats.costs import Costs
from malsbench.stats.nonparametric import duels
from malsbench.suites.cec2013.definition import CEC2013
from tests.helpers import graded, history, invoke, offers, write_study
from tests.stats.test_conclusions import runs_of


@pytest.mark.parametrize(("algorithms", "studies"), [(3, 600), (5, 600), (11, 400)])
def test_equal_algorithms_are_told_apart_in_a_share_of_alpha_at_most(algorithms, studies):
    """Adjusting only for the leader's own rivals gave 6%, 9% and 14%."""
    rng, alarms = np.random.default_rng(algorithms), 0
    for _ in range(studies):
        scores = pd.DataFrame(rng.normal(size=(19, algorithms)))
        leader = scores.rank(axis=1).mean().idxmin()
        alarms += any(x.significant for x in duels(Costs.of_scores(scores), leader, 0.05, False))
    assert 0.01 * studies < alarms <= scipy.stats.binom.ppf(0.95, studies, 0.05)


def table(functions, **columns):
    return pd.DataFrame({"function": [f"p{i}" for i in range(functions)], **columns})


def test_a_named_control_is_adjusted_for_its_rivals_only():
    scores = table(8, **{name: np.arange(1, 9) * size for size, name in enumerate("abcd", 1)})
    assert compare(scores).control["p_adjusted"].tolist() == [6 * 2 / 2**8] * 3
    assert compare(scores, control="a").control["p_adjusted"].tolist() == [3 * 2 / 2**8] * 3
    assert "a is best, with a mean rank of 1.00. It beats all 3 others" in repr(compare(scores))


def test_too_few_functions_give_no_verdict_in_any_file(tmp_path):
    results = compare(table(6, **{x: np.arange(1, 7) * size for size, x in enumerate("abcd", 1)}))
    assert "no verdict" in repr(results) and "it would take 8 functions" in repr(results)
    results.write(tmp_path)
    for name in ("control", "wilcoxon"):
        saved = pd.read_csv(tmp_path / f"{name}.csv")
        assert saved["significant"].isna().all() and set(saved["p_adjusted"]) == {0.1875}


def test_significant_follows_the_adjusted_p():
    scores = np.random.default_rng(0).normal([0, 0.5, 1, 1.5, 2], size=(14, 5))
    results = compare(table(14, **dict(zip("abcde", scores.T, strict=True))))
    assert ((results.wilcoxon["p"] < 0.05) & ~results.wilcoxon["significant"]).any()
    for frame in (results.control, results.wilcoxon, results.holm):
        assert (frame["significant"] == (frame["p_adjusted"] <= 0.05)).all()


@pytest.mark.parametrize(
    ("a", "b", "words"),
    [
        ([[1, 1, 1]] * 8, [[0.5, 0.5, 9]] * 8, "by the median"),
        ([[1e-12]] * 8, [[1e-10]] * 8, "with errors below 1e-8 counted as 0"),
        ([[100]] * 9 + [[1]] * 2, [[110]] * 9 + [[1e-4]] * 2, "on the logarithms of the errors"),
    ],
)
def test_a_fragile_result_says_so_in_its_own_sentence(a, b, words):
    sentences = repr(compare(runs_of(a=a, b=b))).split(". ")
    assert any(x.startswith("It beats b") and f"goes away {words}" in x for x in sentences)


def test_published_figures_join_only_their_own_suite():
    theirs = pd.DataFrame({"function": CEC2013.function_names, "A": 1.5, "B": 2.5})
    assert offers(theirs, published=True)[0]["suite"] == "cec2013"
    labels = compare(theirs, published=True, suite="cec2013").analysis.labels
    assert "SHADE-ILS (published)" in labels and not any("paper" in label for label in labels)


def test_a_published_column_with_gaps_takes_no_function_from_the_others(tmp_path):
    write_study(tmp_path, graded("ab", [1000]))
    whole, *_ = compare(tmp_path, published=True, dim=1000).analysis.main
    assert whole.functions == 19 and {"a", "b", "ma-ssw (paper)"} <= set(whole.ranks.index)


def test_a_smaller_budget_is_compared_only_at_a_count_that_all_runs_have(tmp_path):
    write_study(tmp_path / "reference", graded("ab"))
    write_study(tmp_path / "tenth", graded("c"), evals_per_dim=500)
    results = compare(tmp_path, at=25_000).per_function
    means = results.query("function == 'f1'").set_index("algorithm")["mean"]
    assert means["a"] == history(1.01)[3] and means["c"] == 1.01
    write_study(tmp_path / "odd", graded("d"), evals_per_dim=7)
    with pytest.raises(InputError, match="had 350 evaluations"):
        compare(tmp_path / "reference", tmp_path / "odd")


def test_a_typed_table_keeps_the_figures_of_the_runs(tmp_path):
    write_study(tmp_path / "s", graded("ab", runs=2, functions=[1, 2]))
    (tmp_path / "t.csv").write_text("function,dim,T\nf1,50,3\nf2,50,4\n")
    invoke("stats", tmp_path)
    figures = {path.stem for path in tmp_path.glob("report/figures/*.png")}
    assert {"convergence-d-50", "boxes-d-50"} <= figures


def test_nothing_ranked_is_an_error_unless_there_is_one_algorithm(tmp_path):
    (tmp_path / "t.csv").write_text("algorithm,function,error\nA,f1,1\nB,f2,2\n")
    assert "A shares no function" in invoke("stats", tmp_path, code=1)
    invoke("stats", tmp_path, "--alg", "A")
    assert (tmp_path / "report" / "errors.csv").exists()


def test_a_table_shows_what_its_marks_claim(tmp_path):
    close = np.array([[-1.0001] * 5]), np.array([[-1.0002] * 5])
    lucky = [[1.0] * 19 + [99.0]], [[2.0] * 20]  # the second has the better mean, but is worse
    for name, (a, b) in {"close": close, "lucky": lucky}.items():
        compare(runs_of(a=a, b=b), control="a").write(tmp_path / name)
    rows = {
        name: next(x for x in path.read_text().splitlines() if x.startswith("p0"))
        for name in ("close", "lucky")
        for path in (tmp_path / name / "latex").glob("per-function*")
    }
    assert "1.0001" in rows["close"] and "1.0002" in rows["close"]
    assert "$-$" in rows["lucky"] and "textbf" not in rows["lucky"]


def test_typed_means_get_welchs_test():
    typed = table(2, A=["1.0 ± 0.5", "3.0 ± 2.0"], B=["2.0 ± 0.7", "3.1 ± 1.0"])
    rows = compare(typed, assume_runs=25, control="A").per_function.query("algorithm == 'B'")
    figures = [1.05, 3.05], [0.5, 2], 25, [1.95, 3.05], [0.7, 1], 25  # the closest means
    expected = scipy.stats.ttest_ind_from_stats(*map(np.array, figures), equal_var=False).pvalue
    assert rows["p"].tolist() == pytest.approx(expected)
    assert rows["verdict"].tolist() == ["worse", "same"]
    assert compare(typed).per_function["p"].isna().all()
