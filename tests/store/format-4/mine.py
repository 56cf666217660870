def search(problem, rng):
    for size in range(1, 4):
        problem(rng.uniform(problem.lower, problem.upper) / size)
    problem(0 * problem.lower)
