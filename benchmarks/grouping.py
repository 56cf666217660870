"""Our parts for grouping, called from a user's function."""

import subprocess
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import mean
from typing import Any

import numpy as np

from benchmarks.cec2013 import HERE, build
from benchmarks.timing import Job, Line, microseconds_each, seconds_each
from malsbench import Problem, cec2013_function, coevolve, find_groups, minimize
from malsbench.suites.cec2013.definition import CEC2013

_COEVOLVED, _BUDGET = (4, 8, 13), 100_000


def _dg2(problem: Problem, rng: np.random.Generator) -> None:
    find_groups(problem, rng, "dg2")


def _by_parts(problem: Problem, rng: np.random.Generator) -> None:
    coevolve(problem, rng, find_groups(problem, rng, "rdg3"))


def _search(f: Any, method: str | Callable[..., None], budget: int) -> int:
    return int(minimize(f, np.c_[f.lower, f.upper], method, budget, seed=0).nfev)


def dg2() -> list[Line]:
    """All of DG2, beside as many evaluations alone. Both are given for one evaluation."""
    ours, theirs = [], []
    _search(cec2013_function(1), _dg2, 2000)
    with tempfile.TemporaryDirectory() as folder:
        command = build(Path(folder), HERE / "organisers.cpp")
        for number in CEC2013.functions:
            job = partial(_search, cec2013_function(number), _dg2, 10**6)
            ours.append(microseconds_each({"dg2": job}, repeats=1)["dg2"])
            printed = subprocess.check_output([*command, str(number), "1000"], cwd=folder)
            theirs.append(1e6 * float(printed.split()[-1]))
    peer = "its evaluations on the organisers' C++"
    return [Line("DG2 on CEC 2013", mean(ours), peer, mean(theirs), "µs", at_least=40)]


def coevolution() -> list[Line]:
    """Both make the same run."""
    jobs: dict[tuple[bool, int], Job] = {
        (is_ours, number): partial(
            _search, cec2013_function(number), "cc-rdg3" if is_ours else _by_parts, _BUDGET
        )
        for number in _COEVOLVED
        for is_ours in (True, False)
    }
    each = seconds_each(jobs, repeats=3)
    whole, parts = (1e6 * mean(each[x, n] for n in _COEVOLVED) for x in (True, False))
    return [Line("coevolve from a user's function", parts, "cc-rdg3", whole, "µs", at_most=1.1)]
