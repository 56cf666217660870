import numpy as np


def search(problem, rng, shrink=0.5, samples=20):
    """Tries a batch of values for one variable at a time, in a range that shrinks."""
    x = rng.uniform(problem.lower, problem.upper)
    error, reach = problem(x), problem.upper - problem.lower
    while True:
        for i in range(problem.dim):
            batch = np.tile(x, (samples, 1))
            batch[:, i] += reach[i] * rng.uniform(-1, 1, samples)
            batch = batch.clip(problem.lower, problem.upper)
            errors = problem(batch)
            if errors.min() < error:
                x, error = batch[errors.argmin()], errors.min()
            else:
                reach[i] *= shrink
