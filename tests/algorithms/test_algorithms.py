"""What is particular to each algorithm."""

import weakref

import numba
import numpy as np
import pytest
import scipy.stats

from malsbench import minimize, soco_function
from malsbench.algorithms import chains
from malsbench.algorithms.ipop import IpopCmaes, RestartMonitor
from malsbench.algorithms.local.lbfgs import lbfgs_chain
from malsbench.algorithms.operators.cma import Cma
from malsbench.algorithms.operators.crossover import Blx, blend
from malsbench.algorithms.operators.mating import farthest_mate, new_sketch, renew
from malsbench.algorithms.operators.population import Population, nearest_distance
from malsbench.algorithms.registry import canonical_name, default_algorithm
from malsbench.numerics.streams import new_stream
from malsbench.suites.soco.function import SocoFunction
from malsbench.suites.soco.shifts import built_in_shift
from tests.helpers import Recorder, problem_of, rosenbrock, sphere


def stream(seed=0):
    return new_stream(np.random.default_rng(seed))


def moves(name, fun, dim, evals, **settings):
    """Where a new chain from the origin looks."""
    calls, start = Recorder(fun), np.zeros(dim)
    problem = problem_of(calls, [-9] * dim, [9] * dim, evals)
    chain = (
        default_algorithm(name)
        .with_settings(settings)
        .start_chain(problem, start, fun(start), np.inf)
    )
    chain.advance(problem, stream(), start, fun(start), evals)
    return np.array(calls.points)


@pytest.mark.parametrize(("settings", "failures"), [({}, 3), ({"max_failures": 3}, 4)])
def test_solis_wets_mirrors_and_halves_its_step(settings, failures):
    points = moves("ma-sw", sphere, 2000, 4 * failures, **settings)
    assert np.array_equal(points[0::2], -points[1::2])
    assert points[0::2].std(axis=1) == pytest.approx(np.repeat([0.2, 0.1], failures), rel=0.06)


@pytest.mark.parametrize("decay", [0.5, 1.0])
def test_a_failure_multiplies_the_bias(decay):
    values = iter([1, 1, 0, *[1] * 9])  # one success, and then failures
    points = moves("ma-ssw", lambda x: next(values), 100, 7, bias_decay=decay, subset_steps=1)
    bias, later = 0.4 * points[0], points[1::2] - points[0]
    undisturbed = (bias != 0) & np.isclose(later[2], decay**2 * bias, 1e-9, 0)
    assert undisturbed.any()


@pytest.mark.parametrize("cut", [True, False])
def test_blx_at_a_bound(cut):
    dim = 20_003
    problem, child = problem_of(sphere, [0] * dim, [9] * dim, 1), np.empty(dim)
    numba.njit(lambda *args: blend(*args))(
        Blx(0.5, cut), problem, stream(), np.zeros(dim), np.full(dim, 2.0), child
    )
    assert (child == 0).mean() == pytest.approx(0 if cut else 0.25, abs=0.01)
    assert scipy.stats.kstest(child[child > 0], "uniform", (0, 3)).pvalue > 1e-3
    for lag in (1, 16):
        assert abs(np.corrcoef(child[lag:], child[:-lag])[0, 1]) < 0.03


@numba.njit
def mates(sketch, stream, points):
    return [farthest_mate(sketch, stream, points, i % len(points), 3) for i in range(3000)]


@pytest.mark.parametrize("spread", [1e-9, 1.0, 1e3])
def test_the_sketch_picks_the_exactly_farthest_mate(spread):
    points = 5 + spread * np.random.default_rng(0).normal(size=(30, 200))
    points[3] *= 1e3  # too far out to have a code
    points[4:9] = points[9] + 1e-7 * spread * points[10:15]  # too close for the codes
    exact, sketch = new_sketch(30, 200), new_sketch(30, 200)
    numba.njit(lambda *args: renew(*args))(sketch, points, 1000)
    assert sketch.scale[0] > 0 == exact.scale[0]
    assert mates(sketch, stream(), points) == mates(exact, stream(), points)


@pytest.mark.parametrize(("dim", "size"), [(100, 20), (1000, 50)])
@pytest.mark.parametrize(("settings", "evals"), [({}, 100), ({"subset_evals": 50}, 50)])
def test_subgrouping_moves_one_run_of_variables_for_a_while(dim, size, settings, evals):
    changed = moves("ma-ssw", sphere, dim, 2 * evals, **settings) != 0
    assert (changed.sum(axis=1) == size).all()
    assert (changed[:evals] == changed[0]).all() and (changed[evals:] == changed[evals]).all()
    assert (changed[0] != changed[evals]).any()
    assert (changed[0] != np.roll(changed[0], 1)).sum() == 2


def test_mts_ls1_follows_fig_3():
    expected = [[-0.4, 0], [0.2, 0], [0, -0.4], [0, 0.2], [-0.2, 0], [0.1, 0]]
    assert moves("ma-mtsls1", sphere, 2, 6).tolist() == expected


def test_mts_ls2_moves_a_quarter_and_comes_back_halfway():
    first, second = moves("ma-mtsls2", sphere, 4000, 2)
    assert np.array_equal(second, -first / 2)
    assert [(first == step).mean() for step in (-0.4, 0.4)] == pytest.approx([0.125] * 2, abs=0.02)


@pytest.mark.parametrize(("share", "between"), [(0.2, 2000), (0.5, 500), (0.8, 125)])
def test_the_ga_gets_the_evaluations_of_eq_2(share, between):
    counts = []

    def note(intermediate_result):
        counts.append(intermediate_result.nfev)

    minimize(
        rosenbrock,
        [(-5, 5)] * 9,
        "ma-ssw",
        6000,
        seed=0,
        callback=note,
        options={"ls_share": share},
    )
    assert counts[:2] == [100 + between + 500, 100 + 2 * (between + 500)]


def test_the_population_restarts_when_no_member_can_gain():
    calls, counts = Recorder(lambda x: 1.0), [0]

    def note(intermediate_result):
        counts.append(intermediate_result.nfev)

    options = {"population": 4, "stretch": 10, "ls_share": 1}
    minimize(calls, [(0, 1)] * 3, "ma-sw", 80, seed=0, callback=note, options=options)
    # Four stretches, a restart of all but the best, and stretches for the three new members
    assert np.diff(counts)[:9].tolist() == [14, 10, 10, 10, 3, 10, 10, 10, 3]


class Dummy:
    pass


def test_chains_resume_end_with_their_member_and_are_freed():
    population = Population(np.zeros((4, 1)), np.array([3.0, 1, 2, 4]), np.zeros(4, int))
    store, made = chains.ChainStore(population, capacity=2), [Dummy() for _ in range(4)]
    alive = [weakref.ref(chain) for chain in made]
    for member in range(3):
        store.put(member, made[member])
    del made
    assert alive[0]() is None  # the worst, over capacity
    assert store.best_candidate() == 1
    population.births[2] += 1
    assert store.take(1) is alive[1]() is not None
    assert alive[2]() is None
    store.put(1, None)
    assert store.best_candidate() == 2
    population.births[1] += 1
    assert store.best_candidate() == 1


def test_a_twin_gives_no_step_of_zero():
    assert nearest_distance(np.array([[0.0, 0], [0, 0], [3, 4]]), 0) == 5
    assert chains.first_step(nearest_distance(np.zeros((3, 2)), 0), 2, 0.2) == 0.2


def cma_until_restart(fun, dim, budget=60_000, **limits):
    problem, point = problem_of(fun, [-5] * dim, [5] * dim, budget), np.ones(dim)
    cma, randomness = Cma(point, np.ones(dim), 8), stream()
    monitor = RestartMonitor(IpopCmaes(**limits), cma)
    while not problem.finished and not (reason := monitor.reason()):
        cma.advance(problem, randomness, point, np.inf, cma.batch_size)
        monitor.note_batch()
    return reason


@pytest.mark.parametrize(
    ("fun", "reason"),
    [
        (lambda x: 1.0, "flat fitness"),
        (sphere, "vanishing steps"),
        (lambda x: 1e20 * x[0] ** 2 + x[1:] @ x[1:], "ill-conditioned"),
        (lambda x: sphere(x - 3.3), "no effect"),
    ],
)
def test_ipop_names_its_reason_to_restart(fun, reason):
    assert cma_until_restart(fun, 4).startswith(reason)


def test_cma_survives_a_singular_covariance_and_a_thousand_variables():
    def descend(condition):
        def valley(x):
            assert np.isfinite(x).all()
            return condition * (x[0] + x[1]) ** 2 + (x[0] - x[1]) ** 2

        problem = problem_of(valley, [-5, -5], [5, 5], 30_000)
        core = Cma(np.ones(2), np.ones(2), 6)
        best = core.advance(problem, stream(), np.ones(2), np.inf, 30_000)
        assert problem.tally.evaluations == 30_000
        return best

    assert descend(1e12) < 1e-9
    assert descend(1e30) < 100  # no double holds this covariance, but the valley is found
    f = soco_function(1, 1000)
    short, longer = (
        minimize(f, np.c_[f.lower, f.upper], "ipop-cmaes", n, seed=0).fun for n in (100, 3000)
    )
    assert longer < 0.8 * short


@pytest.mark.parametrize("hold_kinks", [True, False])
def test_lbfgs_solves_the_smooth_part_only_if_it_holds_the_kinks(hold_kinks):
    def mixed(x):
        return rosenbrock(x[:8]) + np.sqrt(np.abs(x[8:])).sum()

    point = np.zeros(12)
    problem = problem_of(mixed, [-5] * 12, [5] * 12, 2000)
    value = lbfgs_chain(point, mixed(point), hold_kinks).advance(
        problem, None, point, mixed(point), 2000
    )
    assert (value < 1e-9) == hold_kinks


@pytest.mark.parametrize("number", [2, 4, 8, 11])
def test_ma_de_solves_under_other_shifts(number):
    f = SocoFunction(number, built_in_shift(number, 50, "test"))
    assert minimize(f, np.c_[f.lower, f.upper], "ma-de", target=1e-8, seed=0).success


def test_the_papers_spellings_work():
    spelled = ["MA-SSW-Chains", "MA-MTSLS1-Chains", "IPOP-CMA-ES", "DE"]
    assert list(map(canonical_name, spelled)) == ["ma-ssw", "ma-mtsls1", "ipop-cmaes", "de"]
