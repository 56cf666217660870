"""Two real problems as a suite: malsbench run --suite examples/problems.py:suite --dim 15"""

import numba
import numpy as np

import malsbench


@numba.njit
def cluster_energy(x):
    """The Lennard-Jones energy of atoms whose coordinates come in threes."""
    atoms, energy = x.reshape(-1, 3), 0.0
    for i in range(len(atoms)):
        for j in range(i):
            attraction = 1 / (np.sum((atoms[i] - atoms[j]) ** 2) + 1e-12) ** 3
            energy += 4 * attraction * (attraction - 1)
    return energy


def peaks(parameters, t):
    """A sum of Gaussian peaks, each with a height, a centre and a width."""
    height, centre, width = parameters.reshape(-1, 3).T
    return np.exp(-(((t[:, None] - centre) / width) ** 2)) @ height


def suite(dim):
    count = max(2, dim // 3)  # of atoms, and of peaks
    t = np.linspace(0, count, 20 * count)
    bounds = [(0, 2), (0, count), (0.1, 1)] * count
    measured = peaks(np.random.default_rng(dim).uniform(*np.transpose(bounds)), t)

    def misfit(parameters):
        return np.mean((peaks(parameters, t) - measured) ** 2)

    return [
        malsbench.Function("lennard-jones", cluster_energy, [(-2, 2)] * (3 * count)),
        malsbench.Function("peak-fit", misfit, bounds, minimum=0.0),
    ]
