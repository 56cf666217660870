"""Finds the user's files of a study again, and gives them their places in an archive."""

import os
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from malsbench.errors import InputError, listed
from malsbench.files.contents import Contents, differing_files
from malsbench.files.origin import Origin, path_from
from malsbench.study.inputs import adopt, as_they_are_now
from malsbench.user.code import Code, code_named
from malsbench.user.files_read import name_of
from malsbench.user.programs.program import program
from malsbench.user.snapshot import Snapshot, digests_of, path_key

_OUTSIDE = "outside"  # the archive's folder for files from beyond the folder of the command


@dataclass
class Packed:
    """Some of the user's code, as an archive holds it. All paths are the archive's."""

    spec: str = ""  # for `alg` or `suite`
    label: str = ""  # that the spec gives
    command: list[str] = field(default_factory=list)  # for `program`
    depends_on: list[str] = field(default_factory=list)
    files: dict[str, bytes] = field(default_factory=dict)
    too_large: dict[str, str] = field(default_factory=dict)  # to be packed, with their real paths


def pack_code(
    name: str, origin: Origin, study: Path, stored: Contents, elsewhere: Mapping[str, str]
) -> Packed:
    """The files of an algorithm or a suite, as they are now. None of its code is run."""
    folder = Path(path_key(study.resolve() / origin.folder))
    depends_on = [folder / path for path in origin.depends_on]
    try:
        if origin.command:
            found = program(name, origin.command, folder, depends_on)
            snapshot, code = found.snapshot, None
        else:
            code = _code_of(origin, folder)
            snapshot = code.snapshot
    except InputError as error:
        raise InputError(
            f"Cannot pack {name}. If its files have moved, repeat the study's `malsbench run`, "
            f"which notes where they are. {error}"
        ) from None
    if code:
        read = as_they_are_now(code, stored.read, elsewhere, on_cluster=False)
        if differing := differing_files(digests_of(read), stored.read):
            raise has_changed(f"{listed(map(name_of, differing), 3)}, which {name} reads,")
        adopt(code, read)
    elif not found.contents().is_same(stored):
        raise has_changed(f"The code of {name}")
    too_large, place_of = snapshot.copy_files_read(), _places(folder, snapshot)
    packed = Packed(depends_on=[place_of(path_key(path)) for path in depends_on])
    packed.files = {place_of(path): x for path, x in (snapshot.sources | snapshot.others).items()}
    packed.label = code.label if code else name
    packed.too_large = {place_of(path): path for path in too_large}
    if code is None:
        packed.command = [_without_folders(word, folder, snapshot) for word in origin.command]
    elif code.file:
        packed.spec = f"{place_of(code.file)}:{code.function_name}"
    else:
        packed.spec = origin.spec
        _move_modules_to_the_top(packed, code, place_of)
    return packed


def has_changed(subject: str) -> InputError:
    return InputError(
        f"{subject} has changed since its runs were made. Restore it, or repeat the study's "
        "`malsbench run`, with --harmless if no result can have changed."
    )


def _code_of(origin: Origin, folder: Path) -> Code:
    """The code with the files that `run` has noted for it."""
    code = code_named(origin.spec, folder)
    code.snapshot.working_folder = path_key(folder)
    code.snapshot.add_others(folder / path for path in (*(origin.files or ()), *origin.depends_on))
    code.modules = {name: path_key(folder / path) for name, path in origin.modules.items()}
    return code


def _places(folder: Path, snapshot: Snapshot) -> Callable[[str], str]:
    """Gives each file's path in the archive, whose top stands for the folder of the command."""
    paths = [
        Path(path) for path in (*snapshot.counted(), *(x.path for x in snapshot.read.values()))
    ]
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
