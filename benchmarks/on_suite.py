"""The functions and the scalable algorithms, beside NumPy and each other."""

from statistics import mean

from benchmarks.jobs import SCALABLE, numpy_function, our_function, our_search
from benchmarks.timing import Job, Line, microseconds_each, print_table
from malsbench import soco_function
from malsbench.suites.soco.definition import SOCO

DIM, SMALL_DIM = 1000, 100
_BUDGET = 25_000  # ten cycles of GA and local search
_MA_DE_BUDGET = 80_000  # one whole cycle at D = 1000


def functions() -> list[Line]:
    jobs: dict[tuple[str, int], Job] = {}
    for number in SOCO.functions:
        jobs["ours", number] = our_function(soco_function(number, DIM), 10_000)
        jobs["numpy", number] = numpy_function(soco_function(number, DIM), 300)
    cost = microseconds_each(jobs, repeats=9)
    rows = [
        [
            f"f{number} {function.name}",
            f"{cost['ours', number]:.3f}",
            f"{cost['ours', number] / cost['ours', 1]:.1f}",
            f"{cost['numpy', number]:.1f}",
        ]
        for number, function in SOCO.functions.items()
    ]
    print_table([f"function, D = {DIM}", "µs", "× the sphere", "NumPy, µs"], rows)
    ours, numpy = (
        mean(cost[who, number] for number in SOCO.functions) for who in ("ours", "numpy")
    )
    return [Line("the 19 functions", ours, "NumPy formulas", numpy, "µs", at_least=30)]


def algorithms() -> list[Line]:
    jobs: dict[tuple[str, int, int], Job] = {}
    for number in SOCO.functions:
        jobs["numpy", DIM, number] = numpy_function(soco_function(number, DIM), 300)
        for name in SCALABLE:
            budget = _MA_DE_BUDGET if name == "ma-de" else _BUDGET
            for dim in (DIM, SMALL_DIM):
                jobs[name, dim, number] = our_search(name, soco_function(number, dim), budget)
    each = microseconds_each(jobs, repeats=3)

    def cost(name: str, dim: int = DIM) -> float:
        return mean(each[name, dim, number] for number in SOCO.functions)

    lines = [Line("ma-ssw", cost("ma-ssw"), "NumPy formulas", cost("numpy"), "µs", at_least=16)]
    for name in SCALABLE[1:]:
        limit = 2 if name == "ma-de" else 1.5
        lines.append(Line(name, cost(name), "ma-ssw", cost("ma-ssw"), "µs", at_most=limit))
    name = max(SCALABLE, key=lambda name: cost(name) / cost(name, SMALL_DIM))
    what, beside = f"steepest growth: {name}", f"itself, D = {SMALL_DIM}"
    return [*lines, Line(what, cost(name), beside, cost(name, SMALL_DIM), "µs", at_most=10)]
