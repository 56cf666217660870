"""The suite `blocks`, a batch through a borrowed suite, and the other ways to a user's function."""

import tempfile
import tracemalloc
from collections.abc import Callable
from functools import partial
from statistics import mean, median
from time import perf_counter
from typing import Any

import numba

from benchmarks.jobs import our_function
from benchmarks.timing import Job, Line, microseconds_each
from malsbench import blocks_function, cec2013_function, minimize, run
from malsbench.numerics.arrays import Floats
from malsbench.suites.blocks.definition import BLOCKS
from tests.suites import plain_blocks

_CEC2017_FUNCTIONS, _CEC2017_DIM, _CEC2017_BUDGET = (1, 5, 12, 21), 10, 100_000
_CALLS = 20_000


def _in_numpy(f: Any, count: int = 10) -> int:
    for _ in range(count):
        plain_blocks.value(f.recipe.blocks, f.upper / 3, True)
    return count


def _bytes_of(number: int, dim: int) -> int:
    """The memory that a function keeps for a run."""
    tracemalloc.start()
    f = blocks_function(number, dim)
    kept = f, f.new_objective()
    size = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    del kept
    return size


def blocks() -> list[Line]:
    """Means over the sixteen functions, each on a wholly new point."""
    jobs: dict[tuple[str, int], Job] = {}
    for number in BLOCKS.functions:
        f = blocks_function(number, 1000)
        jobs["ours", number], jobs["numpy", number] = our_function(f, 500), partial(_in_numpy, f)
        jobs["large", number] = our_function(blocks_function(number, 10_000), 50)
        jobs["f8", number] = our_function(cec2013_function(8), 500)
    each = microseconds_each(jobs, repeats=5)
    ours, numpy, large, f8 = (
        mean(each[kind, number] for number in BLOCKS.functions)
        for kind in ("ours", "numpy", "large", "f8")
    )
    small_size, large_size = (
        mean(_bytes_of(number, dim) for number in BLOCKS.functions) / 1e6 for dim in (1000, 10_000)
    )
    return [
        Line("blocks, a wholly new point", ours, "NumPy", numpy, "µs", at_least=25),
        Line("blocks, a wholly new point", ours, "CEC 2013's f8", f8, "µs", at_most=2),
        Line("blocks at D = 10,000", large, "D = 1000", ours, "µs", at_most=20),
        Line("its memory at D = 10,000", large_size, "D = 1000", small_size, "MB", at_most=20),
    ]


def borrowed_batches() -> list[Line]:
    """minion.jSO in a study, beside the library's own call on its own function."""
    import minionpy

    ours, theirs = [], []
    for _ in range(3):
        with tempfile.TemporaryDirectory() as out:
            runs = run(
                "minion.jSO",
                suite="cec2017",
                dim=_CEC2017_DIM,
                func=_CEC2017_FUNCTIONS,
                runs=1,
                no_early_stop=True,
                jobs=1,
                out=out,
            )
        ours.append(1e6 * runs["seconds"].sum() / runs["evaluations"].sum())
        started, evaluations = perf_counter(), 0
        for number in _CEC2017_FUNCTIONS:
            f = minionpy.CEC2017Functions(number, _CEC2017_DIM)
            settings = {"algo": "jSO", "maxevals": _CEC2017_BUDGET, "options": {"x_tol": 0.0}}
            evaluations += minionpy.Minimizer(f, f.get_bounds(), seed=1, **settings).optimize().nfev
        theirs.append(1e6 * (perf_counter() - started) / evaluations)
    what = "minion.jSO on CEC 2017, D = 10"
    return [Line(what, median(ours), "a direct call", median(theirs), "µs", at_most=1.5)]


def _first(x: Floats) -> float:
    return float(x[0])


def _search_with(fun: Callable[[Floats], float], dim: int) -> int:
    return int(minimize(fun, [(-1, 1)] * dim, "de", _CALLS, seed=0).nfev)


def ways_to_an_objective() -> list[Line]:
    """What `de` takes for an objective that does nothing, in Python and compiled."""
    compiled, lines = numba.njit(_first), []
    for dim in (7, 300, 5000):
        jobs: dict[str, Job] = {
            "python": partial(_search_with, _first, dim),
            "compiled": partial(_search_with, compiled, dim),
        }
        cost = microseconds_each(jobs, repeats=5)
        what = f"de on an empty objective in Python, D = {dim}"
        lines.append(Line(what, cost["python"], "under numba.njit", cost["compiled"], "µs"))
    return lines
