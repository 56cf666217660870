"""A population of evaluated points."""

from typing import NamedTuple

import numpy as np

from malsbench.numerics.arrays import (
    Floats,
    Integers,
    aligned,
    aligned_copy,
    clip,
    copy,
    squared_distance,
)
from malsbench.numerics.compiler import inline, kernel
from malsbench.numerics.streams import Stream, uniform
from malsbench.problem.counting import CountedProblem, evaluate


class Population(NamedTuple):
    """The members of a population, with their values."""

    points: Floats  # a row per member
    values: Floats
    births: Integers  # how often each member has been replaced


def random_population(problem: CountedProblem, stream: Stream, size: int) -> Population:
    """Uniform members. The problem's best point, if it has one yet, is member 0."""
    population = Population(aligned(size, problem.dim), np.empty(size), np.zeros(size, np.int64))
    has_best = bool(problem.tally.evaluations)
    population.points[0], population.values[0] = problem.best_point, problem.tally.best_score
    scatter(problem, stream, population, 0 if has_best else -1)
    return population


def start_point(problem: CountedProblem) -> Floats:
    """The problem's best point if it has one yet, and otherwise the centre of the box."""
    centre = (problem.lower + problem.upper) / 2
    return aligned_copy(problem.best_point if problem.tally.evaluations else centre)


@inline
def random_gene(problem: CountedProblem, stream: Stream, i: int) -> float:
    lower, upper = problem.lower[i], problem.upper[i]
    return clip(lower + uniform(stream) * (upper - lower), lower, upper)


@kernel
def scatter(problem: CountedProblem, stream: Stream, population: Population, spared: int) -> None:
    """Replace every member but one by a uniform point."""
    for member in range(len(population.values)):
        if member != spared:
            point = population.points[member]
            for i in range(len(point)):
                point[i] = random_gene(problem, stream, i)
            population.values[member] = evaluate(problem, point)
            population.births[member] += 1


@inline
def replace_member(population: Population, member: int, point: Floats, value: float) -> None:
    copy(point, population.points[member])
    population.values[member] = value
    population.births[member] += 1


@kernel
def nearest_distance(points: Floats, member: int) -> float:
    """The Euclidean distance to the nearest other point that is no twin, or inf."""
    nearest = np.inf
    for other in range(len(points)):
        distance = squared_distance(points[member], points[other])
        if 0.0 < distance < nearest:
            nearest = distance
    return np.sqrt(nearest)
