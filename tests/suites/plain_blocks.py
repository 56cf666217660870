"""A function of blocks in plain NumPy, straight from the formulas of CEC 2013's report."""

import numpy as np

OUTERS = {"sum": float, "root": np.sqrt, "square": np.square, "log": np.log1p}


def oscillated(v):
    h = np.log(np.abs(v), out=np.zeros_like(v), where=v != 0)
    a, b = np.where(v > 0, 10, 5.5), np.where(v > 0, 7.9, 3.1)
    return np.sign(v) * np.exp(h + 0.049 * (np.sin(a * h) + np.sin(b * h)))


def score_of(name, u, distorted):
    t = np.linspace(0, 1, len(u))
    if distorted and name not in ("sphere", "rosenbrock"):
        u = oscillated(u)
        if name != "elliptic":
            positive = np.maximum(u, 0)
            u = np.where(u > 0, positive ** (1 + 0.2 * t * np.sqrt(positive)), u)
        if name in ("rastrigin", "ackley"):
            u = u * 10 ** (t / 2)
    if name == "elliptic":
        return 10 ** (6 * t) @ u**2
    if name == "rastrigin":
        return np.sum(u**2 - 10 * np.cos(2 * np.pi * u) + 10)
    if name == "ackley":
        bowl, ripples = (
            np.exp(-0.2 * np.sqrt(np.mean(u**2))),
            np.exp(np.mean(np.cos(2 * np.pi * u))),
        )
        return 20 + np.e - 20 * bowl - ripples
    if name == "schwefel":
        return np.sum(np.cumsum(u) ** 2)
    if name == "rosenbrock":
        return np.sum(100 * (u[:-1] ** 2 - u[1:]) ** 2 + (u[:-1] - 1) ** 2)
    return u @ u


def value(blocks, x, distorted=False, outer="sum"):
    total = 0.0
    for indices, shift, rotation, weight, score in blocks:
        z = x[indices] - shift
        total += weight * score_of(score, z if rotation is None else rotation @ z, distorted)
    return OUTERS[outer](total)
