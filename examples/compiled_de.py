"""Differential evolution under `numba.njit`. Without the decorators it gives the same results."""

import numba
import numpy as np


@numba.njit
def other_than(rng, count, first, second, third):
    """A random number below `count` that is none of these three."""
    while True:
        drawn = int(rng.random() * count)
        if drawn != first and drawn != second and drawn != third:
            return drawn


@numba.njit
def search(problem, rng, size=60, weight=0.5, crossover_rate=0.9):
    """DE/rand/1/exp: a trial takes a stretch of its variables from a mutant."""
    dim, lower, upper = problem.dim, problem.lower, problem.upper
    points = lower + (upper - lower) * rng.random((size, dim))
    errors, saved = problem(points), np.empty(dim)
    while True:
        for i in range(size):
            a = other_than(rng, size, i, i, i)
            b = other_than(rng, size, i, a, a)
            c = other_than(rng, size, i, a, b)
            x, start, length = points[i], int(rng.random() * dim), 1
            while length < dim and rng.random() < crossover_rate:
                length += 1
            for k in range(length):  # a change in place is faster than a copy
                j = (start + k) % dim
                value = points[a, j] + weight * (points[b, j] - points[c, j])
                saved[k], x[j] = x[j], min(max(value, lower[j]), upper[j])
            error = problem(x)
            if error <= errors[i]:
                errors[i] = error
            else:
                for k in range(length):
                    x[(start + k) % dim] = saved[k]
        problem.log(spread=errors.max() - errors.min())
