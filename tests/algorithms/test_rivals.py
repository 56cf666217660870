"""The four rivals, beside their authors' figures and a peer."""

import json
from pathlib import Path

import numpy as np
import pytest
import scipy.optimize
from scipy.stats import mannwhitneyu

from malsbench import cec2010_function, cec2013_function, minimize
from malsbench.algorithms.grouping.rdg3 import CcRdg3
from malsbench.errors import InputError
from malsbench.study.estimate import problem_of
from tests.helpers import Recorder, ellipsoid, need_package, sphere


@pytest.mark.parametrize(("number", "evaluations", "groups"), [(13, 15_988, 14), (14, 16_288, 13)])
def test_rdg3_gives_its_papers_table_1(number, evaluations, groups):
    try:
        problem = problem_of(cec2013_function(number), 10**6)
    except InputError as error:
        pytest.skip(str(error))
    found = CcRdg3().find_groups(problem, None)
    assert (
        len(found) + (sum(map(len, found)) < problem.dim) == groups
    )  # two stray variables of f14 make one
    assert problem.tally.evaluations == evaluations


def test_rdg3_finds_the_blocks_of_cec_2010():
    groups = CcRdg3().find_groups(problem_of(cec2010_function(9), 10**6), None)
    assert sorted(groups) == sorted(cec2010_function(9).groups) and len(groups) == 10


def test_cbcc_gives_its_turns_to_the_group_that_gains():
    def heavy_share(**options):
        calls = Recorder(lambda x: 1e30 * sphere(x[:4] - 1) + sphere(x[4:] - 1))
        settings = {"separable_size": 4, "turn_evals": 16, **options}
        minimize(calls, [(-5, 5)] * 12, "cc-rdg3", 600, seed=0, options=settings)
        return np.diff(np.array(calls.points)[100:, 0]).astype(bool).mean()

    assert heavy_share() < 0.45 and heavy_share(contribution=True) > 0.8


def test_cso_moves_only_the_losers_and_towards_the_winners():
    calls = Recorder(sphere)
    minimize(calls, [(-5, 5)] * 6, "cso", 3, seed=0, options={"population": 2})
    winner, loser = sorted(calls.points[:2], key=sphere)
    shares = (calls.points[2] - loser) / (winner - loser)
    assert ((shares >= 0) & (shares <= 1)).all() and len(set(shares)) == 6


def cigar(x):
    return float(x[0] ** 2 + 1e4 * x[1:] @ x[1:])


# The errors of pypop7 0.0.82 with seeds 0 to 9. They are stored, because it installs much else.
PYPOP7_ERRORS = json.loads(Path(__file__).with_name("pypop7_mmes.json").read_text())
DIM, BUDGET, BOUND = 100, 4000, 1e3  # so wide that the bounds play no part
START = np.full(DIM, 3.0)


def pypop7_errors(fun):
    peer = need_package("pypop7.optimizers.es.mmes").MMES
    box = {"lower_boundary": np.full(DIM, -BOUND), "upper_boundary": np.full(DIM, BOUND)}
    problem = {"fitness_function": fun, "ndim_problem": DIM, **box}
    options = {"max_function_evaluations": BUDGET, "mean": START, "sigma": 0.5, "verbose": 0}
    return [
        peer(problem, options | {"seed_rng": seed, "is_restart": False}).optimize()["best_so_far_y"]
        for seed in range(10)
    ]


@pytest.mark.parametrize("fun", [sphere, ellipsoid, cigar])
def test_the_stored_errors_are_pypop7s(fun):
    assert pypop7_errors(fun) == pytest.approx(PYPOP7_ERRORS[fun.__name__], rel=1e-4)


@pytest.mark.parametrize("fun", [sphere, ellipsoid, cigar])
def test_mmes_cannot_be_told_from_pypop7s(fun):
    bounds = [(-BOUND, BOUND)] * DIM
    ours = [minimize(fun, bounds, "mmes", BUDGET, x0=START, seed=seed).fun for seed in range(10)]
    assert mannwhitneyu(ours, PYPOP7_ERRORS[fun.__name__]).pvalue > 0.05


@pytest.mark.parametrize("method", ["lbfgs-restart", "basin-hopping"])
def test_the_gradient_holds_where_the_variables_are_large(method):
    def far_sphere(x):
        return np.sum((x - 5e8) ** 2)

    bounds = [(2e8, 1e9)] * 10
    theirs = scipy.optimize.minimize(far_sphere, np.full(10, 3e8), bounds=bounds).fun
    assert minimize(far_sphere, bounds, method, max_evals=2000, rng=0).fun < 10 * theirs < 1e4
