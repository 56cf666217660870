"""Eight realistic problems that no algorithm of ours was tuned on. Their constants are ours.

Keep it so: they show whether a gain on the suite `real` carries over. docs/real.md has the command.
"""

import numpy as np
from numba import njit

from malsbench import Function
from malsbench.numerics.arrays import Floats

DIM = 60
_LEAST_SQUARE = 1e-6  # of a distance, so that two particles in one place have a finite energy
_rng = np.random.default_rng(2026)
_CUSTOMERS = _rng.random((150, 2))
_MIXING, _SIGNAL = _rng.normal(size=(150, DIM)), _rng.uniform(-1, 1, DIM)
_INTENSITIES = (_MIXING @ _SIGNAL) ** 2
_TIMES, _PEAKS = np.linspace(0, 1, 100), _rng.uniform(0.1, 0.9, DIM)
_PRICES, _RIPPLES = _rng.uniform(5, 10, DIM), _rng.uniform(0.04, 0.09, DIM)
_SIDE_LOBES = np.linspace(0.06, 1, 120)  # sines of the angles outside the main beam
_IS_OILY = _rng.random(DIM + 2) < 0.4


@njit
def crystal(x: Floats) -> float:
    """The energy of 30 charges in a plane, held by a harmonic trap."""
    energy = np.sum(x * x)
    for i in range(0, DIM, 2):
        for j in range(0, i, 2):
            energy += max((x[i] - x[j]) ** 2 + (x[i + 1] - x[j + 1]) ** 2, _LEAST_SQUARE) ** -0.5
    return float(energy)


@njit
def slide(depths: Floats) -> float:
    """The time in which a bead slides down 61 straight pieces: the brachistochrone."""
    seconds, above = 0.0, 0.0
    for i in range(DIM + 1):
        below = depths[i] if i < DIM else 0.5
        speeds = np.sqrt(2 * 9.81 * above) + np.sqrt(2 * 9.81 * below)
        seconds += 2 * np.hypot(1 / (DIM + 1), below - above) / speeds
        above = below
    return seconds


@njit
def antenna(gaps: Floats) -> float:
    """The highest side lobe of a symmetric row of antennas, with gaps in wavelengths."""
    places, highest = np.cumsum(gaps), 0.0
    for sine in _SIDE_LOBES:
        highest = max(highest, abs(np.sum(np.cos(2 * np.pi * sine * places))))
    return highest / DIM


@njit
def phase_retrieval(x: Floats) -> float:
    """The misfit of a signal to 150 measurements that have lost their signs."""
    return float(np.mean(((_MIXING @ x) ** 2 - _INTENSITIES) ** 2))


@njit
def depots(x: Floats) -> float:
    """The summed distance from 150 customers to the nearest of 30 depots."""
    total = 0.0
    for east, north in _CUSTOMERS:
        nearest = np.inf
        for i in range(0, DIM, 2):
            nearest = min(nearest, (x[i] - east) ** 2 + (x[i + 1] - north) ** 2)
        total += np.sqrt(nearest)
    return total


@njit
def protein(bends: Floats) -> float:
    """The energy of a plane chain of 62 oily and watery beads, after Stillinger's AB model."""
    headings = np.concatenate((np.zeros(2), np.cumsum(bends)))
    east, north = np.cumsum(np.cos(headings)), np.cumsum(np.sin(headings))
    energy = np.sum(1 - np.cos(bends)) / 4
    for i in range(DIM + 2):
        for j in range(i - 1):
            square = max((east[i] - east[j]) ** 2 + (north[i] - north[j]) ** 2, _LEAST_SQUARE)
            pull = -0.5 if _IS_OILY[i] != _IS_OILY[j] else 1.0 if _IS_OILY[i] else 0.5
            energy += 4 * (square**-6 - pull * square**-3)
    return float(energy)


@njit
def dispatch(power: Floats) -> float:
    """The fuel cost of 60 generators with valve points, and a penalty for missing the demand."""
    fuel = _PRICES * power + 0.002 * power**2 + 150 * np.abs(np.sin(_RIPPLES * (power - 50)))
    return float(np.sum(fuel) + 20 * abs(np.sum(power) - 200 * DIM))


@njit
def _spectrum(x: Floats) -> Floats:
    total = np.zeros(len(_TIMES))
    for i in range(0, DIM, 3):
        height, centre, width = x[i], x[i + 1], 0.002 + 0.03 * x[i + 2]
        total += height / (1 + ((_TIMES - centre) / width) ** 2)
    return total


_MEASURED = _spectrum(_PEAKS)


@njit
def peaks(x: Floats) -> float:
    """The misfit of 20 Lorentzian peaks to a spectrum."""
    return float(np.mean((_spectrum(x) - _MEASURED) ** 2))


def suite(dim: int) -> list[Function]:
    """The problems, which all have 60 variables."""
    ranges = {
        crystal: (-4, 4),
        slide: (1e-4, 1),
        antenna: (0.25, 1),
        phase_retrieval: (-2, 2),
        depots: (0, 1),
        protein: (-np.pi, np.pi),
        dispatch: (50, 400),
        peaks: (0, 1),
    }
    return [Function(f.__name__, f, [ends] * DIM) for f, ends in ranges.items()]
