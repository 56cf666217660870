"""ρ₁, ρ₂ and ρ₃, against a table of all the pairs."""

import tracemalloc

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from malsbench.stats.grouping import accuracy

DIM = 9
groups = st.lists(st.lists(st.integers(0, DIM - 1), unique=True), max_size=6)


def interacts(groups):
    table = np.zeros((DIM, DIM), bool)
    for group in groups:
        table[np.ix_(group, group)] = True
    return table[np.triu_indices(DIM, 1)]


@given(groups, groups)
def test_they_are_the_shares_of_the_pairs(found, true):
    claimed, real = interacts(found), interacts(true)
    shares = claimed[real], ~claimed[~real], claimed == real
    expected = [100 * x.mean() if len(x) else np.nan for x in shares]
    np.testing.assert_allclose(accuracy(found, true, DIM), expected)


def test_a_long_chain_needs_no_table_of_pairs():
    dim = 20_000
    tracemalloc.start()
    scores = accuracy([list(range(dim))], [[i, i + 1] for i in range(dim - 1)], dim)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert scores == (100, 0, 100 * 2 / dim) and peak < dim**2 / 8
