"""Looks at a user's code in a process of its own, so that it never enters ours."""

import os
import sys
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TypeVar

from malsbench.errors import InputError
from malsbench.files.text import read_bytes
from malsbench.system.cache import compiled_folder
from malsbench.system.fresh import Death, FreshProcess, Send
from malsbench.user.callers_globals import check_unchanged, globals_of
from malsbench.user.code import Code
from malsbench.user.compile_once import share_compiled_code
from malsbench.user.failures import describe
from malsbench.user.imports import imports_in, local_modules_since, with_their_imports
from malsbench.user.loading import LoadedCode
from malsbench.user.snapshot import MAX_BYTES, Place, path_key
from malsbench.user.watching import protect_files

Finding = TypeVar("Finding")


def inspect_code(
    code: Code, question: Callable[[LoadedCode], Finding], depends_on: Sequence[Path] = ()
) -> tuple[Code, Finding]:
    """The code with all the files that it needs, and what `question` says of it once it is loaded.

    The answer must hold only plain values, or reading it would import the user's modules here.
    """
    code.snapshot.add_others(depends_on)
    code.depends_on = list(dict.fromkeys([*code.depends_on, *map(path_key, depends_on)]))
    with FreshProcess(
        partial(_answer, code, question, compiled_folder()), in_worker=False
    ) as process:
        reply = process.answer()
    if isinstance(reply, Death):
        raise InputError(
            f"Loading {code.location} ended Python (exit code {reply.exit_code}). Mend that first."
        )
    if isinstance(reply, str):
        raise InputError(reply)
    completed, finding, fresh_globals = reply
    check_unchanged(fresh_globals)
    return completed, finding


def _answer(
    code: Code, question: Callable[[LoadedCode], object], compiled: Path, send: Send
) -> None:
    """The child's work. It sends the code and the answer, or the text of what went wrong."""
    share_compiled_code(compiled)
    protect_files()
    sys.breakpointhook = lambda *args, **keywords: None  # there is no terminal here
    before, loaded = dict(sys.modules), LoadedCode(code, Place(None))
    try:
        with loaded:
            os.chdir(code.snapshot.working_folder)
            loaded.module()
            names = [code.module, *local_modules_since(before)]
            fresh_globals = globals_of(names if code.is_imported_here else ())
            finding = question(loaded)
            _add_modules(code, before)
        send((code, finding, fresh_globals))
    except InputError as error:
        send(str(error))
    except Exception as error:
        send(f"Cannot load {code.location}: {describe(error)}. Mend that first.")


def _add_modules(code: Code, before: Mapping[str, object]) -> None:
    """Add the local modules that the loaded code has imported, or may yet import."""
    snapshot = code.snapshot
    code.modules |= with_their_imports(local_modules_since(before), imports_in(code.source))
    for path in code.modules.values():
        if path.endswith(".py") and path not in snapshot.sources:
            snapshot.sources[path] = read_bytes(Path(path), MAX_BYTES)
            snapshot.others.pop(path, None)
    snapshot.add_others(path for path in map(Path, code.modules.values()) if path.is_file())
    if file := getattr(sys.modules.get(code.module), "__file__", None):
        code.source = read_bytes(Path(file), MAX_BYTES)
