"""Finds the local modules that a user's code imports. Local means not installed, and not ours."""

import ast
import os
import site
import sys
import sysconfig
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cache
from importlib.machinery import ModuleSpec
from importlib.util import resolve_name
from pathlib import Path

from malsbench.user.snapshot import path_key

_PACKAGE_FOLDERS = {"site-packages", "dist-packages"}


@cache
def _installed_places() -> frozenset[Path]:
    paths = sysconfig.get_paths()
    folders = [paths[name] for name in ("stdlib", "platstdlib", "purelib", "platlib", "scripts")]
    folders += [site.getusersitepackages(), str(Path(__file__).parent.parent)]
    folders.append(str(Path(sys.base_prefix, "DLLs")))  # Windows keeps compiled modules there
    return frozenset(Path(place).resolve() for place in (*folders, *_installed_on_pythonpath()))


def _installed_on_pythonpath() -> set[str]:
    """The packages that pip has put into a folder of PYTHONPATH, as is usual on clusters."""
    found = set()
    for folder in filter(None, os.environ.get("PYTHONPATH", "").split(os.pathsep)):
        for record in Path(folder).glob("*.dist-info/RECORD"):
            lines = record.read_text("utf-8").splitlines()
            names = {line.partition(",")[0].partition("/")[0] for line in lines}
            found |= {str(Path(folder, name)) for name in names - {"", ".", ".."}}
    return found


def is_local(path: str) -> bool:
    """Whether a file or folder is the user's: not Python's, a package's or ours."""
    real = Path(path).resolve()
    installed = not _installed_places().isdisjoint([real, *real.parents])
    return not installed and _PACKAGE_FOLDERS.isdisjoint(real.parts)


def local_modules_since(before: Mapping[str, object]) -> dict[str, str]:
    """The path of each local module that has been imported since sys.modules was `before`."""
    found = {}
    new = {name: x for name, x in list(sys.modules.items()) if before.get(name) is not x}
    for name, module in new.items():
        spec = getattr(module, "__dict__", {}).get("__spec__")  # not to wake a lazy module
        if isinstance(spec, ModuleSpec) and spec.name == name and (path := _local_path(spec)):
            found[name] = path
    return found


def with_their_imports(modules: dict[str, str], wanted: Iterable[str]) -> dict[str, str]:
    """The modules, the local ones among those `wanted`, and all that any of them may import.

    It reads the import statements, so it also finds those that only run inside a function.
    """
    found, tried = dict(modules), set(modules)
    waiting = list(wanted)
    for name, path in modules.items():
        waiting += _imports_of_file(name, path)
    while waiting:
        name = waiting.pop()
        parent = name.rpartition(".")[0]
        if parent and parent not in tried:
            waiting += [name, parent]
        elif name not in tried:
            tried.add(name)
            if local := _find(name, found.get(parent)):
                found[name] = local
                waiting += _imports_of_file(name, local)
    return found


def imports_in(source: str | bytes, package: str = "") -> Iterator[str]:
    """Every module that the source may import. `from a import b` gives a and a.b."""
    with suppress(SyntaxError, ValueError):  # importing it will report that
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and (package or not node.level):
                with suppress(ImportError):
                    base = resolve_name("." * node.level + (node.module or ""), package)
                    yield from (base, *(f"{base}.{alias.name}" for alias in node.names))


def _imports_of_file(name: str, path: str) -> Iterator[str]:
    if path.endswith(".py"):
        package = name if path.endswith("/__init__.py") else name.rpartition(".")[0]
        yield from imports_in(Path(path).read_bytes(), package)


def _find(name: str, parent_path: str | None) -> str | None:
    """The path of a local module, as `import` would find it, but without running anything."""
    folders = None
    if "." in name:
        folder = (parent_path or "").removesuffix("/__init__.py")
        if not os.path.isdir(folder):  # noqa: PTH112 (to Path, "" is the working folder)
            return None
        folders = [folder]
    for finder in sys.meta_path:
        with suppress(ImportError, AttributeError, KeyError):
            if spec := finder.find_spec(name, folders):
                return _local_path(spec)
    return None


def _local_path(spec: ModuleSpec) -> str | None:
    """A module's file, or the folder of a package that has no __init__.py."""
    path = spec.origin if spec.has_location else None
    if spec.origin is None:
        path = next(iter(spec.submodule_search_locations or ()), None)
    return path_key(path) if path and Path(path).exists() and is_local(path) else None
