"""Finds the user's files of a study again, checks that they made its runs, and places them."""

import os
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path, PurePosixPath

from malsbench.errors import InputError
from malsbench.files.contents import Contents
from malsbench.store.origins import Origin, path_from
from malsbench.user.algorithm import user_algorithm
from malsbench.user.code import Code, code_named
from malsbench.user.inspection import inspect_code
from malsbench.user.programs.program import program
from malsbench.user.snapshot import Snapshot, path_key
from malsbench.user.suite import import_suite

_OUTSIDE = "outside"  # the archive's folder for files from beyond the folder of the command


@dataclass
class Packed:
    """Some of the user's code, as an archive holds it. All paths are the archive's."""

    spec: str = ""  # for `alg` or `suite`
    command: list[str] = field(default_factory=list)  # for `program`
    depends_on: list[str] = field(default_factory=list)
    files: dict[str, bytes] = field(default_factory=dict)


def pack_code(
    name: str, origin: Origin, study: Path, stored: Contents, dims: Iterable[int] = ()
) -> Packed:
    """An algorithm, or with `dims` a suite. It is refused if it is not what made the runs."""
    folder = Path(path_key(study.resolve() / origin.folder))
    depends_on = [folder / path for path in origin.depends_on]
    try:
        if origin.command:
            found = program(name, origin.command, folder, depends_on)
            contents, snapshot = found.contents(), found.snapshot
        else:
            code = _load(origin, folder, depends_on, list(dims))
            contents, snapshot = code.contents(), code.snapshot
    except InputError as error:
        raise InputError(
            f"Cannot pack {name}. If its files have moved, repeat the study's `malsbench run`, "
            f"which notes where they are. {error}"
        ) from None
    if not contents.is_same(stored):
        raise InputError(
            f"The code of {name} has changed since its runs were made. Restore it, or repeat the "
            "study's `malsbench run`, with --harmless if no result can have changed."
        )
    place_of = _places(folder, snapshot)
    packed = Packed(depends_on=[place_of(path_key(path)) for path in depends_on])
    packed.files = {place_of(path): x for path, x in (snapshot.sources | snapshot.others).items()}
    if origin.command:
        packed.command = [_without_folders(word, folder, snapshot) for word in origin.command]
    elif code.file:
        packed.spec = f"{place_of(code.file)}:{code.function_name}"
    else:
        packed.spec = origin.spec
        _move_modules_to_the_top(packed, code, place_of)
    return packed


def _load(origin: Origin, folder: Path, depends_on: list[Path], dims: list[int]) -> Code:
    """Import the code as `run` did, from the same working folder, to find all its files."""
    code = code_named(origin.spec, folder)
    code.snapshot.working_folder = path_key(folder)
    if code.module:
        code.search_path = [path_key(folder / path) for path in origin.search_path]
    if not dims:
        return user_algorithm(code, depends_on).code
    for dim in dims:
        code, _ = inspect_code(code, partial(import_suite, dim), depends_on)
    return code


def _places(folder: Path, snapshot: Snapshot) -> Callable[[str], str]:
    """Gives each file's path in the archive, whose top stands for the folder of the command."""
    paths = [Path(path) for path in (*snapshot.sources, *snapshot.others)]
    beyond = [path.parent for path in paths if not path.is_relative_to(folder)]
    base = Path(os.path.commonpath(beyond)) if beyond else folder

    def place_of(path: str) -> str:
        if Path(path).is_relative_to(folder):
            return path_from(folder, path)
        inner = Path(path).relative_to(base) if Path(path).is_relative_to(base) else ""
        return PurePosixPath(_OUTSIDE, base.name, Path(inner).as_posix()).as_posix()

    return place_of


def _without_folders(word: str, folder: Path, snapshot: Snapshot) -> str:
    """A word of a command, with the archive's paths. An interpreter keeps only its name."""
    place_of = _places(folder, snapshot)

    def replaced(found: re.Match[str]) -> str:
        path = path_key(folder / found[0])
        if any(f"{file}/".startswith(f"{path}/") for file in snapshot.others):
            return f"./{place_of(path)}"
        return Path(path).name if Path(path).exists() else found[0]

    if Path(word).is_absolute() or word.startswith(".."):
        return re.sub(".+", replaced, word)
    return re.sub(r"(?<![\w.])(/|\.\./)[^\s'\":;,(){}]+", replaced, word)


def _move_modules_to_the_top(packed: Packed, code: Code, place_of: Callable[[str], str]) -> None:
    """A config finds `package.module:name` from its own folder, wherever it was imported from."""
    for name, path in code.modules.items():
        if place_of(path) in packed.files:
            depth = name.count(".") + (2 if Path(path).stem == "__init__" else 1)
            packed.files["/".join(Path(path).parts[-depth:])] = packed.files.pop(place_of(path))
