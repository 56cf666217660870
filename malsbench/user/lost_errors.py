"""Finds compiled code that calls `problem` where our exceptions would get lost.

numba drops an exception inside `prange`, and its `except` catches every kind. Such code would
neither learn of a point outside the bounds nor of the end of its run.
"""

import dis
from collections.abc import Collection, Iterator
from itertools import pairwise
from types import CodeType, ModuleType
from typing import Any

from numba.extending import is_jitted

from malsbench.user.numba_type import PROBLEM_TYPE


def where_errors_get_lost(compiled: Any) -> str | None:
    """As in "inside `try` in search", for a compiled algorithm or its helpers. None if nowhere."""
    for function in _with_helpers(compiled):
        code = function.py_func.__code__
        kinds = (zip(code.co_varnames, one, strict=False) for one in function.signatures)
        names = {name for pairs in kinds for name, kind in pairs if kind == PROBLEM_TYPE}
        blocks = {"try": _try_blocks(code)}
        if function.targetoptions.get("parallel"):
            blocks["prange"] = list(_prange_loops(code))
        for word, spans in blocks.items():
            if any(offset in span for offset in _calls(code, names) for span in spans):
                return f"inside `{word}` in {code.co_name}"
    return None


def _with_helpers(compiled: Any) -> list[Any]:
    """A compiled function, and all the others that it names, directly or through modules."""
    found = [compiled]
    for function in (one.py_func for one in found):  # the list grows
        names = function.__code__.co_names
        used = [function.__globals__.get(name) for name in names]
        used += [cell.cell_contents for cell in function.__closure__ or ()]
        used += [vars(x).get(name) for x in used if isinstance(x, ModuleType) for name in names]
        found += {one for one in used if is_jitted(one) and one not in found}
    return found


def _calls(code: CodeType, names: Collection[str]) -> Iterator[int]:
    """Where these variables are called or handed on. Reading an attribute is neither."""
    for step, following in pairwise(dis.get_instructions(code)):
        is_load = "LOAD_FAST" in step.opname or step.opname == "LOAD_DEREF"
        loaded = step.argval if isinstance(step.argval, tuple) else (step.argval,)  # one or two
        if following.opname in ("LOAD_ATTR", "LOAD_METHOD"):
            loaded = loaded[:-1]
        if is_load and any(name in names for name in loaded):
            yield step.offset


def _try_blocks(code: CodeType) -> list[range]:
    """The bodies of `try`. A handler that begins otherwise only clears up, and raises again."""
    bytecode: Any = dis.Bytecode(code)
    handlers = {step.offset for step in bytecode if step.opname == "PUSH_EXC_INFO"}
    return [range(x.start, x.end) for x in bytecode.exception_entries if x.target in handlers]


def _prange_loops(code: CodeType) -> Iterator[range]:
    is_parallel = False
    for step in dis.get_instructions(code):
        is_parallel = is_parallel or step.argval == "prange"
        if step.opname == "FOR_ITER" and is_parallel:
            is_parallel = False
            yield range(step.offset, step.argval)
