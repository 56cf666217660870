"""What a user's algorithm pays for `problem(x)` and `problem(X)`, and for `problem.log`."""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import mean

import numpy as np

from benchmarks.timing import Job, Line, microseconds_each
from malsbench import run, soco_function
from malsbench.algorithms.groups.shrinking import evaluate_rows
from malsbench.numerics.arrays import Floats
from malsbench.problem.counting import CountedProblem
from malsbench.study.estimate import problem_of
from malsbench.suites.soco.definition import SOCO
from malsbench.user.black_box import BlackBox, Calls
from malsbench.user.group_notes import GroupNotes

_POINTS, _ROUNDS = 100, 20
_CALLS = 20_000
_EXAMPLE = Path(__file__).parent.parent / "examples" / "compiled_de.py"


def _black_box(problem: CountedProblem) -> BlackBox:
    return BlackBox(problem, Calls(Path(), GroupNotes(problem)))


def _job(call: Callable[[Floats], object], arguments: list[Floats]) -> Job:
    call(arguments[0])

    def job() -> int:
        for argument in arguments * _ROUNDS:
            call(argument)
        return _POINTS * _ROUNDS

    return job


def user_calls() -> list[Line]:
    """All three get the same points. Those repeat, so the function must remember nothing."""
    jobs: dict[tuple[str, int], Job] = {}
    for number in SOCO.functions:
        f = soco_function(number)
        problem = problem_of(f, 2**60, remember=False)
        box = _black_box(problem)
        rows = np.random.default_rng(0).uniform(f.lower, f.upper, (_POINTS, f.dim))
        jobs["compiled", number] = _job(
            partial(evaluate_rows, problem, values=np.empty(_POINTS)), [rows]
        )
        jobs["batch", number], jobs["single", number] = _job(box, [rows]), _job(box, list(rows))
    each = microseconds_each(jobs, repeats=7)
    compiled, batch, single = (
        mean(each[kind, number] for number in SOCO.functions)
        for kind in ("compiled", "batch", "single")
    )
    return [
        Line("a user's batch of 100", batch, "the functions", compiled, "µs", at_most=1.5),
        Line("what a user's single call adds", single - compiled, "the limit", 3, "µs", at_most=1),
    ]


def calls_on_the_sphere() -> list[Line]:
    """At D = 50 the sphere takes about 0.01 µs, so nearly all of a call is ours."""
    f = soco_function(1, 50)
    problem, x = _black_box(problem_of(f, 2**60)), np.zeros(f.dim)

    def calls(function: Callable[[Floats], object]) -> int:
        for _ in range(_CALLS):
            function(x)
        return _CALLS

    def logs() -> int:
        for _ in range(_CALLS):
            problem.log(sigma=0.3)
        return _CALLS

    jobs: dict[str, Job] = {"problem": partial(calls, problem), "f": partial(calls, f), "log": logs}
    cost = microseconds_each(jobs, repeats=9)
    return [
        Line("problem(x), sphere, D = 50", cost["problem"], "the goal", 0.5, "µs", at_most=1),
        Line("the suite's callable", cost["f"], "problem(x)", cost["problem"], "µs"),
        Line("problem.log", cost["log"], "problem(x)", cost["problem"], "µs", at_most=2),
    ]


def compiled_de() -> list[Line]:
    """The example of DE with and without `numba.njit`, and our own, as studies on SOCO."""
    with tempfile.TemporaryDirectory() as name:
        plain = Path(name, "plain_de.py")
        plain.write_text(_EXAMPLE.read_text("utf-8").replace("@numba.njit", ""), "utf-8")

        def microseconds(algorithms: list[str], evals: int) -> dict[str, float]:
            out = Path(name, str(evals))
            runs = run(algorithms, dim=1000, runs=1, evals=evals, jobs=1, out=out)
            each = 1e6 * runs["seconds"] / runs["evaluations"]
            return dict(each.groupby(runs["algorithm"]).mean())

        in_python = microseconds([f"{plain}:search"], 10_000)["plain_de:search"]
        quick = microseconds([f"{_EXAMPLE}:search", "de"], 300_000)
    what, compiled = "a user's DE under numba.njit", quick["compiled_de:search"]
    return [
        Line(what, compiled, "itself in Python", in_python, "µs", at_least=10),
        Line(what, compiled, "our de", quick["de"], "µs", at_most=1.5),
    ]
