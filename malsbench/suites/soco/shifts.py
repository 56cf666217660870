"""Shift vectors, and the optimum that they give each function."""

import hashlib

import numpy as np

from malsbench.errors import InputError
from malsbench.numerics.arrays import Floats
from malsbench.suites.soco.definition import DEFINITIONS
from malsbench.suites.soco.shift_files import ShiftFile
from malsbench.suites.soco.strands import hybrid_parts


def built_in_shift(number: int, dim: int, family: str = "malsbench") -> Floats:
    """Uniform on the function's range, from SHAKE-256 of "malsbench f<number>".

    A standard hash gives the same bytes on every machine, and more of them for a larger D.
    """
    low, high = DEFINITIONS[number].shift_range or (0, 0)
    digest = hashlib.shake_256(f"{family} f{number}".encode()).digest(8 * dim)
    unit = (np.frombuffer(digest, "<u8") >> np.uint64(11)) * 2.0**-53
    return low + (high - low) * unit


def optimum_of(number: int, dim: int, shifts: ShiftFile | None = None) -> Floats:
    """The point where the error is 0, under `shifts` or the built-in vectors."""

    def leading(owner: int, count: int) -> Floats:
        return built_in_shift(owner, count) if shifts is None else shifts.leading(owner, count)

    definition = DEFINITIONS[number]
    if definition.parts and not definition.shift_range:
        _, shifted = hybrid_parts(definition.first_share, dim)
        optimum = np.zeros(dim)
        optimum[shifted] = leading(definition.parts[1], len(shifted))
    else:
        optimum = leading(number, dim)
    if number == 2:
        optimum[0] = 0.0  # the organisers' code leaves this variable unshifted
    if shifts and np.abs(optimum).max() > definition.half_width:
        raise InputError(
            f"{shifts.path} puts the optimum of f{number} outside its domain, "
            f"±{definition.half_width:g}. Check the order of the columns and the decimal marks."
        )
    return optimum
