from scipy.optimize import differential_evolution


def scipy_de(problem, rng):
    bounds = list(zip(problem.lower, problem.upper, strict=True))
    start = rng.uniform(problem.lower, problem.upper, size=(60, problem.dim))
    differential_evolution(
        problem, bounds, strategy="rand1exp", init=start, maxiter=10**9, tol=0, rng=rng
    )
