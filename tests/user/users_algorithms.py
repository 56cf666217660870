"""Algorithms as users write them, with the libraries that they use."""

import copy
import multiprocessing
import pickle
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from multiprocessing.pool import ThreadPool

import numpy as np


def sample(problem, rng, count=50):
    return rng.uniform(problem.lower, problem.upper, (count, problem.dim))


def serial(problem, rng):
    while True:
        for x in sample(problem, rng):
            problem(x)


def batches(problem, rng, order="C"):
    while True:
        problem(np.array(sample(problem, rng), order=order))


def copies(problem, rng):
    clones = [copy.copy(problem), copy.deepcopy(problem), pickle.loads(pickle.dumps(problem))]
    while True:
        for i, x in enumerate(sample(problem, rng)):
            clones[i % 3](x)


def threads(problem, rng, kind="executor"):
    pool = ThreadPoolExecutor(4) if kind == "executor" else ThreadPool(4)
    while True:
        list(pool.map(problem, sample(problem, rng)))


def joblib_threads(problem, rng):
    from joblib import Parallel, delayed

    while True:
        Parallel(2, prefer="threads")(delayed(problem)(x) for x in sample(problem, rng))


def square(x):
    return x * x


def own_pool(problem, rng, method=None):
    with multiprocessing.get_context(method).Pool(1) as pool:
        assert pool.map(square, [1, 2]) == [1, 4]
        serial(problem, rng)


def deaf(problem, rng):
    while True:
        with suppress(BaseException):
            serial(problem, rng)
        time.sleep(0.01)


def pygmo_de(problem, rng):
    import pygmo

    class Wrapped:
        def __init__(self, problem):
            self.problem = problem

        def fitness(self, x):
            return [self.problem(x)]

        def get_bounds(self):
            return self.problem.lower, self.problem.upper

    pygmo.algorithm(pygmo.de(10**6, seed=1)).evolve(pygmo.population(Wrapped(problem), 20, seed=1))


def forked(problem, rng, waits=True):
    """The child's exception never reaches us."""
    problem(problem.lower)
    child = multiprocessing.get_context("fork").Process(target=problem, args=(problem.upper,))
    child.start()
    child.join()
    if waits:
        threading.Event().wait()


def scipy_workers(problem, rng):
    from scipy.optimize import differential_evolution

    bounds = list(zip(problem.lower, problem.upper, strict=True))
    differential_evolution(problem, bounds, workers=2, updating="deferred")


def joblib_processes(problem, rng):
    from joblib import Parallel, delayed

    Parallel(2)(delayed(problem)(x) for x in sample(problem, rng))
