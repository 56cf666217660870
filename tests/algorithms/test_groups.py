"""ma-groups, on structures that neither suite has."""

import numba
import numpy as np

from malsbench import minimize, soco_function
from malsbench.algorithms.groups.structure import learn_structure
from malsbench.algorithms.operators.population import random_population
from malsbench.numerics.streams import new_stream
from tests.helpers import problem_of, rosenbrock

ORDER = np.random.default_rng(0).permutation(90)


def learned(fun, dim=90):
    problem, rng = problem_of(fun, [-5] * dim, [4] * dim, 10**6), np.random.default_rng(1)
    stream = new_stream(rng)
    random_population(problem, stream, 2)
    return learn_structure(problem, stream, rng, 10**5)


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
    assert reaches(*blocks) and not reaches(*blocks, largest_block=0)
    chain = soco_function(3, 500), [(-100, 100)] * 500, 5
    assert reaches(*chain) and not reaches(*chain, windows=False)
