"""The two BBOB suites, from COCO's own library."""

import cocoex

from malsbench.suites.borrowed.function import Loaded, row_by_row

_SMALLEST_DIM = 2


def load(suite: str, number: int, dim: int, instance: int) -> Loaded:
    """One instance of a function. Its minimum is the same at every dimension of both suites."""
    options = f"dimensions: {dim} function_indices: {number}"
    problem = cocoex.Suite(suite, f"instances: {instance}", options).get_problem(0)
    minimum = cocoex.BareProblem("bbob", number, _SMALLEST_DIM, instance).best_value()
    bounds = list(zip(problem.lower_bounds, problem.upper_bounds, strict=True))
    return Loaded(problem, bounds, minimum, row_by_row(problem))
