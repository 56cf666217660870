"""What a user's function is, found by evaluating it: its values at fixed points, and its noise."""

import hashlib
import math
import statistics

import numpy as np

from malsbench.algorithms.revisions import DIGEST_LENGTH
from malsbench.numerics.arrays import Floats
from malsbench.problem.bounds import checked_bounds
from malsbench.problem.user_objective import as_number
from malsbench.suites.own import NOISY_SAMPLES, Description, Probe
from malsbench.user.function import Function
from malsbench.user.state import seed_global_generators

# Variable i of a probe is at frac(i·√root) of its range, drawn towards the middle by the factor.
# The last lies near the middle, where a function with constraints is most likely to be finite.
_PROBES = ((2, 1.0), (3, 1.0), (5, 0.5), (7, 0.05))
_ROUNDING = 1e-12  # of a value. A sum that threads add in another order may differ by so much.


def description_of(function: Function) -> Description:
    lower, upper = checked_bounds(function.bounds)
    digest = hashlib.sha256(np.r_[lower, upper].astype("<f8").tobytes()).hexdigest()
    minimum = None if function.minimum is None else float(function.minimum)
    ends = float(lower.min()), float(upper.max())
    seed_global_generators(0)
    probes = tuple(_probe(function, _point(lower, upper, *place)) for place in _PROBES)
    is_noisy = any(probe.spread for probe in probes)
    return Description(
        function.name[:], len(lower), minimum, *ends, digest[:DIGEST_LENGTH], probes, is_noisy
    )


def _point(lower: Floats, upper: Floats, root: int, factor: float) -> Floats:
    shares = np.arange(1, len(lower) + 1) * math.sqrt(root) % 1
    return (lower + (upper - lower) * (0.5 + factor * (shares - 0.5))).clip(lower, upper)


def _probe(function: Function, point: Floats) -> Probe:
    try:
        first = as_number(function.fun(point.copy()))
        values = noisy_values(function, point, first) or [first]
    except (Exception, SystemExit):  # a run that comes here fails, and says why
        return Probe(None)
    if not all(map(math.isfinite, values)):
        return Probe(None)
    spread = statistics.stdev(values) if len(values) > 1 else 0.0
    return Probe(float(statistics.mean(values)), float(spread))


def noisy_values(
    function: Function, point: Floats, earlier: float | None, offset: float = 0.0
) -> list[float] | None:
    """Fresh values of a point, less `offset`. None if a first one repeats the `earlier` value."""
    value = as_number(function.fun(point.copy()))
    if earlier is not None:
        is_same = abs(value - offset - earlier) <= _ROUNDING * abs(value) or value == earlier
        if is_same or (math.isnan(value) and math.isnan(earlier)):
            return None
    return [as_number(function.fun(point.copy())) - offset for _ in range(NOISY_SAMPLES)]
