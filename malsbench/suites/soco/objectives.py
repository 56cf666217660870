"""Each SOCO function as a compiled `Objective`.

Each basic formula is compiled once, when it is first needed. One C function deals a point to its
strands and calls their formulas by address, so a hybrid needs no code of its own.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numba import carray

from malsbench.numerics.arrays import Floats, Integers, aligned_copy, squared_distance
from malsbench.numerics.bundles import packed, unpacker
from malsbench.numerics.compiler import c_function
from malsbench.problem.counting import OBJECTIVE_SIGNATURE, Objective, call_c_function
from malsbench.suites.memory import Memory, new_memory, recall
from malsbench.suites.soco import formulas
from malsbench.suites.soco.definition import DEFINITIONS
from malsbench.suites.soco.strands import Strand, hybrid_parts, new_strand, stale_parts
from malsbench.suites.sums import VALUES_PER_PART

_GRIEWANK, _RING = 5, 9
_FORMULAS = {
    1: formulas.sphere,
    3: formulas.rosenbrock,
    4: formulas.rastrigin,
    5: formulas.griewank,
    6: formulas.ackley,
    7: formulas.schwefel_2_22,
    8: formulas.schwefel_1_2,
    9: formulas.schaffer,
    10: formulas.bohachevsky,
    11: formulas.schaffer,
}


class _Summands(NamedTuple):
    """What a function adds up: one strand, or for a hybrid two."""

    memory: Memory
    strands: Integers  # the address of each, packed
    formulas: Integers  # the address of each one's formula


_unpack_shift = unpacker((np.zeros(1),))
_unpack_strand = unpacker(new_strand(np.zeros(1)))
_unpack = unpacker(_Summands(new_memory(1, 1, False), np.zeros(1, np.int64), np.zeros(1, np.int64)))


def _sphere(address: Any, dim: int, data: Any) -> float:
    return squared_distance(carray(address, dim), _unpack_shift(data)[0])


def _schwefel_2_21(address: Any, dim: int, data: Any) -> float:
    return formulas.largest_distance(carray(address, dim), _unpack_shift(data)[0])


_WITHOUT_MEMORY = {1: _sphere, 2: _schwefel_2_21}  # these cost less than a look at a kept point


def _sum_of_strands(address: Any, dim: int, data: Any) -> float:
    """The objective of every function that remembers its parts."""
    x, (memory, strands, addresses) = carray(address, dim), _unpack(data)
    values, changed = recall(memory, x)
    error, own_values = 0.0, np.uint64(values.ctypes.data)
    for i in range(len(strands)):
        strand = _unpack_strand(strands[i])
        count = stale_parts(strand, x, memory, changed)
        error += call_c_function(addresses[i], own_values, count, strands[i])
        own_values += np.uint64(VALUES_PER_PART * strand.parts * values.itemsize)
    return error


@cache
def _compiled(source: Callable[..., float]) -> Any:
    return c_function(source, OBJECTIVE_SIGNATURE, source.__name__)


@cache
def _compiled_formula(formula: Callable[[Strand, Integers, Floats], float]) -> Any:
    """A C function of a strand's values, the number of its stale parts, and the packed strand."""

    def of_strand(values: Any, count: int, data: Any) -> float:
        strand = _unpack_strand(data)
        return formula(strand, strand.stale[:count], carray(values, VALUES_PER_PART * strand.parts))

    return c_function(of_strand, OBJECTIVE_SIGNATURE, formula.__name__)


def soco_objective(number: int, optimum: Floats, remember: bool) -> Objective:
    """A function of the suite, with working space of its own."""
    if number in _WITHOUT_MEMORY:
        shift = aligned_copy(optimum)
        return Objective(_compiled(_WITHOUT_MEMORY[number]).address, packed((shift,)), shift)
    definition, dim = DEFINITIONS[number], len(optimum)
    basics, indices = definition.parts or (number,), hybrid_parts(definition.first_share, dim)
    strands = [
        new_strand(aligned_copy(optimum[indices[i]]), min(map(len, indices)), i, basic == _RING)
        for i, basic in enumerate(basics)
    ]
    if number == _GRIEWANK:
        strands[0].table[:dim] = 1.0 / (2.0 * np.pi * np.sqrt(np.arange(1, dim + 1)))
    packs = [packed(strand) for strand in strands]
    summands = _Summands(
        new_memory(dim, VALUES_PER_PART * sum(strand.parts for strand in strands), remember),
        np.array([pack.ctypes.data for pack in packs], np.int64),
        np.array([_compiled_formula(_FORMULAS[basic]).address for basic in basics], np.int64),
    )
    kept_alive = summands, strands, packs
    return Objective(_compiled(_sum_of_strands).address, packed(summands), kept_alive)
