"""MMES, the evolution strategy with mixture sampling (He, Zheng and Zhou, 2021).

It keeps a few past evolution paths in place of a covariance matrix. Each sample is an isotropic
normal vector plus a mixture of four of those paths, so it costs D operations and not D².
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from malsbench.algorithms.base import Algorithm, parameter
from malsbench.algorithms.operators.cma import default_offspring
from malsbench.algorithms.operators.population import start_point
from malsbench.numerics.arrays import (
    Floats,
    Integers,
    Record,
    add_scaled,
    aligned,
    aligned_copy,
    aligned_zeros,
    clip,
    copy,
    insert_sorted,
    record,
    record_type,
)
from malsbench.numerics.compiler import inline, kernel
from malsbench.numerics.quick_normals import fill_quick_normal
from malsbench.numerics.streams import Stream, fill_normal, new_stream, uniform
from malsbench.problem.counting import CountedProblem, evaluate, evaluate_one

# The authors' constants, from their MMES.m
_MIXED_PATHS = 4
_PATH_RATE = 0.4  # over √D
_RECENCY = 3.8  # over D: the chance of picking the newest path, and then of each next
_SUCCESS_RATE = 0.3  # at which the score of successes forgets
_SIGNIFICANCE = 0.05  # σ grows while the successes are significant at this level
_FIRST_PATH_DEVIATION = 1e-6
# Ours
_MOST_RECENCY = 0.95  # its value at D = 4. Below that, 3.8 / D is no probability.
LEAST_SIGMA, _MOST_SIGMA = 1e-100, 1e200  # so that no product with σ is denormal or infinite
_GENERATIONS_PER_CALL = 10

_STATE = record_type(sigma=np.float64, generation=np.int64, success=np.float64)


class MixtureRates(NamedTuple):
    """The constants of MMES that follow from the dimension."""

    weights: Floats  # of the better half of the samples
    effective: float  # the number of parents that the weights amount to
    path: float
    recency: float
    mixture: float  # γ, the share of a sample's variance that comes from the paths
    spacing: int  # T, the generations that should lie between two stored paths


class Model(NamedTuple):
    """What MMES has learnt so far, and its working memory."""

    state: Record
    mean: Floats
    path: Floats
    paths: Floats  # a row for each stored one
    by_age: Integers  # those rows, the oldest first
    stamps: Integers  # the generation in which each row was stored
    samples: Floats
    values: Floats
    order: Integers
    previous: Floats  # the last generation's best values, in order
    step: Floats
    factors: Floats  # of the mixed paths


@dataclass(frozen=True)
class Mmes(Algorithm):
    """MMES: an evolution strategy that samples from a mixture of its past paths."""

    sigma: float = parameter(
        0.5, "the first step size, whatever the bounds are", LEAST_SIGMA, _MOST_SIGMA
    )
    random_start: bool = parameter(False, "start at a uniform point, and not at the centre")

    def evaluation_cost(self, dim: int) -> float:
        return 3 * super().evaluation_cost(dim)

    def search(self, problem: CountedProblem, rng: np.random.Generator) -> Iterator[None]:
        """Run one evolution strategy, which samples from a mixture of its stored paths."""
        stream, dim, offspring = new_stream(rng), problem.dim, default_offspring(problem.dim)
        stored = _stored_paths(dim)
        mean = start_point(problem)
        if self.random_start and not problem.tally.evaluations:
            mean[:] = rng.uniform(problem.lower, problem.upper).clip(problem.lower, problem.upper)
        model = Model(
            state=record(_STATE, sigma=self.sigma),
            mean=mean,
            path=aligned_zeros(dim),
            paths=aligned_copy(rng.normal(0, _FIRST_PATH_DEVIATION, (stored, dim))),
            by_age=np.arange(stored),
            stamps=np.arange(1, stored + 1),
            samples=aligned(offspring, dim),
            values=np.empty(offspring),
            order=np.empty(offspring, np.int64),
            previous=np.full(offspring // 2, evaluate_one(problem, mean)),
            step=aligned(dim),
            factors=np.empty(_MIXED_PATHS),
        )
        rates = _rates(dim, offspring // 2, stored)
        while not problem.finished:
            _generations(problem, stream, model, rates)
            yield


def _stored_paths(dim: int) -> int:
    return 2 * math.ceil(math.sqrt(dim))


def first_step_share(dim: int) -> float:
    """The deviation of the first samples, over σ. The rest comes from paths that start empty."""
    return math.sqrt(1 - _rates(dim, 1, _stored_paths(dim)).mixture)


def _rates(dim: int, parents: int, stored: int) -> MixtureRates:
    weights = math.log(parents + 0.5) - np.log(np.arange(1, parents + 1))
    weights /= weights.sum()
    path, recency = _PATH_RATE / math.sqrt(dim), min(_RECENCY / dim, _MOST_RECENCY)
    mixture = 1 - (1 - recency) ** stored
    return MixtureRates(
        weights, 1 / float(weights @ weights), path, recency, mixture, math.ceil(1 / path)
    )


@kernel
def _generations(
    problem: CountedProblem, stream: Stream, model: Model, rates: MixtureRates
) -> None:
    for _ in range(_GENERATIONS_PER_CALL):
        _sample(problem, stream, model, rates)
        for k in range(len(model.values)):
            model.values[k] = evaluate(problem, model.samples[k])
            insert_sorted(model.order, k, k, model.values)
        model.state.generation += 1
        _recombine(model, rates)
        _store_path(model, rates)
        _adapt_sigma(model, rates)


@inline
def _sample(problem: CountedProblem, stream: Stream, model: Model, rates: MixtureRates) -> None:
    """Draw the first half of the samples, and mirror them in the mean for the second half."""
    step, stored, count = model.step, len(model.by_age), len(model.samples)
    half = (count + 1) // 2
    isotropic = math.sqrt(1 - rates.mixture)
    mixed = math.sqrt(rates.mixture / _MIXED_PATHS) / isotropic
    for k in range(half):
        fill_quick_normal(stream, step)
        fill_normal(stream, model.factors)
        for factor in model.factors:
            back = int(math.log(1 - uniform(stream)) / math.log(1 - rates.recency))  # geometric
            add_scaled(step, mixed * factor, model.paths[model.by_age[stored - 1 - back % stored]])
        _place(problem, model, model.state.sigma * isotropic, model.samples[k])
        if half + k < count:
            _place(problem, model, -model.state.sigma * isotropic, model.samples[half + k])


@inline
def _place(problem: CountedProblem, model: Model, length: float, sample: Floats) -> None:
    for i in range(len(sample)):
        sample[i] = clip(model.mean[i] + length * model.step[i], problem.lower[i], problem.upper[i])


@inline
def _recombine(model: Model, rates: MixtureRates) -> None:
    """Move the mean to the weighted sum of the best samples, and add that move to the path."""
    new_mean, rate = model.step, rates.path
    for i in range(len(new_mean)):
        new_mean[i] = 0.0
    for rank, weight in enumerate(rates.weights):
        add_scaled(new_mean, weight, model.samples[model.order[rank]])
    gain = math.sqrt(rate * (2 - rate) * rates.effective) / model.state.sigma
    for i in range(len(new_mean)):
        path = (1 - rate) * model.path[i] + gain * (new_mean[i] - model.mean[i])
        model.path[i] = path if abs(path) > LEAST_SIGMA else 0.0
    copy(new_mean, model.mean)


@inline
def _store_path(model: Model, rates: MixtureRates) -> None:
    """Store the path in place of one that is too close in time to its elder, or of the oldest."""
    by_age, stamps, generation = model.by_age, model.stamps, model.state.generation
    if generation <= len(by_age):
        copy(model.path, model.paths[generation - 1])
        return
    dropped, smallest_gap = 0, rates.spacing + 1
    for place in range(1, len(by_age)):
        gap = stamps[by_age[place]] - stamps[by_age[place - 1]]
        if gap < smallest_gap:
            dropped, smallest_gap = place, gap
    row = by_age[dropped]
    for place in range(dropped, len(by_age) - 1):
        by_age[place] = by_age[place + 1]
    by_age[-1], stamps[row] = row, generation
    copy(model.path, model.paths[row])


@inline
def _adapt_sigma(model: Model, rates: MixtureRates) -> None:
    """The paired test: σ grows if the best samples beat those of the same rank a generation ago."""
    state, wins = model.state, 0.0
    for rank, weight in enumerate(rates.weights):
        value = model.values[model.order[rank]]
        if value < model.previous[rank]:
            wins += weight
        model.previous[rank] = value
    gain = math.sqrt(_SUCCESS_RATE * (2 - _SUCCESS_RATE) * rates.effective)
    state.success = (1 - _SUCCESS_RATE) * state.success + gain * (2 * wins - 1)
    confidence = 0.5 * math.erfc(-state.success / math.sqrt(2))
    state.sigma = clip(
        state.sigma * math.exp(confidence - 1 + _SIGNIFICANCE), LEAST_SIGMA, _MOST_SIGMA
    )
