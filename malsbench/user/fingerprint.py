"""A digest of a function that lives in a notebook or a script, and so has no file of its own.

It covers the function's instructions and all that they refer to: helpers, constants and data. It
leaves out what changes when a cell is merely run again, such as file names and line numbers.
"""

import copyreg
import dis
import hashlib
import inspect
import sys
from collections.abc import Iterator, Mapping
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from malsbench.algorithms.revisions import DIGEST_LENGTH

_PLAIN = (type(None), type(...), bool, int, float, complex, str, bytes, range)
_WITHOUT_EFFECT = {
    *("__doc__", "__dict__", "__weakref__", "__module__", "__firstlineno__", "__slotnames__"),
    *("__annotations__", "__dataclass_fields__", "_abc_impl"),
}


class Fingerprint:
    """`digest` identifies the function, and `modules` names those that it uses or imports."""

    def __init__(self, function: object) -> None:
        self.modules: set[str] = set()
        self._seen: dict[
            int, tuple[object, str]
        ] = {}  # it holds the object, so that ids are unique
        self.digest = self._of(function)[:DIGEST_LENGTH]

    def _of(self, item: Any) -> str:
        if type(item) in _PLAIN:
            return item.hex() if isinstance(item, bytes) else repr(item)
        if id(item) not in self._seen:
            self._seen[id(item)] = item, "a reference to itself"
            text = repr([type(item).__name__, *map(self._of, self._parts(item))])
            self._seen[id(item)] = item, hashlib.sha256(text.encode()).hexdigest()
        return self._seen[id(item)][1]

    def _parts(self, item: Any) -> list[Any]:
        """What an object is made of."""
        if type(item) in (list, tuple):
            return list(item)
        if type(item) in (set, frozenset):
            return sorted(map(self._of, item))
        if isinstance(item, Mapping):
            return list(item.items())
        if isinstance(item, np.ndarray) and not item.dtype.hasobject:
            return [str(item.dtype), item.shape, hashlib.sha256(item.tobytes()).hexdigest()]
        if isinstance(item, ModuleType):
            self.modules.add(item.__name__)
            return [item.__name__]
        if home := _importable_from(item):
            self.modules.add(home)
            return [home, item.__qualname__]
        if isinstance(item, CodeType):
            names = item.co_varnames, item.co_argcount, item.co_kwonlyargcount
            return [*names, *((step.opname, step.argval) for step in self._steps(item))]
        if isinstance(item, FunctionType):
            used = sorted(set(_global_names(item.__code__)) & set(item.__globals__))
            closure = [cell.cell_contents for cell in item.__closure__ or ()]
            defaults = item.__defaults__, item.__kwdefaults__
            return [item.__code__, *defaults, closure, {x: item.__globals__[x] for x in used}]
        if isinstance(item, type):
            members = {k: v for k, v in sorted(vars(item).items()) if k not in _WITHOUT_EFFECT}
            return [item.__name__, item.__bases__, members]
        return _parts_of_instance(item)

    def _steps(self, code: CodeType) -> Iterator[dis.Instruction]:
        for step in dis.get_instructions(code):
            if step.opname == "IMPORT_NAME":
                self.modules.add(step.argval)
            if step.opname != "NOP":
                yield step


def _parts_of_instance(item: Any) -> list[Any]:
    if hasattr(item, "py_func"):  # compiled with numba
        return [item.py_func, getattr(item, "targetoptions", {}).get("fastmath")]
    if isinstance(item, property):
        return [item.fget, item.fset]
    if isinstance(item, staticmethod | classmethod) or hasattr(item, "cache_info"):
        return [item.__wrapped__]
    try:
        reducer = copyreg.dispatch_table.get(type(item))
        recipe = reducer(item) if reducer else item.__reduce_ex__(4)
    except TypeError:  # such as a slot of a class, which holds no value
        return [type(item).__qualname__]
    if isinstance(recipe, str):
        return [recipe]
    return [list(part) if isinstance(part, Iterator) else part for part in recipe]


def _importable_from(item: Any) -> str | None:
    """The module from which a worker would import this function or class by its name."""
    if not callable(item) or not isinstance(getattr(item, "__qualname__", None), str):
        return None
    home = getattr(item, "__module__", None)
    if home == "__main__" or home not in sys.modules:
        return None
    found: object = sys.modules[home]
    for name in item.__qualname__.split("."):
        found = inspect.getattr_static(found, name, None)
    return home if found is item else None


def _global_names(code: CodeType) -> Iterator[str]:
    """The global names that a function's code reads, with those of the functions inside it."""
    for step in dis.get_instructions(code):
        if step.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
            yield step.argval
        elif isinstance(step.argval, CodeType):
            yield from _global_names(step.argval)
