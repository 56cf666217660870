"""ma-groups, on structures that neither suite has."""

import numba
import numpy as np
import pytest

from malsbench import minimize, soco_function
from malsbench.algorithms.groups.gains import GainLog
from malsbench.algorithms.groups.hopping import Hopping
from malsbench.algorithms.groups.interactions import plant
from malsbench.algorithms.groups.levels import Levels
from malsbench.algorithms.groups.lookout import Lookout
from malsbench.algorithms.groups.precision import DOUBLE_PRECISION, measure_precision
from malsbench.algorithms.groups.remainder import Coordinates
from malsbench.algorithms.groups.room import room_for
from malsbench.algorithms.groups.shrinking import ShrinkingDE, members_for
from malsbench.algorithms.groups.structure import learn_structure
from malsbench.algorithms.operators.population import random_population
from malsbench.algorithms.operators.subspace import Subspace
from malsbench.numerics.streams import new_stream
from malsbench.problem.counting import evaluate_one
from tests.algorithms.disguised import FORMS, disguised, objective
from tests.helpers import ellipsoid, problem_of, rosenbrock, sphere

ORDER = np.random.default_rng(0).permutation(90)


def result_of(steps):
    try:
        while True:
            next(steps)
    except StopIteration as end:
        return end.value


def learned(fun, dim=90, by_levels=False):
    problem, rng = problem_of(fun, [-5] * dim, [4] * dim, 10**6), np.random.default_rng(1)
    stream = new_stream(rng)
    random_population(problem, stream, 2)
    if by_levels:
        evaluate_one(problem, rng.normal(0, 0.1, dim))
        test = Levels(problem, measure_precision(problem, rng), rng)
        result_of(test.prepare())
    else:
        test = plant(problem, stream)
    return result_of(learn_structure(problem, test, rng, 10**5))


def blocks_of(structure):
    return {frozenset(block.indices.tolist()): block.overlaps for block in structure.blocks}


def coupled(groups, weights):
    return lambda x: x @ x + sum(w * x[g].sum() ** 2 for g, w in zip(groups, weights, strict=True))


def test_finds_blocks_of_any_size_and_very_different_weights():
    groups = np.split(ORDER[:70], [2, 7, 20, 51])
    structure = learned(coupled(groups, [1, 1e3, 1e9, 1, 1e5]))
    assert blocks_of(structure) == {frozenset(group): False for group in groups}
    assert not structure.links


def test_shared_variables_go_to_the_heavier_block():
    structure = learned(coupled([ORDER[:30], ORDER[27:60], ORDER[56:]], [1, 1e6, 1e3]))
    expected = np.split(ORDER, [27, 60])
    assert blocks_of(structure) == {frozenset(group): True for group in expected}


def test_finds_a_chain_in_any_order():
    structure = learned(lambda x: rosenbrock(x[ORDER]))
    assert not structure.blocks
    for before, variable, after in zip(ORDER, ORDER[1:], ORDER[2:], strict=False):
        assert set(structure.links[variable]) == {before, after}


def test_a_sum_or_a_maximum_has_no_blocks():
    for fun in (lambda x: np.sum(np.sin(x) * 1e3), lambda x: np.max(x * x * np.arange(90))):
        structure = learned(fun)
        assert not structure.links and all(len(block) < 9 for block in blocks_of(structure))


def test_a_sum_is_not_taken_for_a_maximum_where_a_heavy_block_hides_a_light_one():
    """Moving x[0] costs much unless x[1] moves too, and moving x[2] rounds that rest away."""

    def fun(x):
        moved = x != start
        return 1 + 1e30 * (moved[0] and not moved[1]) + 1e25 * moved[2] + x[3:] @ x[3:]

    start, rng = np.zeros(12), np.random.default_rng(0)
    problem = problem_of(fun, [-5] * 12, [4] * 12, 10**6)
    evaluate_one(problem, start)
    tree = plant(problem, new_stream(rng))._replace(order=np.array([1, 2, *range(3, 12), 0]))
    found = tree.neighbours(problem, 0, np.arange(2, 12))
    assert found is not None and not len(found)


@pytest.mark.parametrize("disguise", [np.cbrt, np.log1p, lambda v: (v / 9) ** 3 - 7])
def test_levels_find_the_blocks_behind_any_increasing_transformation(disguise):
    groups = np.split(ORDER[:60], [3, 15, 35])
    fun = coupled(groups, [1, 1e3, 1, 30])
    expected = sorted(sorted(group.tolist()) for group in groups)
    assert learned(lambda x: disguise(fun(x)), by_levels=True).groups() == expected


def test_levels_find_no_group_in_a_maximum_whose_terms_are_all_near_the_top():
    rng = np.random.default_rng(1)
    problem = problem_of(lambda x: np.abs(x).max(), [-5] * 200, [4] * 200, 10**6)
    evaluate_one(problem, rng.uniform(-1e-3, 1e-3, 200))
    test = Levels(problem, measure_precision(problem, rng), rng)
    result_of(test.prepare())
    assert not result_of(learn_structure(problem, test, rng, 10**5)).groups()


def test_a_value_that_falls_steeply_does_not_use_up_the_looks():
    problem = problem_of(lambda x: x[1:] @ x[1:] + 1e30 * x[0] ** 2, [-5] * 9, [4] * 9, 10**6)
    rng = np.random.default_rng(0)
    evaluate_one(problem, np.ones(9))
    lookout = Lookout(
        room_for(9, 10**6, 300, True), problem, new_stream(rng), rng, DOUBLE_PRECISION, relearn=True
    )
    result_of(lookout.look())
    spent, due = int(problem.tally.evaluations), []
    for _ in range(spent + 1):
        evaluate_one(problem, np.arange(9) / 9)
        due.append(lookout.is_due())
    assert due == [False] * spent + [True]


def test_coordinate_search_tries_long_steps_again_in_a_local_minimum():
    """Its first turn ends in the minimum at 1. A deeper one lies where x[0] is below 0."""
    problem = problem_of(lambda x: np.abs(x - 1).sum() - 9 * (x[0] < 0), [-5] * 4, [4] * 4, 10**6)
    evaluate_one(problem, np.full(4, 1 + 2.0**-10))
    search = Coordinates(Subspace(problem, np.arange(4)), spacing=2.0**-9)
    stream = new_stream(np.random.default_rng(0))
    for _ in range(10):
        result_of(search.advance(stream))
    assert problem.best_point[0] < 0


def test_the_opening_gains_before_any_group_is_known_but_not_by_luck():
    bounds, values = [(-5, 5)] * 90, []

    def dense(x):
        values.append(np.sum(np.cumsum(x - SHIFT) ** 2))
        return values[-1]

    minimize(dense, bounds, "ma-groups", rng=0, callback=lambda x: len(values) > 20 * 90)
    assert min(values[: 20 * 90]) < dense(np.zeros(90)) / 10
    assert minimize(lambda x: x @ x, bounds, "ma-groups", 50, rng=0).fun > 1  # not the centre


@pytest.mark.parametrize(
    ("spoil", "low", "high"),
    [
        (float, 1e-16, 1e-15),
        (np.float32, 1e-8, 1e-7),
        (lambda v: v + 1e-7 * np.sin(1e9 * v), 1e-10, 1e-8),
    ],
)
def test_the_precision_of_an_objective(spoil, low, high):
    problem = problem_of(lambda x: spoil(x @ x), [-5] * 9, [4] * 9, 99)
    assert low < measure_precision(problem, np.random.default_rng(0)) < high


@pytest.mark.parametrize("power", [2, 1.5])
@pytest.mark.parametrize("form", range(len(FORMS)), ids=FORMS)
def test_it_solves_every_form_of_a_sum_of_blocks(form, power):
    data, blocks = disguised(60, [10, 14, 18], power)

    def is_solved(x):
        return objective(x, 0, *data) < 1e-6

    result = minimize(
        objective, [(-5, 5)] * 60, "ma-groups", args=(form, *data), rng=0, callback=is_solved
    )
    assert is_solved(result.x) and result.groups == blocks


@pytest.mark.parametrize(
    ("dim", "fun"),
    [(1, rosenbrock), (3, rosenbrock), (40, ellipsoid), (40, lambda x: np.max(x * x))],
)
def test_the_callback_comes_at_least_every_50_d_evaluations(dim, fun):
    counts = [0]

    def note(intermediate_result):
        counts.append(intermediate_result.nfev)

    minimize(fun, [(-5, 5)] * dim, "ma-groups", 1500 * dim, rng=0, callback=note)
    assert np.diff(counts).max() <= 50 * dim and counts[-1] == 1500 * dim


def test_a_good_start_gains_at_once_and_fixed_variables_keep_their_numbers():
    start = 1 + np.random.default_rng(0).normal(0, 0.01, 100)
    assert (
        minimize(rosenbrock, [(-5, 10)] * 100, "ma-groups", 1000, x0=start).fun
        < rosenbrock(start) / 10
    )
    bounds = [(1, 1), *[(-5, 5)] * 5]
    assert minimize(coupled([[2, 5]], [9]), bounds, "ma-groups", 2000, rng=0).groups == [[2, 5]]
    assert minimize(rosenbrock, bounds, "de", 99).groups is None


ROTATION = np.linalg.qr(np.random.default_rng(2).normal(size=(12, 12)))[0].copy()
SHIFT = np.random.default_rng(3).uniform(-4, 4, 90)


@numba.njit
def rotated_blocks(x):
    total, z = -450.0, (x - SHIFT)[ORDER]
    for block in range(6):
        total += (
            10.0**block * (np.logspace(0, 6, 12) * (ROTATION @ z[12 * block :][:12]) ** 2).sum()
        )
    return total + (z[72:] ** 2).sum()


def test_what_it_learns_pays():
    def reaches(fun, bounds, target, **options):
        budget = 2000 * len(bounds) if target < 0 else 1000 * len(bounds)
        return minimize(fun, bounds, "ma-groups", budget, target, rng=0, options=options).success

    blocks = rotated_blocks, [(-5, 5)] * 90, -450 + 1e-5
    assert reaches(*blocks) and not reaches(*blocks, largest_block=0, polish=False)
    chain = soco_function(3, 500), [(-100, 100)] * 500, 5
    assert reaches(*chain) and not reaches(*chain, windows=False)


@pytest.mark.parametrize(("fun", "hops_on"), [(sphere, True), (rosenbrock, False)])
def test_the_hops_wait_in_a_long_valley(fun, hops_on):
    """Ripples along x[0] give it many basins of like depth, so that hopping suits it."""

    def rippled(x):
        return level + 300 * np.sin(9 * x[0]) ** 2 + x[0] ** 2 + fun(x[1:])

    level = 1e3
    problem, rng = problem_of(rippled, [-5] * 60, [4] * 60, 10**7), np.random.default_rng(1)
    start, progress, stream = np.r_[0, np.full(59, -2.0)], GainLog(problem), new_stream(rng)
    hopping = Hopping(problem, rng, progress)
    evaluate_one(problem, start)
    for _ in range(9):
        if not hopping.suits:
            list(hopping.take_turn(problem, stream))
    assert hopping.suits
    list(hopping.take_turn(problem, stream))  # towards the bottom of the best basin
    progress.note()
    level -= 0.01  # as if the other searches gained a little in the following evaluations
    for _ in range(max(hopping.spent, hopping.turn_evals)):
        evaluate_one(problem, problem.best_point.copy())
    assert hopping.is_due() == hopping.is_due() == hops_on


def dispatch(x):
    """Thirty power stations with rippled costs, and a fine for missing the demand."""
    costs = (1 + SHIFT[:30] / 9) * x**2 + 3 * np.abs(np.sin(3 * (x - SHIFT[30:60])))
    return costs.sum() + 1e3 * abs(x.sum() - 90)


def test_a_population_takes_over_where_a_fine_joins_all_variables():
    def mean_of(**options):
        fun, bounds = numba.njit(dispatch), [(0, 9)] * 30
        return np.mean(
            [minimize(fun, bounds, max_evals=40_000, rng=i, options=options).fun for i in range(3)]
        )

    assert mean_of() < mean_of(wide=False)


def test_the_shrinking_population_solves_a_separable_rastrigin_function():
    f, evals = soco_function(4, 10), 50_000
    problem = problem_of(f, f.lower, f.upper, 10**6)
    de = ShrinkingDE(problem, np.random.default_rng(0), evals, members_for(10, evals))
    assert result_of(de.search()) == problem.tally.best_score < 1e-3  # the next basin is at 1
    assert problem.tally.evaluations < evals + 200
