"""Each SOCO function as a compiled `Objective`."""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numba import carray

from malsbench.numerics.arrays import Floats, aligned_copy, squared_distance
from malsbench.numerics.bundles import packed, unpacker
from malsbench.numerics.compiler import c_function, switch
from malsbench.problem.counting import OBJECTIVE_SIGNATURE, Objective
from malsbench.suites.memory import Memory, new_memory, recall
from malsbench.suites.soco import formulas
from malsbench.suites.soco.definition import DEFINITIONS
from malsbench.suites.soco.strands import Strand, hybrid_parts, new_strand, stale_parts
from malsbench.suites.sums import VALUES_PER_PART

_RING = 9
_formula = switch(
    {
        1: formulas.sphere,
        3: formulas.rosenbrock,
        4: formulas.rastrigin,
        5: formulas.griewank,
        6: formulas.ackley,
        7: formulas.schwefel_2_22,
        8: formulas.schwefel_1_2,
        9: formulas.extended_f10,
        10: formulas.bohachevsky,
        11: formulas.schaffer,
    }
)


class _Data(NamedTuple):
    memory: Memory
    first: Strand
    second: Strand  # empty unless it is a hybrid


def _data(number: int, optimum: Floats, remember: bool) -> _Data:
    definition, dim = DEFINITIONS[number], len(optimum)
    indices = hybrid_parts(definition.first_share, dim)
    pairs = min(map(len, indices))
    first, second = (new_strand(aligned_copy(optimum[indices[i]]), pairs, i) for i in (0, 1))
    if number == 5:
        first.table[:dim] = 1.0 / (2.0 * np.pi * np.sqrt(np.arange(1, dim + 1)))
    value_count = VALUES_PER_PART * (first.parts + second.parts)
    return _Data(new_memory(dim, value_count, remember), first, second)


_unpack = unpacker(_data(1, np.zeros(8), False))


def _source(number: int) -> Callable[..., float]:
    one, other = DEFINITIONS[number].parts or (number, 0)

    def sphere(address: Any, dim: int, data: Any) -> float:
        return squared_distance(carray(address, dim), _unpack(data).first.shift)

    def schwefel_2_21(address: Any, dim: int, data: Any) -> float:
        return formulas.largest_distance(carray(address, dim), _unpack(data).first.shift)

    def basic(address: Any, dim: int, data: Any) -> float:
        x, (memory, first, _) = carray(address, dim), _unpack(data)
        values, changed = recall(memory, x)
        count = stale_parts(first, x, memory, changed, one == _RING)
        return _formula(one, (first, first.stale[:count], values))

    def hybrid(address: Any, dim: int, data: Any) -> float:
        x, (memory, first, second) = carray(address, dim), _unpack(data)
        values, changed = recall(memory, x)
        cut = VALUES_PER_PART * first.parts
        count = stale_parts(first, x, memory, changed, one == _RING)
        error = _formula(one, (first, first.stale[:count], values[:cut]))
        count = stale_parts(second, x, memory, changed, False)
        return error + _formula(other, (second, second.stale[:count], values[cut:]))

    return {1: sphere, 2: schwefel_2_21}.get(number, hybrid if other else basic)


@cache
def _compiled(number: int) -> Any:
    return c_function(_source(number), OBJECTIVE_SIGNATURE, f"f{number}")


def soco_objective(number: int, optimum: Floats, remember: bool) -> Objective:
    data = _data(number, optimum, remember)
    return Objective(_compiled(number).address, packed(data), data)
