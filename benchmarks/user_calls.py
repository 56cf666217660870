"""What a user's algorithm pays for `problem(x)` and `problem(X)`."""

from pathlib import Path
from statistics import mean

import numpy as np

from benchmarks.jobs import our_function
from benchmarks.timing import Job, Line, microseconds_each
from malsbench import soco_function
from malsbench.study.estimate import problem_of
from malsbench.study.user.black_box import Keeper
from malsbench.suites.function import SuiteFunction
from malsbench.suites.soco.definition import SOCO


def _calls(f: SuiteFunction, batched: bool) -> Job:
    """All its points are wholly new, so that nothing remembered helps."""
    box, rng = Keeper(problem_of(f, 2**60), Path()).box, np.random.default_rng(0)
    batches = list(rng.uniform(f.lower, f.upper, (2, 100, f.dim)))
    arguments = (batches if batched else [x for batch in batches for x in batch]) * 10

    def job() -> int:
        for argument in arguments:
            box(argument)
        return 2000

    return job


def user_calls() -> list[Line]:
    jobs: dict[tuple[str, int], Job] = {}
    for number in SOCO.functions:
        f = soco_function(number)
        jobs["compiled", number] = our_function(f, 2000)
        jobs["batch", number], jobs["single", number] = _calls(f, True), _calls(f, False)
    each = microseconds_each(jobs, repeats=7)
    compiled, batch, single = (
        mean(each[kind, number] for number in SOCO.functions)
        for kind in ("compiled", "batch", "single")
    )
    return [
        Line("a user's batch of 100", batch, "the functions", compiled, "µs", at_most=1.5),
        Line("what a user's single call adds", single - compiled, "the limit", 3, "µs", at_most=1),
    ]
