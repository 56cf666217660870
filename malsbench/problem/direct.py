"""The counting function as a C function, which a user's machine code calls without Python.

It serves algorithms under `numba.njit`, and shared libraries. All that is rare goes back to Python
through a callback: a point that cannot be evaluated, the end of the run, a pause, groups,
and a batch for an objective that takes one.
"""

import math
from functools import cache
from typing import Any, NamedTuple

import numba
import numpy as np
from numba import types
from numba.extending import intrinsic

from malsbench.numerics.arrays import Floats, Integers, Record, record_type
from malsbench.numerics.bundles import unpacker
from malsbench.numerics.compiler import c_function, inline
from malsbench.numerics.intrinsics import WORD
from malsbench.problem.batches import is_inside
from malsbench.problem.counting import (
    OBJECTIVE_SIGNATURE,
    CountedProblem,
    Objective,
    call_c_function,
    evaluate,
    new_problem,
)

REFUSED, PAUSED, LOGGED, BATCH, NOTED_GROUPS, WANTS_GROUPS = range(6)  # Python is told of these
MAX_LOG_NAMES = 100
NEVER = 2**62  # evaluations

_STATE = record_type(
    event=np.int64,
    detail=np.int64,  # how many numbers or rows there are, or the slot of a logged name
    pause_at=np.int64,  # evaluations
    is_closed=np.int64,  # every call is to be refused
    takes_batches=np.int64,  # the objective is in Python, and wants all the rows at once
)


class Link(NamedTuple):
    """All that machine code needs of one run. It gets the address of this, `packed`."""

    problem: CountedProblem
    state: Record
    lock: Integers  # 1 while a thread is in a call
    lower: Floats  # the algorithm's own copies
    upper: Floats
    log_keys: Integers  # for each slot, a hash of its name, or 0
    log_values: Floats  # the latest of each slot
    log_counts: Integers  # the evaluations at that time, or −1 once Python has the value
    log_due: Floats  # the evaluations from which Python wants the next
    evaluate_address: int  # double evaluate(double *x, intptr_t length, void *link)
    tell_address: int  # it gets an address that belongs to the event
    wait_address: int  # it lets other threads run, also those that need the GIL


def new_link(problem: CountedProblem, lower: Floats, upper: Floats, tell: int, wait: int) -> Link:
    """The link to a problem. `tell` and `wait` are the addresses of two callbacks."""
    return _link(problem, lower, upper, (direct_evaluate().address, tell, wait))


def _link(
    problem: CountedProblem, lower: Floats, upper: Floats, addresses: tuple[int, int, int]
) -> Link:
    state = np.ndarray(1, _STATE, bytearray(_STATE.itemsize))[0]
    state.pause_at = NEVER
    return Link(
        problem=problem,
        state=state,
        lock=np.zeros(1, np.int64),
        lower=lower,
        upper=upper,
        log_keys=np.zeros(MAX_LOG_NAMES, np.int64),
        log_values=np.zeros(MAX_LOG_NAMES),
        log_counts=np.full(MAX_LOG_NAMES, -1, np.int64),
        log_due=np.zeros(MAX_LOG_NAMES),
        evaluate_address=addresses[0],
        tell_address=addresses[1],
        wait_address=addresses[2],
    )


_EXAMPLE = new_problem(Objective(0, np.empty(0), None), np.zeros(1), np.ones(1), 1)
link_at = unpacker(_link(_EXAMPLE, np.zeros(1), np.ones(1), (0, 0, 0)))


@intrinsic
def _exchange(typing_context: Any, address: Any, value: Any) -> Any:
    """For kernels: write a word, and return the one before, in one step that no thread can part."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        place = builder.inttoptr(args[0], WORD.as_pointer())
        return builder.atomic_rmw("xchg", place, args[1], "acq_rel")

    return types.int64(types.uintp, types.int64), emit


@inline
def take_turn(link: Link) -> None:
    """Wait until no other thread is in a call, so that all share one count."""
    while _exchange(link.lock.ctypes.data, 1):
        call_c_function(link.wait_address, 0, 0, 0)


@inline
def end_turn(link: Link) -> None:
    _exchange(link.lock.ctypes.data, 0)


@inline
def tell_python(link: Link, event: int, address: int, detail: int) -> None:
    link.state.event, link.state.detail = event, detail
    call_c_function(link.tell_address, address, 0, 0)


def _evaluate_point(x: Any, length: int, address: Any) -> float:
    """The score of one point, or NaN if it was not evaluated."""
    link, point, score = link_at(address), numba.carray(x, length), math.nan
    problem, tally = link.problem, link.problem.tally
    take_turn(link)
    is_open = tally.remaining != 0 and not link.state.is_closed
    if is_open and length == len(problem.lower) and is_inside(problem, point):
        score = evaluate(problem, point)
        if tally.remaining == 0 or tally.evaluations >= link.state.pause_at:
            tell_python(link, PAUSED, 0, 0)
    else:
        tell_python(link, REFUSED, point.ctypes.data, length)
    end_turn(link)
    return score


@cache
def direct_evaluate() -> Any:
    """The C function, which has an `address`."""
    return c_function(_evaluate_point, OBJECTIVE_SIGNATURE, "direct_evaluate")
