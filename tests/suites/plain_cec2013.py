"""The CEC 2013 functions in plain NumPy, and made-up data in the organisers' form."""

import numpy as np

WIDTHS = dict(enumerate([100, 5, 32, 100, 5, 32, 100, 100, 5, 32, 100, 100, 100, 100, 100], 1))


def made_up_data(seed=0):
    rng, data = np.random.default_rng(seed), {}
    for number, width in WIDTHS.items():
        dim, name = 905 if number in (13, 14) else 1000, f"F{number}"
        data[f"{name}-xopt"] = 0.9 * rng.uniform(-width, width, 1000 if number == 14 else dim)
        if number not in (1, 2, 3, 12, 15):
            sizes = np.repeat([25, 50, 100], [4, 2, 1] if number < 8 else [10, 5, 5])
            data[f"{name}-p"], data[f"{name}-s"] = rng.permutation(dim) + 1, rng.permutation(sizes)
            data[f"{name}-w"] = 10 ** rng.normal(size=len(sizes))
            for n in (25, 50, 100):
                data[f"{name}-R{n}"] = np.linalg.qr(rng.normal(size=(n, n)))[0]
    return data


def oscillated(v):
    h = np.log(np.abs(v), out=np.zeros_like(v), where=v != 0)
    a, b = np.where(v > 0, 10, 5.5), np.where(v > 0, 7.9, 3.1)
    return np.sign(v) * np.exp(h + 0.049 * (np.sin(a * h) + np.sin(b * h)))


def score(kind, v):
    t, u = np.linspace(0, 1, len(v)), oscillated(v)
    if kind == "E":
        return 10 ** (6 * t) @ u**2
    u = np.where(u > 0, np.abs(u) ** (1 + 0.2 * t * np.sqrt(np.abs(u))), u)
    if kind == "S":
        return np.sum(np.cumsum(u) ** 2)
    u = 10 ** (t / 2) * u
    if kind == "R":
        return np.sum(u**2 - 10 * np.cos(2 * np.pi * u) + 10)
    ripple = np.exp(np.mean(np.cos(2 * np.pi * u)))
    return 20 + np.e - 20 * np.exp(-0.2 * np.sqrt(np.mean(u**2))) - ripple


def plain_value(number, data, x):
    kind, name = " ERAERASERAS SSS"[number], f"F{number}"
    shift = data[f"{name}-xopt"]
    if number == 12:
        u = x - shift
        return np.sum(100 * (u[:-1] ** 2 - u[1:]) ** 2 + (u[:-1] - 1) ** 2)
    if f"{name}-p" not in data:
        return score(kind, x - shift)
    order, overlap, start, total = data[f"{name}-p"].astype(int) - 1, 5 * (number > 12), 0, 0.0
    for j, size in enumerate(data[f"{name}-s"].astype(int)):
        own = order[start - overlap * j :][:size]
        z = x[own] - (shift[start : start + size] if number == 14 else shift[own])
        rotation = data[f"{name}-R{size}"].reshape(size, size)
        total, start = total + data[f"{name}-w"][j] * score(kind, rotation @ z), start + size
    if number > 7:
        return total
    tail = (x - shift)[order[start:]]
    return total + (tail @ tail if number == 7 else score(kind, tail))
