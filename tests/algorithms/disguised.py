"""A sum of rotated blocks, and the forms in which real objectives return such a sum."""

import math

import numba
import numpy as np

FORMS = ("plain", "root", "logarithm", "single precision", "noisy", "coupled")


@numba.njit
def _sum(x, centre, order, matrices, ends, power):
    z, total, start = (x - centre)[order], 0.0, 0
    for block in range(len(ends)):
        for row in range(start, ends[block]):
            term = 0.0
            for column in range(ends[block] - start):
                term += matrices[row, column] * z[start + column]
            total += term * term if power == 2 else abs(term) * math.sqrt(abs(term))
        start = ends[block]
    for term in z[start:]:
        total += term * term if power == 2 else abs(term) * math.sqrt(abs(term))
    return total


@numba.njit
def objective(x, form, centre, order, matrices, ends, power):
    v = _sum(x, centre, order, matrices, ends, power)
    if form == 1:
        return math.sqrt(v)
    if form == 2:
        return math.log1p(v)
    if form == 3:
        return float(np.float32(v))
    if form == 4:
        return v * (1 + 1e-9 * math.sin(1e9 * x.sum()))
    if form == 5:
        return v + 0.001 * (x - centre).sum() ** 2
    return v


def disguised(dim, sizes, power, seed=0):
    """The arguments of `objective` after the form, and the blocks. The power is 2 or 1.5.

    The rows of each block's rotation are scaled from 1 to 1000.
    """
    rng = np.random.default_rng(seed)
    order, ends = rng.permutation(dim), np.cumsum(sizes)
    matrices = np.zeros((ends[-1], max(sizes)))
    for size, end in zip(sizes, ends, strict=True):
        rotation = np.linalg.qr(rng.normal(size=(size, size)))[0]
        matrices[end - size : end, :size] = np.logspace(0, 3, size)[:, None] * rotation
    blocks = sorted(sorted(block.tolist()) for block in np.split(order, ends)[:-1])
    return (rng.uniform(-4, 4, dim), order, matrices, ends, float(power)), blocks
