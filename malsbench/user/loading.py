"""Loads a user's code into this process, which is a run's own unless the user is debugging.

Imports work as under `python file.py`. But local modules are run from the snapshot, so that the
code is that of its revision.
"""

import importlib
import importlib.util
import os
import pickle
import sys
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from malsbench.errors import InputError, unknown_name
from malsbench.system.exiting import clear_at_exit
from malsbench.system.processes import standard_path
from malsbench.user.code import Code
from malsbench.user.failures import describe
from malsbench.user.imports import imports_in
from malsbench.user.snapshot import Place, path_key
from malsbench.user.state import seed_global_generators, seed_torch

_STANDARD_PATH = tuple(standard_path())  # what a new Python searches


class _SnapshotLoader(SourceFileLoader):
    """Runs the given source under a file's name. It neither reads nor writes cached bytecode."""

    def __init__(self, name: str, path: str, source: bytes | str) -> None:
        super().__init__(name, path)
        self._source = source

    def get_code(self, fullname: str) -> CodeType:
        return compile(self._source, self.path, "exec", dont_inherit=True)

    def exec_module(self, module: ModuleType) -> None:
        clear_at_exit(module)
        super().exec_module(module)


class _Finder:
    """Answers `import` for the local modules of the code whose turn it is."""

    code: "LoadedCode | None" = None
    _is_finding_torch = False

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name == "torch" and not self._is_finding_torch:
            return self._seeded_torch()
        return self.code.spec_of(name) if self.code else None

    def _seeded_torch(self) -> ModuleSpec | None:
        """PyTorch's own spec, whose import ends with a seed. The next line may build a network."""
        self._is_finding_torch = True
        try:
            spec = importlib.util.find_spec("torch")
        finally:
            self._is_finding_torch = False
        if spec and spec.loader:
            execute = spec.loader.exec_module

            def execute_and_seed(module: ModuleType) -> None:
                execute(module)
                seed_torch()

            vars(spec.loader)["exec_module"] = execute_and_seed
        return spec


_FINDER = _Finder()


def code_in_turn() -> "LoadedCode | None":
    """The algorithm or the suite whose code is running, as far as that is the user's."""
    return _FINDER.code


class LoadedCode:
    """A user's code in this process. Inside `with`, imports are resolved as that code expects.

    `contested` are the names of modules that mean something else to other code in this process,
    as when a suite and an algorithm each have a utils.py. `with` swaps those in and out.
    """

    def __init__(self, code: Code, place: Place, contested: Collection[str] = ()) -> None:
        self.code, self._place, self._contested = code, place, contested
        self._path = [*(str(place.of(folder)) for folder in code.search_path), *_STANDARD_PATH]
        self._modules: dict[str, ModuleType] = {}
        self._module: ModuleType | None = None
        if _FINDER not in sys.meta_path:
            sys.meta_path.insert(0, _FINDER)

    def enter(self) -> None:
        """Do as `with` does, for the rest of this process's life."""
        self._swap()
        self._outer, _FINDER.code = _FINDER.code, self

    __enter__ = enter

    def __exit__(self, *exception: object) -> None:
        self._swap()
        _FINDER.code = self._outer

    def _swap(self) -> None:
        sys.path, self._path = self._path, sys.path
        removed = {name: sys.modules.pop(name) for name in self._contested if name in sys.modules}
        sys.modules.update(self._modules)
        self._modules = removed

    def folders(self) -> tuple[Path, Path]:
        """The working folder and the folder of the code, as this process has them."""
        return self._place.of(self.code.snapshot.working_folder), self._place.of(self.code.home)

    def has_file(self, path: str) -> bool:
        """Whether a path of this process leads to a file that counted before any run."""
        return any(path == path_key(self._place.of(x)) for x in self.code.snapshot.counted())

    def is_mirrored(self, path: str) -> bool:
        return self._place.mirror is not None and Path(path).is_relative_to(self._place.mirror)

    def spec_of(self, name: str) -> ModuleSpec | None:
        """How to import one of this code's local modules. None for any other."""
        path = self.code.modules.get(name)
        if path is None:
            return None
        here, snapshot = str(self._place.of(path)), self.code.snapshot
        if path in snapshot.sources:
            source = snapshot.sources[path]
            # The main file's text was decoded already, whatever its first line says.
            text = source.decode() if path == self.code.file else source
            loader = _SnapshotLoader(name, here, text)
            return importlib.util.spec_from_file_location(name, here, loader=loader)
        if path in snapshot.others:  # a compiled module
            return importlib.util.spec_from_file_location(name, here)
        folder = ModuleSpec(name, None, is_package=True)
        folder.submodule_search_locations = [here]
        return folder

    def function(self) -> Callable[..., Any]:
        """Load the code, the first time, and return its function. Call this inside `with`."""
        module, name = self.module(), self.code.function_name
        function: Callable[..., Any] | None = getattr(module, name, None)
        if not callable(function):
            raise unknown_name(f"function in {self.code.location}:", name, functions_in(module))
        return function

    def module(self) -> ModuleType:
        """Load the code, the first time, and return its module. Call this inside `with`."""
        if self._module is None:
            try:
                seed_global_generators(0)
                self._module = self._load()
            except (Exception, SystemExit) as error:
                message = f"Cannot load {self.code.location}: {describe(error)}. Mend that first."
                raise InputError(message) from None
        return self._module

    def _load(self) -> ModuleType:
        code = self.code
        if code.file:
            return self._load_file()
        self._forget_shadowed()
        if code.module:
            return importlib.import_module(code.module)
        module = ModuleType("__main__")
        clear_at_exit(module)
        setattr(module, code.function_name, pickle.loads(code.pickled))
        return module

    def _load_file(self) -> ModuleType:
        """The module has its file's name, so that helpers and child processes can import it."""
        code = self.code
        name = Path(code.file).stem.replace(".", "_")
        if name in imports_in(code.snapshot.sources[code.file].decode()):
            _import_installed(name)  # cma.py, which wraps the package cma
        taken = sys.modules.get(name)
        if taken and getattr(taken, "__file__", None) != str(self._place.of(code.file)):
            name = f"{name}_{code.function_name}_of_user"  # random.py must not replace Python's
        self._forget_shadowed()
        code.modules[name] = code.file
        return importlib.import_module(name)

    def _forget_shadowed(self) -> None:
        """Let the user's statistics.py win, although we have imported Python's module already."""
        folder = self._place.of(self.code.search_path[0]) if self.code.search_path else None
        names = {path.stem for path in folder.iterdir()} if folder and folder.is_dir() else set()
        for name in names - {"malsbench", "__main__"}:
            if name not in sys.modules:
                continue
            local = PathFinder.find_spec(name, [str(folder)])
            loaded = getattr(sys.modules[name], "__spec__", None)
            if not (local and local.origin and loaded and loaded.has_location):
                continue
            if path_key(local.origin) not in (path_key(loaded.origin or ""), self._main_file()):
                for known in [x for x in sys.modules if x.partition(".")[0] == name]:
                    del sys.modules[known]

    def _main_file(self) -> str:
        return self.code.file and path_key(self._place.of(self.code.file))

    def enter_working_folder(self) -> None:
        """Make relative paths mean what they meant where the study was started."""
        folder = self.code.snapshot.working_folder
        if self.code.snapshot.others:
            os.chdir(self._place.of(folder))
        elif Path(folder).is_dir():
            os.chdir(folder)


def functions_in(module: ModuleType) -> list[str]:
    """The names of the public functions that a module defines itself."""
    return [
        name
        for name, item in vars(module).items()
        if callable(item)
        and not isinstance(item, type)
        and getattr(item, "__module__", None) == module.__name__
        and not name.startswith("_")
    ]


def _import_installed(name: str) -> None:
    """Import a package, if it is installed, past the user's file of the same name."""
    own_path, sys.path = sys.path, list(_STANDARD_PATH)
    finding, _FINDER.code = _FINDER.code, None
    with suppress(ImportError):
        importlib.import_module(name)
    sys.path, _FINDER.code = own_path, finding
