"""The four rivals on the sphere, beside ma-ssw and beside pypop7. Also the cost of curves."""

from collections import deque
from functools import partial

import numpy as np

from benchmarks.jobs import our_search
from benchmarks.timing import Line, microseconds_each
from malsbench import soco_function
from malsbench.algorithms.registry import default_algorithm
from malsbench.problem.counting import new_problem
from malsbench.store.curves import curve_evaluations, curve_of
from malsbench.study.built_in import warm_up
from malsbench.suites.soco.definition import SOCO

_RIVALS = ("shade-ils", "cc-rdg3", "mmes", "cso")
_BUDGET = 120_000  # the first milestone of the CEC suites


def rivals() -> list[Line]:
    from pypop7.optimizers.es.mmes import MMES

    f = soco_function(1)
    shift = f.optimum

    def pypop7() -> int:
        problem = {"fitness_function": lambda x: float((x - shift) @ (x - shift))}
        box = {"ndim_problem": f.dim, "lower_boundary": f.lower, "upper_boundary": f.upper}
        options = {"max_function_evaluations": 10_000, "mean": np.zeros(f.dim), "sigma": 0.5}
        quiet = {"verbose": 0, "seed_rng": 1, "is_restart": False}
        return int(MMES(problem | box, options | quiet).optimize()["n_function_evaluations"])

    jobs = {name: our_search(name, f, _BUDGET) for name in ("ma-ssw", *_RIVALS)}
    cost = microseconds_each(jobs | {"pypop7": pypop7}, repeats=3)
    lines = [Line("mmes on the sphere", cost["mmes"], "pypop7", cost["pypop7"], "µs", at_least=12)]
    for name in _RIVALS:
        lines.append(
            Line(f"{name} on the sphere", cost[name], "ma-ssw", cost["ma-ssw"], "µs", at_most=5)
        )
    return lines


def _run(dim: int, with_curve: bool) -> int:
    f, budget = soco_function(4, dim), 250_000
    counts = (
        curve_evaluations(budget, SOCO.checkpoint_evaluations(budget, f.dim)) if with_curve else []
    )
    problem = new_problem(f.new_objective(True), f.lower, f.upper, budget, checkpoints=counts)
    deque(default_algorithm("ma-ssw").search(problem, np.random.default_rng(1)), maxlen=0)
    seen = zip(counts, problem.best_at_checkpoints(), strict=True)
    "".join(f"{point}\n" for point in curve_of(seen, budget, problem.tally.best_value))
    return budget


def curves() -> list[Line]:
    """A run that notes its curve and makes the text of it, beside one that does not."""
    warm_up("ma-ssw")
    lines = []
    for dim, repeats in ((50, 41), (1000, 7)):
        cost = microseconds_each({x: partial(_run, dim, x) for x in (True, False)}, repeats)
        what = f"ma-ssw with its curve, D = {dim}"
        lines.append(Line(what, cost[True], "itself without", cost[False], "µs", at_most=1.03))
    return lines
