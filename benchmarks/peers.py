"""DE beside pygmo, and CMA-ES beside pycma and modcma."""

import warnings
from functools import partial

import numpy as np

from benchmarks.jobs import our_search
from benchmarks.timing import Line, microseconds_each
from malsbench import minimize, soco_function
from malsbench.numerics.arrays import Floats


def de() -> list[Line]:
    try:
        import pygmo
    except ImportError:
        print("pygmo is not installed, so de is not compared.\n")
        return []
    dim, members, generations = 1000, 60, 500
    budget = members * (generations + 1)

    def theirs() -> int:
        de = pygmo.de(gen=generations, F=0.5, CR=0.9, variant=2, ftol=0, xtol=0, seed=1)
        population = pygmo.population(pygmo.rastrigin(dim), members, seed=1)
        return int(pygmo.algorithm(de).evolve(population).problem.get_fevals())

    cost = microseconds_each(
        {"ours": our_search("de", soco_function(4, dim), budget), "pygmo": theirs}, repeats=5
    )
    return [Line("de on Rastrigin", cost["ours"], "pygmo", cost["pygmo"], "µs", at_least=20)]


class _Ellipsoid:
    """One Python objective for all three, on which none converges within the budget."""

    def __init__(self, dim: int) -> None:
        self._weights, self.calls = np.logspace(0, 3, dim), 0

    def __call__(self, x: Floats) -> float:
        self.calls += 1
        scaled = self._weights * x
        return float(scaled.dot(scaled))


def _ours(dim: int, budget: int) -> int:
    fun, options = _Ellipsoid(dim), {"sigma_share": 1 / 200}
    bounds = [(-100, 100)] * dim
    minimize(fun, bounds, "ipop-cmaes", budget, x0=np.ones(dim), seed=1, options=options)
    return fun.calls


def _pycma(dim: int, budget: int) -> int:
    import cma

    fun, options = _Ellipsoid(dim), {"maxfevals": budget, "CMA_active": False, "verbose": -9}
    cma.CMAEvolutionStrategy(np.ones(dim), 1.0, options | {"seed": 1}).optimize(fun)
    return fun.calls


def _modcma(dim: int, budget: int) -> int:
    from modcma import c_maes

    fun, settings = _Ellipsoid(dim), c_maes.Settings(dim, budget=budget, sigma0=1, x0=np.ones(dim))
    c_maes.ModularCMAES(c_maes.Parameters(settings)).run(fun)
    return fun.calls


def cma_es() -> list[Line]:
    lines, searches = [], {"ours": _ours, "pycma": _pycma, "modcma": _modcma}
    with warnings.catch_warnings(action="ignore"):
        for search in searches.values():
            search(10, 1000)
    for dim in (50, 200):
        jobs = {name: partial(search, dim, 50 * dim + 5000) for name, search in searches.items()}
        cost = microseconds_each(jobs, repeats=3)
        for peer, target in (("pycma", 6), ("modcma", 2)):
            lines.append(Line(f"CMA-ES, D = {dim}", cost["ours"], peer, cost[peer], "µs", target))
    return lines
