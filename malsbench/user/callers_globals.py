"""Workers import a module anew. So a global that the caller of `malsbench.run` has set is lost."""

import hashlib
import sys
from collections.abc import Iterable, Mapping
from types import FunctionType, ModuleType

import numpy as np

from malsbench.errors import InputError, listed

_DEEPEST = 5  # levels of containers and objects that are compared


def globals_of(modules: Iterable[str]) -> dict[str, object]:
    """The globals of those modules that are loaded, as plain values, under names like mine.STEP."""
    names = {name for name in modules if name in sys.modules}
    return {
        f"{name}.{key}": _plain(value, names, _DEEPEST)
        for name in names
        for key, value in vars(sys.modules[name]).items()
        if not key.startswith("__") and not isinstance(value, ModuleType)
    }


def _plain(value: object, modules: set[str], depth: int) -> object:
    """The value as text in lists. Of an object that is not of the user's modules, just its type."""
    kind = value if isinstance(value, type) else type(value)
    if isinstance(value, str | bytes | int | float | complex | np.generic | None):
        return repr(value)
    if isinstance(value, np.ndarray) and not value.dtype.hasobject:
        return hashlib.sha256(value.tobytes()).hexdigest()
    parts: Iterable[object] = ()
    if isinstance(value, Mapping):
        parts = value.items()
    elif isinstance(value, list | tuple | set | frozenset):
        parts = value
    elif isinstance(value, FunctionType):
        parts = value.__qualname__, value.__defaults__, value.__kwdefaults__
    elif kind.__module__ in (*modules, "types", "argparse"):  # these two have namespaces
        parts = [x for x in getattr(value, "__dict__", {}).items() if not x[0].startswith("__")]
    texts = [repr(_plain(part, modules, depth - 1)) for part in parts] if depth else []
    return [kind.__name__, *(sorted(texts) if isinstance(value, set | frozenset) else texts)]


def check_unchanged(fresh: Mapping[str, object]) -> None:
    """Refuse globals that have other values here than just after their module's import."""
    here = globals_of({name.rpartition(".")[0] for name in fresh})
    if changed := sorted(name for name in here if here[name] != fresh.get(name)):
        raise InputError(
            f"{listed(changed, 5)} has another value here than in a new import, and every run "
            "starts from a new import. Make it a parameter of your algorithm, or set it in its "
            'file and reload that. To run the file as it is, name it as "file.py:name".'
        )
