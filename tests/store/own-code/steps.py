def random_point(problem, rng):
    return rng.uniform(problem.lower, problem.upper)
