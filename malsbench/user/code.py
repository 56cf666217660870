"""A user's Python function, as the process that plans a study holds it: never imported."""

import inspect
import re
import sys
import textwrap
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from malsbench.errors import InputError
from malsbench.files.contents import Contents, joint_digest
from malsbench.files.text import MEGABYTE, read_text
from malsbench.user.digest import source_digest
from malsbench.user.imports import is_local
from malsbench.user.references import digest_with_references
from malsbench.user.snapshot import Snapshot, path_key

_MAX_SOURCE_BYTES = 10 * MEGABYTE


@dataclass
class Code:
    """It comes from a `file`, from a `module`, or `pickled` from a notebook or a script."""

    function_name: str
    snapshot: Snapshot
    search_path: list[str]  # the folders that go before the installed packages
    file: str = ""
    module: str = ""
    pickled: bytes = b""  # for the workers only, and never stored
    referred: str = ""  # the digest of all that is pickled
    given_name: str = ""  # the label that the user has chosen for it
    source: bytes = b""  # of the file, the module or the function alone
    is_imported_here: bool = False  # it was handed to `malsbench.run`
    # Inspection finds these.
    depends_on: list[str] = field(default_factory=list)  # the paths that the user has named
    modules: dict[str, str] = field(default_factory=dict)  # the path of each local module
    seeded: frozenset[str] = frozenset()  # the states of its own generators, just after import

    @property
    def label(self) -> str:
        """As in `mine:search`. A notebook's function has only its own name."""
        if self.given_name:
            return self.given_name
        home = self.module or Path(self.file).stem
        if not home:
            return self.function_name
        return re.sub(r"^\W|[^\w.-]", "_", home) + ":" + self.function_name

    @property
    def location(self) -> str:
        """For messages."""
        return Path(self.file).name or self.module or self.function_name

    @property
    def home(self) -> str:
        """The folder of its file or its module, or else the working folder."""
        main = self.file or self.modules.get(self.module)
        return Path(main).parent.as_posix() if main else self.snapshot.working_folder

    def contents(self) -> Contents:
        """The digests of the code with all that it depends on, wherever its files lie."""
        own = source_digest(self.source)
        main = self.file or self.modules.get(self.module)
        parts = self.snapshot.digests(path for path in self.snapshot.counted() if path != main)
        files = joint_digest([own, *parts]) if parts else own
        # A label of the user's choice does not say which of the file's functions is meant.
        which = joint_digest([self.function_name]) if self.given_name else ""
        return Contents(source=own, files=files, referred=self.referred or which)


def code_at(location: str, function_name: str, folder: Path) -> Code:
    """The function in `file.py` or `package.module`, which is looked for from `folder`."""
    snapshot = Snapshot(path_key(Path.cwd()))
    if not (location.lower().endswith(".py") or re.search(r"[/\\]", location)):
        search_path = [path_key(folder), *_our_local_path()]
        return Code(function_name, snapshot, search_path, module=location)
    path = folder / Path(location).expanduser()
    source = read_text(path, _MAX_SOURCE_BYTES).encode()
    snapshot.sources[path_key(path)] = source
    # Like `python file.py`, follow a link to find the folder.
    search_path = [path_key(path.resolve().parent)]
    return Code(function_name, snapshot, search_path, file=path_key(path), source=source)


def code_named(spec: str, folder: Path) -> Code:
    """The function that `file.py:name` or `package.module:name` stands for."""
    location, _, name = spec.rpartition(":")
    if not location or not name.isidentifier():
        raise InputError(f"{spec!r} names no function. Write file.py:name or package.module:name.")
    return code_at(location, name, folder)


def code_of(function: Callable[..., Any], given_name: str = "") -> Code:
    """A function that was handed to `malsbench.run`.

    One that can be imported is taken from its module, as the command would take it. Any other,
    such as a notebook's, is sent to the workers with all that it refers to.
    """
    import cloudpickle

    inner = getattr(function, "func", function)  # of a functools.partial
    name = getattr(inner, "__name__", type(inner).__name__).strip("<>")
    home = sys.modules.get(getattr(function, "__module__", None) or "__main__")
    code = Code(name, Snapshot(path_key(Path.cwd())), _our_local_path())
    code.given_name, code.is_imported_here = given_name, True
    if home and home is not sys.modules["__main__"] and getattr(home, name, None) is function:
        code.module = home.__name__
        return code
    try:
        code.pickled = cloudpickle.dumps(function)
        code.referred = digest_with_references(function, is_library=_is_importable)
    except Exception as error:  # pickling runs the code of whatever the function refers to
        raise InputError(
            f"Cannot send {name} to the workers ({error}). Create such objects inside the "
            "function, or put it into a file and name it as file.py:name."
        ) from None
    with suppress(OSError, TypeError):  # a function that was typed at a prompt has no source
        code.source = textwrap.dedent(inspect.getsource(inner)).encode()
    return code


def _is_importable(module: str) -> bool:
    """Whether a run imports a module by its name. If it is the user's, its file counts."""
    return module != "__main__" and module in sys.modules


def _our_local_path() -> list[str]:
    """The folders that this process imports from, apart from those of installed packages."""
    return [path_key(entry) for entry in sys.path if is_local(entry) and Path(entry).is_dir()]
