"""The search of the three programs beside this file, in Python. All four give the same rows."""

import numpy as np


def search(problem, rng, shrink=0.5):
    """Moves one variable at a time, and turns its step round and shrinks it after a failure."""
    state = int(rng.integers(1, 2**31 - 1))  # the seed that a program is given
    width = problem.upper - problem.lower
    x, step = problem.lower.copy(), width / 4
    for i in range(problem.dim):
        state = state * 48271 % 2147483647
        x[i] += width[i] * (state / 2147483647)
    best = problem(x)
    while True:
        for i in range(problem.dim):
            before = x[i]
            x[i] = np.clip(before + step[i], problem.lower[i], problem.upper[i])
            error = problem(x)
            if error < best:
                best = error
            else:
                x[i] = before
                step[i] *= -shrink
