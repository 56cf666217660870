"""--published on the CEC suites."""

import pytest

from malsbench import compare
from malsbench.errors import InputError
from malsbench.suites.cec2010.definition import CEC2010
from malsbench.suites.cec2013.definition import CEC2013
from tests.helpers import graded, write_study


def study(folder, suite, evals_per_dim=3000):
    errors = graded(["shade-ils", "mine"], [1000], functions=suite.functions)
    return write_study(folder, errors, suite=suite, evals_per_dim=evals_per_dim)


def at_the_end(results):
    return results.analysis.main[-len(results.analysis.pool.suite.groups) - 1].scores


def test_a_suite_gets_its_own_figures_with_their_sources(tmp_path):
    results = compare(study(tmp_path, CEC2010), published=True)
    assert not results.other_suites and at_the_end(results).shape == (20, 7)
    assert at_the_end(results).loc["f1", "CMAESCC-RDG (published)"] == 2.84e5
    assert any("CSO (pub" in x and "GECCO 2018" in x for x in map(str, results.analysis.sources))


def test_figures_of_the_older_ackley_are_never_ranked(tmp_path):
    study(tmp_path, CEC2013)
    for chosen in ((), "mine,MOS", "mine,ues-cmaes"):
        scores = at_the_end(compare(tmp_path, published=True, alg=chosen))
        assert set(CEC2013.function_names) - set(scores.index) == {"f3", "f6", "f10"}
    scores = at_the_end(compare(tmp_path, published=True, alg="SHADE-ILS,cbcc-rdg3"))
    assert len(scores) == 15
    assert set(scores) == {"shade-ils", "SHADE-ILS (published)", "CBCC-RDG3 (published)"}


def test_figures_of_another_budget_are_refused(tmp_path):
    with pytest.raises(InputError, match="are for 3000000 evaluations, and these runs have 7000"):
        compare(study(tmp_path, CEC2010, 7), published=True)


def test_the_figures_alone():
    assert at_the_end(compare(published=True, suite="cec2010")).shape == (20, 5)
