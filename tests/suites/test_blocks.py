"""`sum_of_blocks`, and the suite `blocks`."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import malsbench
from malsbench import Block, blocks_function, sum_of_blocks
from malsbench.suites.blocks.recipe import OUTERS, SCORES
from tests.helpers import invoke, write_files
from tests.suites import plain_blocks


@given(st.integers(0, 10**6), st.integers(1, 150), st.booleans(), st.sampled_from(OUTERS))
def test_random_structures_are_plain_numpy_whatever_came_before(seed, dim, distorted, outer):
    rng, blocks = np.random.default_rng(seed), []
    for _ in range(rng.integers(1, 9)):
        size = rng.integers(1, dim + 1)
        rotation = rng.normal(size=(size, size)) / size**0.5 if rng.random() < 0.5 else None
        indices, shift = rng.permutation(dim)[:size], rng.uniform(-1, 1, size)
        blocks.append(Block(indices, shift, rotation, rng.random(), rng.choice(SCORES)))
    fun = sum_of_blocks("random", blocks, [(-2, 2)] * dim, distorted, outer).fun
    x = rng.uniform(-2, 2, dim)
    for _ in range(8):
        x[rng.integers(dim)] = rng.uniform(-2, 2)
        assert fun(x) == pytest.approx(plain_blocks.value(blocks, x, distorted, outer), rel=1e-9)
    assert fun(x) == pickle.loads(pickle.dumps(fun))(x)


def test_the_minimum_is_0_only_if_a_point_reaches_it():
    def minimum(*blocks):
        return sum_of_blocks("f", blocks, [(-2, 2)] * 3).minimum

    first = Block([0, 1], [0.5, 1], score="schwefel")
    assert (
        minimum(first, Block([1, 2], [1, 0]))
        == minimum(first, Block([1], [0], None, 1, "rosenbrock"))
        == 0
    )
    assert minimum(first, Block([1, 2], [0, 0])) is minimum(Block([0], [3])) is None


@pytest.mark.parametrize(
    ("block", "message"),
    [
        (Block([0, 1], [0]), "shift must have the shape"),
        (Block([0, 1], [0, 0], np.eye(3)), "rotation must have the shape"),
        (Block([0, 1], [0, np.nan]), "shift must be finite"),
        (Block([0], [0], weight=np.inf), "weight"),
        (Block([0], [0], score="eliptic"), "Did you mean elliptic"),
        (Block([0, 3], [0, 0]), "from 0 to 2"),
        (Block([1, 1], [0, 0]), "twice"),
    ],
)
def test_a_wrong_block_is_named(block, message):
    with pytest.raises(malsbench.InputError, match=f"Block 1 of f.*{message}"):
        sum_of_blocks("f", [Block([2], [0]), block], [(-1, 1)] * 3)


def test_it_works_in_a_suite_of_the_users(tmp_path, monkeypatch):
    suite = """
        from malsbench import Block, sum_of_blocks
        def suite(dim):
            blocks = [Block([0, 2], [1, 1], score="schwefel"), Block([1], [-1])]
            return [sum_of_blocks("mine", blocks, [(-2, 2)] * dim)]
    """
    monkeypatch.chdir(tmp_path)
    write_files(tmp_path, mine_py=suite)
    flags = "--suite", "mine.py:suite", "--dim", 3, "--runs", 1, "--alg", "cc-erdg"
    assert "100/100/100" in invoke("groups", *flags)
    invoke("run", *flags, "--out", "out")
    assert malsbench.load("out")["error"].item() < 1e-20


@pytest.mark.parametrize("number", range(1, 17))
def test_a_function_is_its_blocks_and_its_groups_are_true(number):
    f, rng = blocks_function(number, 230, instance=2), np.random.default_rng(number)
    x, outer = rng.uniform(f.lower, f.upper), f.recipe.outer
    assert f(x) == pytest.approx(plain_blocks.value(f.recipe.blocks, x, True, outer), rel=1e-9)
    assert f.optimum is None if number == 13 else f(f.optimum) == 0
    inner = {"sum": float, "root": np.square, "square": np.sqrt, "log": np.expm1}[outer]
    # Near the optimum no heavy block hides a light one. f13 has none, so its weights are evened.
    base = x / 100 if number == 13 else f.optimum
    if number == 13:
        blocks = [block._replace(weight=1.0) for block in f.recipe.blocks]
        f = sum_of_blocks("even", blocks, np.c_[f.lower, f.upper]).fun
    together = np.zeros((230, 230), bool)
    for group in blocks_function(number, 230, instance=2).groups:
        together[np.ix_(group, group)] = True
    for i in rng.choice(230, 5):
        steps = np.eye(230)
        others = np.flatnonzero(np.arange(230) != i)
        alone, both = inner(f(base + steps[i])), inner(f(base))
        for j in others:
            moved, pair = inner(f(base + steps[j])), inner(f(base + steps[i] + steps[j]))
            interacts = abs(pair - alone - moved + both) > 1e-12 * (pair + alone + moved + both)
            assert interacts == together[i, j]


def test_the_structures():
    def sizes_and_shared(number):
        groups = blocks_function(number).groups
        return [len(x) for x in groups], np.bincount(np.concatenate(groups), minlength=1000)

    assert sum(sizes_and_shared(1)[0]) == 400 and sizes_and_shared(5)[0] == [250] * 4
    assert set(sizes_and_shared(4)[0]) == set(range(2, 9))
    for number, overlap, links in ((7, 1, -1), (9, 10, -1), (10, 5, 0), (11, 5, -1)):
        sizes, _ = sizes_and_shared(number)
        assert sum(sizes) == 1000 + overlap * (len(sizes) + links)
    sizes, shared = sizes_and_shared(12)
    assert sorted(shared)[-6:] == [1] + [len(sizes)] * 5


@pytest.mark.parametrize(
    ("number", "dim", "instance", "value"),
    [
        (1, 1000, 1, 1.1662387656033752e16),
        (4, 200, 3, 9279731897550496.0),
        (6, 1000, 2, 72693023627618.83),
        (10, 777, 1, 5993906184.289004),
        (11, 1000, 5, 9.886330641127582e16),
        (13, 1000, 1, 4.194533818829749e17),
        (16, 2000, 1, 42.57237596345175),
    ],
)
def test_an_instance_never_changes(number, dim, instance, value):
    assert blocks_function(number, dim, instance)(np.ones(dim)) == pytest.approx(value, rel=1e-9)


def centre(problem, rng):
    problem(np.ones(problem.dim))


def test_run_k_has_instance_k(tmp_path):
    runs = malsbench.run(centre, suite="blocks", dim=200, func=6, runs=2, out=tmp_path)
    expected = [blocks_function(6, 200, k)(np.ones(200)) for k in (1, 2)]
    assert runs.sort_values("run")["error"].tolist() == expected and expected[0] != expected[1]
