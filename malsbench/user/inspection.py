"""Looks at a user's code in a process of its own, so that it never enters ours."""

import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

from malsbench.algorithms.revisions import code_digest
from malsbench.errors import InputError
from malsbench.files.text import read_bytes
from malsbench.system.processes import POLL_SECONDS, end_group, lead_group, start_child
from malsbench.user.code import Code, source_digest
from malsbench.user.faults import describe
from malsbench.user.imports import imports_in, is_local, loaded_local_modules, with_their_imports
from malsbench.user.loading import LoadedCode, installed_digests
from malsbench.user.snapshot import MAX_BYTES, Place

Answer = TypeVar("Answer")


def inspect_code(
    code: Code, question: Callable[[LoadedCode], Answer], depends_on: Sequence[Path] = ()
) -> tuple[Code, Answer]:
    """The code with all the files that it needs, and what `question` says of it once it is loaded.

    The answer must hold only plain values, or reading it would import the user's modules here.
    """
    code.snapshot.add_others(depends_on)
    process, pipe = start_child(_answer, code, question)
    try:
        while not pipe.poll(POLL_SECONDS) and process.is_alive():
            pass
        reply = pipe.recv() if pipe.poll() else None
    except (EOFError, OSError):
        reply = None
    finally:
        end_group(process)
        pipe.close()
    if reply is None:
        raise InputError(
            f"Loading {code.location} ended Python (exit code {process.exitcode}). Mend that first."
        )
    if isinstance(reply, str):
        raise InputError(reply)
    answer: tuple[Code, Answer] = reply
    return answer


def _answer(pipe: Any, code: Code, question: Callable[[LoadedCode], object]) -> None:
    """The child's work. It sends the code and the answer, or the text of what went wrong."""
    lead_group()
    before, libraries = loaded_local_modules(), list[Path]()

    def note_library(event: str, arguments: tuple[Any, ...]) -> None:
        if event == "ctypes.dlopen" and arguments[0]:
            libraries.append(Path(arguments[0]).absolute())

    sys.addaudithook(note_library)
    loaded = LoadedCode(code, Place(None))
    try:
        with loaded:
            answer = question(loaded)
            _complete(code, before, libraries)
        pipe.send((code, answer))
    except InputError as error:
        pipe.send(str(error))
    except Exception as error:
        pipe.send(f"Cannot load {code.location}: {describe(error)}. Mend that first.")
    pipe.poll(None)  # until we are ended, with whatever the user's code has started


def _complete(code: Code, before: dict[str, str], libraries: list[Path]) -> None:
    """Add the local modules and the shared libraries that the loaded code uses."""
    snapshot = code.snapshot
    imported = {name: x for name, x in loaded_local_modules().items() if before.get(name) != x}
    main_source = snapshot.sources[code.file].decode() if code.file else ""
    code.modules = with_their_imports(imported, [*code.wanted, *imports_in(main_source)])
    for path in code.modules.values():
        if path.endswith(".py") and path != code.file:
            snapshot.sources[path] = read_bytes(Path(path), MAX_BYTES)
            snapshot.others.pop(path, None)
    compiled = [Path(path) for path in code.modules.values()]
    own_libraries = [path for path in libraries if _is_users_library(path)]
    snapshot.add_others(path for path in compiled + own_libraries if path.is_file())
    code.installed = installed_digests(code.module)
    if code.file:
        code.own_digest = code_digest(main_source)
    elif code.module:
        source = snapshot.sources.get(code.modules.get(code.module, ""), b"")
        code.own_digest = code.installed.get(code.module) or source_digest(source)


def _is_users_library(path: Path) -> bool:
    """Packages load the system's libraries too, and those differ from machine to machine."""
    system = ["/usr", "/lib", "/lib64", "/System", "/opt/homebrew", "C:/Windows"]
    system += [str(Path(prefix, "lib")) for prefix in (sys.prefix, sys.base_prefix)]
    return is_local(str(path)) and not any(path.is_relative_to(folder) for folder in system)
