"""Atoms in space, and charges on a sphere: energies that are sums over all pairs of points."""

import math

import numpy as np

from malsbench.numerics.arrays import Floats
from malsbench.numerics.compiler import inline, plain_inline
from malsbench.numerics.intrinsics import add
from malsbench.suites.real.formula import Formula

_CLOSEST_SQUARED = 1e-4  # points count as at least 0.01 apart, so that every energy is finite
_MORSE_RANGE = 6.0  # ρ
_LENNARD_JONES_ATOMS, _MORSE_ATOMS, _CHARGES = 38, 30, 60
_BOX = 2.5  # each coordinate of an atom lies within ± this


def _pair_table(count: int) -> Floats:
    """Room for a row of each coordinate, and then for the squared distance of every pair."""
    return np.empty(3 * count + count * (count - 1) // 2)


@inline
def _measure_pairs(table: Floats, count: int) -> None:
    """Fill in the pairs' part of the table from its three rows of coordinates."""
    done = 3 * count
    for i in range(1, count):
        x, y, z = table[:i], table[count : count + i], table[2 * count : 2 * count + i]
        x_i, y_i, z_i = table[i], table[count + i], table[2 * count + i]
        squares = table[done : done + i]
        for j in range(i):
            squares[j] = (x[j] - x_i) ** 2 + (y[j] - y_i) ** 2 + (z[j] - z_i) ** 2
        done += i


@inline
def _measure_atoms(x: Floats, table: Floats) -> None:
    count = len(x) // 3
    for i in range(count):
        for axis in range(3):
            table[axis * count + i] = x[3 * i + axis]
    _measure_pairs(table, count)


@plain_inline
def _lennard_jones(x: Floats, table: Floats) -> float:
    _measure_atoms(x, table)
    squares, energy = table[len(x) :], 0.0
    for pair in range(len(squares)):
        inverse = 1.0 / max(squares[pair], _CLOSEST_SQUARED)
        attraction = inverse * inverse * inverse
        energy = add(energy, attraction * (attraction - 1.0))
    return 4.0 * energy


@plain_inline
def _morse(x: Floats, table: Floats) -> float:
    _measure_atoms(x, table)
    squares, energy = table[len(x) :], 0.0
    for pair in range(len(squares)):
        bond = math.exp(_MORSE_RANGE * (1.0 - math.sqrt(squares[pair])))
        energy += bond * (bond - 2.0)
    return energy


@plain_inline
def _thomson(x: Floats, table: Floats) -> float:
    for i in range(_CHARGES):
        polar, azimuth = x[2 * i], x[2 * i + 1]
        table[i] = math.sin(polar) * math.cos(azimuth)
        table[_CHARGES + i] = math.sin(polar) * math.sin(azimuth)
        table[2 * _CHARGES + i] = math.cos(polar)
    _measure_pairs(table, _CHARGES)
    squares, energy = table[3 * _CHARGES :], 0.0
    for pair in range(len(squares)):
        energy = add(energy, 1.0 / math.sqrt(max(squares[pair], _CLOSEST_SQUARED)))
    return energy


LENNARD_JONES = Formula(_lennard_jones, -_BOX, _BOX, _pair_table(_LENNARD_JONES_ATOMS))
MORSE = Formula(_morse, -_BOX, _BOX, _pair_table(_MORSE_ATOMS))
THOMSON = Formula(_thomson, 0.0, np.tile([np.pi, 2 * np.pi], _CHARGES), _pair_table(_CHARGES))
