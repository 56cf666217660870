"""A user's file or module. A file travels as its text, so workers need no shared disk."""

import hashlib
import importlib
import inspect
import os
import re
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from malsbench.algorithms.revisions import code_digest
from malsbench.errors import InputError
from malsbench.files.text import MEGABYTE, read_text
from malsbench.study.outcomes import describe


class Code(NamedTuple):
    location: str
    source: str | None  # None for a module, which must be installed
    folder: str  # where its own imports are looked for

    @property
    def stem(self) -> str:
        stem = self.location if self.source is None else Path(self.location).stem
        return re.sub(r"^\W|[^\w.-]", "_", stem)

    def digest(self) -> str:
        source = self.source
        if source is None:
            with suppress(OSError, TypeError):
                source = inspect.getsource(load(self))
        return code_digest(source or "")


def find_code(location: str, folder: Path) -> Code:
    if location.lower().endswith(".py") or os.sep in location:
        path = folder / Path(location).expanduser()
        return Code(str(path), read_text(path, 10 * MEGABYTE), str(path.resolve().parent))
    return Code(location, None, str(folder.resolve()))


@cache
def load(code: Code) -> ModuleType:
    if code.folder not in sys.path:
        sys.path.append(code.folder)
    try:
        if code.source is None:
            return importlib.import_module(code.location)
        module = ModuleType(
            "malsbench_user_" + hashlib.sha256(repr(code).encode()).hexdigest()[:10]
        )
        module.__file__ = code.location
        sys.modules[module.__name__] = module  # dataclasses and pickle look a class up there
        exec(compile(code.source, code.location, "exec"), vars(module))
        return module
    except (Exception, SystemExit) as error:
        message = f"Cannot load {code.location}: {describe(error)}. Mend that first."
        raise InputError(message) from None


@cache
def make_importable(code: Code, scratch: Path) -> None:
    """A process that the user's code spawns finds its functions by their module's name."""
    if code.source is not None:
        text = f"__file__ = {code.location!a}\nexec(compile({code.source!a}, __file__, 'exec'))\n"
        (scratch / f"{load(code).__name__}.py").write_text(text)
        sys.path.append(str(scratch))
