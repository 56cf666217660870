"""A random table in each layout gives its own numbers back, or a question. Never other numbers."""

import csv

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from malsbench import load
from malsbench.api.offers import OpenQuestion

ALGORITHMS = ["DE", "L-SHADE", "CMA-ES (active)", "x_best", "Mine v2.1", "GA, elitist", "µGA", "A*"]
FUNCTIONS = ["f1", "f2", "Sphere", "Schwefel 2.21", "g(x)", "Step", "Bent cigar", "ZDT1"]


def row_per_result(names, functions, means):
    rows = [[a, f, 1, means[i, j]] for i, f in enumerate(functions) for j, a in enumerate(names)]
    return {"t": [["algorithm", "function", "run", "error"], *rows]}


def row_per_function(names, functions, means):
    return {"t": [["function", *names], *([f, *x] for f, x in zip(functions, means, strict=True))]}


def row_per_algorithm(names, functions, means):
    return {
        "t": [["algorithm", *functions], *([a, *x] for a, x in zip(names, means.T, strict=True))]
    }


def statistics_in_rows(names, functions, means):
    pairs = [[[f, "Mean", *x], ["", "Std", *x + 7]] for f, x in zip(functions, means, strict=True)]
    return {"t": [["function", "", *names], *(row for pair in pairs for row in pair)]}


def with_deviations(functions, means):
    return [[f, *np.c_[x, x + 7].ravel()] for f, x in zip(functions, means, strict=True)]


def two_headers(names, functions, means):
    header = [
        ["function", *(x for a in names for x in (a, ""))],
        ["", *["Mean", "Std"] * len(names)],
    ]
    return {"t": header + with_deviations(functions, means)}


def suffixes(names, functions, means):
    header = ["function", *(f"{a}_{x}" for a in names for x in ("mean", "std"))]
    return {"t": [header, *with_deviations(functions, means)]}


def file_for_each(header, cells):
    def layout(names, functions, means):
        return {
            name: [header, *([f, *cells(x)] for f, x in zip(functions, own, strict=True))]
            for name, own in zip(names, means.T, strict=True)
        }

    return layout


def curves(names, functions, means):
    rows = [
        [f, count, *x + rise]
        for f, x in zip(functions, means, strict=True)
        for count, rise in ((1000, 5), (2000, 0))
    ]
    return {"t": [["function", "evaluations", *names], *rows]}


LAYOUTS = {
    **{x.__name__: x for x in (row_per_result, row_per_function, row_per_algorithm, curves)},
    **{x.__name__: x for x in (statistics_in_rows, two_headers, suffixes)},
    "statistics_in_files": file_for_each(["function", "best", "mean"], lambda x: [x - 1, x]),
    "runs_in_columns": file_for_each(["function", "run 1", "run 2"], lambda x: [x - 1, x + 1]),
}


def is_read(layout, seed, folder):
    """Whether the table was read. Few different values make ties and constant columns."""
    rng = np.random.default_rng(seed)
    allowed = ALGORITHMS[:-1]  # Windows has no * in a file's name
    names = rng.choice(allowed if "_in_" in layout else ALGORITHMS, rng.integers(2, 5), False)
    functions = rng.choice(FUNCTIONS, rng.integers(2, 6), False)
    means = rng.choice([0, 0.25, 1.5, 30, -2][: rng.integers(2, 6)], (len(functions), len(names)))
    for name, rows in LAYOUTS[layout](names, functions, means).items():
        with (folder / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(rows)
    try:
        found = load(folder).groupby(["function", "algorithm"])["error"].mean().to_dict()
    except OpenQuestion:
        return False
    assert found == {(functions[i], names[j]): x for (i, j), x in np.ndenumerate(means)}
    return True


@pytest.mark.parametrize("layout", LAYOUTS)
@given(seed=st.integers(0, 10**9))
def test_the_same_numbers_or_a_question(tmp_path_factory, layout, seed):
    is_read(layout, seed, tmp_path_factory.mktemp("table"))


@pytest.mark.parametrize("layout", LAYOUTS)
def test_most_need_no_question(tmp_path_factory, layout):
    assert sum(is_read(layout, seed, tmp_path_factory.mktemp("t")) for seed in range(10)) >= 5
