"""The digest of a Python object with all that it refers to: code, globals, defaults and closures.

It leaves out the names of files, the numbers of lines and docstrings. So a notebook that is run
again gives the same digest, which a pickle does not.
"""

import hashlib
import pickle
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle
import numpy as np

from malsbench.files.contents import DIGEST_LENGTH

_PLAIN = (type(None), bool, int, float, complex, str, bytes, type(Ellipsis))
# What Python itself adds to a class. It holds the place of the source, or fills up with use.
_CLASS_BOOKKEEPING = {
    "__doc__",
    "__dict__",
    "__weakref__",
    "__firstlineno__",
    "__slotnames__",
    "_abc_impl",
}


def digest_with_references(root: object, is_library: Callable[[str], bool]) -> str:
    """The digest of an object. It raises an exception for one that could not be pickled either.

    What can be imported from a module for which `is_library` holds counts only by its name.
    """
    digest = hashlib.sha256()
    seen: dict[int, tuple[int, object]] = {}  # it holds the objects, so that no id comes twice
    waiting = [root]
    while waiting:
        item = waiting.pop()
        if type(item) in _PLAIN:
            digest.update(pickle.dumps(item, protocol=4))
        elif id(item) in seen:
            digest.update(b"as number %d" % seen[id(item)][0])
        else:
            if not isinstance(item, tuple | frozenset | CodeType):  # Python may share these or not
                seen[id(item)] = len(seen), item
            parts = _parts_of(item, is_library)
            digest.update(f"{type(item).__name__} of {len(parts)}".encode())
            waiting += parts
    return digest.hexdigest()[:DIGEST_LENGTH]


def _parts_of(item: Any, is_library: Callable[[str], bool]) -> list[object]:
    """What an object is made of."""
    if type(item) in (list, tuple):
        return list(item)
    if type(item) is dict:
        return [*item, *item.values()]
    if type(item) in (set, frozenset):
        return [sorted(digest_with_references(member, is_library) for member in item)]
    if type(item) is np.ndarray and not item.dtype.hasobject:
        return [str(item.dtype), item.shape, hashlib.sha256(item.tobytes()).digest()]
    if isinstance(item, ModuleType):
        return [item.__name__]
    if name := _name_in_library(item, is_library):
        return [name]
    if isinstance(item, FunctionType):
        return _parts_of_function(item, is_library)
    if isinstance(item, CodeType):
        return _parts_of_code(item, docstring=None)
    if isinstance(item, type):
        members = {name: x for name, x in vars(item).items() if name not in _CLASS_BOOKKEEPING}
        return [item.__name__, item.__bases__, members]
    if type(item).__module__.startswith("numba.") and hasattr(item, "py_func"):
        return [item.py_func, item.targetoptions, item.locals]
    reducer = cloudpickle.Pickler.dispatch_table.get(type(item))
    recipe = reducer(item) if reducer else item.__reduce_ex__(4)
    if isinstance(recipe, str):
        return [recipe]
    return [list(part) if isinstance(part, Iterator) else part for part in recipe]


def _name_in_library(item: Any, is_library: Callable[[str], bool]) -> str | None:
    """The full name under which a library offers a function or a class."""
    if not callable(item):
        return None
    module, name = getattr(item, "__module__", None), getattr(item, "__qualname__", None)
    if not (isinstance(module, str) and isinstance(name, str) and is_library(module)):
        return None
    found: object = sys.modules.get(module)
    for word in name.split("."):
        found = getattr(found, word, None)
    return f"{module}.{name}" if found is item or isinstance(item, type) else None


def _parts_of_function(function: FunctionType, is_library: Callable[[str], bool]) -> list[object]:
    """A function's code and defaults, and the values of the names that it uses."""
    names = sorted(set(_names_in(function.__code__)))
    used = {name: function.__globals__[name] for name in names if name in function.__globals__}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # the cell is empty
            used[name] = cell.cell_contents
    modules = [value for value in used.values() if isinstance(value, ModuleType)]
    for module in modules:  # the list grows, as for `package.module.name`
        if not is_library(module.__name__):
            members = {name: vars(module)[name] for name in names if name in vars(module)}
            used |= {f"{module.__name__}.{name}": value for name, value in members.items()}
            modules += [
                x for x in members.values() if isinstance(x, ModuleType) and x not in modules
            ]
    code = _parts_of_code(function.__code__, function.__doc__)
    return [code, function.__defaults__, function.__kwdefaults__, vars(function), used]


def _names_in(code: CodeType) -> Iterator[str]:
    """The names of the globals and attributes that some code uses, also in its inner functions."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)


def _parts_of_code(code: CodeType, docstring: str | None) -> list[object]:
    constants = list(code.co_consts)
    if docstring is not None and constants and constants[0] == docstring:
        constants[0] = None
    arguments = code.co_argcount, code.co_kwonlyargcount, code.co_varnames
    return [code.co_code, code.co_exceptiontable, constants, code.co_names, arguments]
