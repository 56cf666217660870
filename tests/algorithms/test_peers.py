"""Our algorithms beside code that we did not write."""

import sys

import numpy as np
import pytest
import scipy.optimize
import scipy.stats

from malsbench import minimize
from malsbench.algorithms.operators.cma import Cma, default_offspring
from malsbench.algorithms.registry import default_algorithm
from malsbench.numerics.streams import new_stream
from tests.helpers import Recorder, ellipsoid, need_package, problem_of, rosenbrock, sphere
from tests.suites.plain_soco import rastrigin


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("fun", [sphere, ellipsoid, rosenbrock])
def test_cma_needs_as_many_evaluations_as_pycma(fun):
    import cma

    dim, start, target, ours, theirs = 10, np.full(10, 0.3), 1e-9, [], []
    for seed in range(1, 8):
        problem = problem_of(fun, [-99] * dim, [99] * dim, 20_000, target=target)
        core = Cma(start, np.full(dim, 0.3), default_offspring(dim))
        core.advance(problem, new_stream(np.random.default_rng(seed)), start.copy(), np.inf, 20_000)
        ours.append(problem.tally.evaluations)
        options = {"seed": seed, "ftarget": target, "CMA_active": False, "verbose": -9}
        theirs.append(cma.CMAEvolutionStrategy(start, 0.3, options).optimize(fun).countevals)
    assert np.median(ours) == pytest.approx(np.median(theirs), rel=0.2)


def ridges(x):
    return np.sum(np.sqrt(np.abs(x - 0.3)) + np.sin(9 * x) ** 2)


@pytest.mark.parametrize(
    ("fun", "dim"), [(rosenbrock, 2), (rosenbrock, 6), (ridges, 3), (ridges, 5)]
)
def test_simplex_visits_the_same_points_as_scipy(fun, dim):
    start, ours, theirs = (
        np.random.default_rng(dim).uniform(-2, 2, dim),
        Recorder(fun),
        Recorder(fun),
    )
    problem = problem_of(ours, [-50] * dim, [50] * dim, 1000)
    algorithm = default_algorithm("ma-simplex").with_settings({"edge_share": 0.01})
    chain = algorithm.start_chain(problem, start, fun(start), 1.0)
    chain.advance(problem, None, start.copy(), fun(start), 150)
    simplex = np.vstack([start, start + np.eye(dim)])
    options = {"initial_simplex": simplex, "maxfev": 151, "xatol": 0, "fatol": 0}
    scipy.optimize.minimize(theirs, start, method="Nelder-Mead", options=options)
    np.testing.assert_allclose(ours.points, theirs.points[1:151], atol=1e-8)


def test_de_errors_are_distributed_like_pygmos():
    if sys.platform != "linux":
        pytest.skip("pygmo has wheels only for Linux")
    pygmo = need_package("pygmo")
    dim, generations, seeds = 10, 150, range(40)

    def theirs(seed):
        de = pygmo.de(gen=generations, F=0.5, CR=0.9, variant=2, ftol=0, xtol=0, seed=seed)
        population = pygmo.population(pygmo.rastrigin(dim), 60, seed=seed + 1000)
        return pygmo.algorithm(de).evolve(population).champion_f[0]

    def ours(seed, **options):
        bounds, budget = [(-5.12, 5.12)] * dim, 60 * (generations + 1)
        return minimize(rastrigin, bounds, "de", budget, seed=seed, options=options).fun

    peer = [theirs(seed) for seed in seeds]
    assert scipy.stats.ks_2samp([ours(seed) for seed in seeds], peer).pvalue > 0.01
    detuned = [ours(seed, crossover_rate=0.7) for seed in seeds[:10]]
    assert scipy.stats.ks_2samp(detuned, peer).pvalue < 0.01
