"""Differential evolution under `numba.njit`. Without the decorators it gives the same results."""

import numba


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
    errors = problem(points)
    while True:
        for i in range(size):
            a = other_than(rng, size, i, i, i)
            b = other_than(rng, size, i, a, a)
            c = other_than(rng, size, i, a, b)
            trial, j = points[i].copy(), int(rng.random() * dim)
            for _ in range(dim):
                value = points[a, j] + weight * (points[b, j] - points[c, j])
                trial[j] = min(max(value, lower[j]), upper[j])
                j = (j + 1) % dim
                if rng.random() >= crossover_rate:
                    break
            error = problem(trial)
            if error <= errors[i]:
                errors[i] = error
                for j in range(dim):  # numba is slow at `points[i] = trial`
                    points[i, j] = trial[j]
        problem.log(spread=errors.max() - errors.min())
