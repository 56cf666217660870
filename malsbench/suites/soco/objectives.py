"""Each SOCO function as a compiled `Objective`."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numba import carray
from numba.extending import overload

from malsbench.numerics.arrays import Floats, Integers, aligned, copy
from malsbench.numerics.compiler import c_function, inline
from malsbench.numerics.lanes import WIDTH
from malsbench.problem.counting import OBJECTIVE_SIGNATURE, Objective
from malsbench.suites.soco import formulas
from malsbench.suites.soco.definition import DEFINITIONS

_FORMULAS: dict[int, Callable[..., float]] = {
    1: formulas.sphere,
    2: formulas.schwefel_2_21,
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


def _formula(number: int, x: Floats, shift: Floats, work: Floats) -> float:
    return _FORMULAS[number](x, shift, work)


@overload(_formula, prefer_literal=True, strict=False, jit_options={"forceinline": True})
def _pick_formula(number: Any, x: Any, shift: Any, work: Any) -> Callable[..., float]:
    """Look the number up while compiling. numba can cache a closure over numbers, but not one
    over other compiled functions."""
    formula = _FORMULAS[number.literal_value]
    return lambda number, x, shift, work: formula(x, shift, work)


def hybrid_parts(first_share: float, dim: int) -> tuple[Integers, Integers]:
    """The indices of a hybrid's first and second part."""
    paired = 2 * int(dim * min(first_share, 1 - first_share))
    even, odd, rest = np.arange(0, paired, 2), np.arange(1, paired, 2), np.arange(paired, dim)
    return (even, np.r_[odd, rest]) if first_share <= 0.5 else (np.r_[even, rest], odd)


@inline
def _deal(x: Floats, first: Floats, second: Floats) -> None:
    """`hybrid_parts` applied to a point. The longer part takes what is left after the pairs."""
    pairs = min(len(first), len(second))
    for k in range(pairs):
        first[k], second[k] = x[2 * k], x[2 * k + 1]
    copy(x[2 * pairs :], (first if len(first) > pairs else second)[pairs:])


@inline
def _row_length(dim: int) -> int:
    return 2 * (dim + -dim % WIDTH)


def _source(number: int) -> Callable[..., float]:
    """`data` has three rows: the optimum, the formula's `work`, and a hybrid's dealt point."""
    definition = DEFINITIONS[number]
    first, second = definition.parts or (0, 0)
    first_is_longer = definition.first_share > 0.5
    shorter_share = min(definition.first_share, 1 - definition.first_share)

    def basic(x: Any, dim: int, data: Any) -> float:
        rows = carray(data, (3, _row_length(dim)))
        return _formula(number, carray(x, dim), rows[0, :dim], rows[1])

    def hybrid(x: Any, dim: int, data: Any) -> float:
        rows = carray(data, (3, _row_length(dim)))
        optimum, work, dealt = rows[0, :dim], rows[1], rows[2, :dim]
        pairs = int(dim * shorter_share)
        cut = dim - pairs if first_is_longer else pairs
        _deal(carray(x, dim), dealt[:cut], dealt[cut:])
        error = _formula(first, dealt[:cut], optimum[:cut], work)
        return error + _formula(second, dealt[cut:], optimum[cut:], work)

    return hybrid if definition.parts else basic


@cache
def compiled(number: int) -> Any:
    source = _source(number)
    # numba files a function under its name and closure. A name each keeps the 19 apart.
    source.__qualname__ = f"f{number}"
    return c_function(source, OBJECTIVE_SIGNATURE)


def soco_objective(number: int, optimum: Floats) -> Objective:
    """The error of function `number`. It has working space, so give each thread its own."""
    definition, dim = DEFINITIONS[number], len(optimum)
    data = aligned(3, 2 * (dim + -dim % WIDTH))
    if definition.parts:
        data[0, :dim] = optimum[np.concatenate(hybrid_parts(definition.first_share, dim))]
    else:
        data[0, :dim] = optimum
    if number == 5:
        data[1, :dim] = 1.0 / (2.0 * np.pi * np.sqrt(np.arange(1, dim + 1)))
    return Objective(compiled(number).address, data, compiled(number))
