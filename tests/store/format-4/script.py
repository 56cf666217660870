import malsbench

SHARE = 0.5


def typed(problem, rng):
    while True:
        problem(SHARE * rng.uniform(problem.lower, problem.upper))


malsbench.run(
    ["de", "mine.py:search", typed],
    suite="problems.py:suite",
    dim=2,
    runs=2,
    evals_per_dim=5,
    keep_points=True,
    jobs=1,
    out=".",
)
