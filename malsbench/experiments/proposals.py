"""Which settings to try next. Optuna's tree-structured Parzen estimator (TPE) decides."""

import warnings
import zlib
from collections.abc import Sequence
from typing import Any, TypeAlias

import optuna
from optuna.distributions import (
    BaseDistribution,
    CategoricalDistribution,
    FloatDistribution,
    IntDistribution,
)
from optuna.exceptions import ExperimentalWarning

from malsbench.experiments.ranges import Interval, Listing, Range

Values: TypeAlias = dict[str, Any]  # one for each parameter that is tuned

_ESTIMATOR: dict[str, Any] = {
    "n_startup_trials": 8,  # random ones, before the estimator has its say
    # These two are the defaults of Optuna 5, but not of Optuna 4.
    "multivariate": True,
    "constant_liar": True,
}
_DRAWS = 30  # to find a setting that has not been tried. Short lists run out of those.


def proposals(
    ranges: dict[str, Range],
    tried: Sequence[Values],
    scores: Sequence[float],
    count: int,
    seed: int,
) -> list[Values]:
    """The next settings. The same history gives the same ones, which lets a search resume.

    Every trial changes the ranks of the earlier ones, so Optuna is told the whole history anew.
    """
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    space = {name: _distribution(allowed) for name, allowed in ranges.items()}
    seed = zlib.crc32(f"{seed} {len(scores)}".encode())
    with warnings.catch_warnings(action="ignore", category=ExperimentalWarning):  # in Optuna 4
        sampler = optuna.samplers.TPESampler(seed=seed, **_ESTIMATOR)
    guided = optuna.create_study(sampler=sampler)
    for values, score in zip(tried, scores, strict=False):  # the start may have no score yet
        guided.add_trial(optuna.create_trial(params=values, distributions=space, value=score))
    blind = optuna.create_study(sampler=optuna.samplers.RandomSampler(seed=seed ^ 1))
    found: list[Values] = []
    for _ in range(count):
        for search in [guided] + [blind] * _DRAWS:
            values = _rounded(search.ask(space).params, ranges)
            if values not in tried and values not in found:
                break
        found.append(values)
    return found


def _distribution(allowed: Range) -> BaseDistribution:
    if isinstance(allowed, Listing):
        return CategoricalDistribution(allowed.values)
    if allowed.is_whole:
        return IntDistribution(int(allowed.low), int(allowed.high), log=allowed.is_log)
    return FloatDistribution(allowed.low, allowed.high, log=allowed.is_log)


def _rounded(values: Values, ranges: dict[str, Range]) -> Values:
    return {
        name: allowed.rounded(values[name]) if isinstance(allowed, Interval) else values[name]
        for name, allowed in ranges.items()
    }
