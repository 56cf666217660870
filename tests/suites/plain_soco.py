"""The SOCO functions as their definitions state them, in plain NumPy."""

import numpy as np


def g(a, b):
    p = a**2 + b**2
    return np.sum(p**0.25 * (np.sin(50 * p**0.1) ** 2 + 1))


def rosenbrock(z):
    y = z + 1
    return np.sum(100 * (y[:-1] ** 2 - y[1:]) ** 2 + (y[:-1] - 1) ** 2)


def rastrigin(z):
    return np.sum(z**2 - 10 * np.cos(2 * np.pi * z) + 10)


def griewank(z):
    return np.sum(z**2) / 4000 - np.prod(np.cos(z / np.sqrt(np.arange(1, len(z) + 1)))) + 1


def ackley(z):
    bowl = -20 * np.exp(-0.2 * np.sqrt(np.mean(z**2)))
    return bowl - np.exp(np.mean(np.cos(2 * np.pi * z))) + 20 + np.e


def bohachevsky(z):
    a, b = z[:-1], z[1:]
    return np.sum(a**2 + 2 * b**2 - 0.3 * np.cos(3 * np.pi * a) - 0.4 * np.cos(4 * np.pi * b) + 0.7)


BASIC = {
    1: lambda z: np.sum(z**2),
    2: lambda z: np.max(np.abs(z)),
    3: rosenbrock,
    4: rastrigin,
    5: griewank,
    6: ackley,
    7: lambda z: np.sum(np.abs(z)) + np.prod(np.abs(z)),
    8: lambda z: np.sum(np.cumsum(z) ** 2),
    9: lambda z: g(z, np.roll(z, -1)),
    10: bohachevsky,
    11: lambda z: g(z[:-1], z[1:]),
}
HYBRIDS = {
    12: (9, 1, 0.25),
    13: (9, 3, 0.25),
    14: (9, 4, 0.25),
    15: (10, 7, 0.25),
    16: (9, 1, 0.5),
    17: (9, 3, 0.75),
    18: (9, 4, 0.75),
    19: (10, 7, 0.75),
}


def parts(share, dim):
    paired = 2 * int(dim * min(share, 1 - share))
    first = [i for i in range(dim) if (i % 2 == 0 if i < paired else share > 0.5)]
    return np.array(first), np.setdiff1d(np.arange(dim), first)


def plain_function(number, optimum):
    if number in BASIC:
        return lambda x: BASIC[number](x - optimum)
    first, second, share = HYBRIDS[number]
    one, other = parts(share, len(optimum))

    def hybrid(x):
        z = x - optimum
        return BASIC[first](z[one]) + BASIC[second](z[other])

    return hybrid
