"""A user's Python function, as the process that plans a study holds it: never imported."""

import hashlib
import re
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from importlib.util import decode_source
from pathlib import Path
from typing import Any

from malsbench.algorithms.revisions import DIGEST_LENGTH, code_digest
from malsbench.errors import InputError
from malsbench.files.text import MEGABYTE, read_text
from malsbench.user.fingerprint import Fingerprint
from malsbench.user.imports import is_local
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
    own_digest: str = ""  # of the file, the module or the function alone
    wanted: list[str] = field(default_factory=list)  # modules that a pickled function imports
    # Inspection finds these.
    modules: dict[str, str] = field(default_factory=dict)  # the path of each local module
    installed: dict[str, str] = field(default_factory=dict)  # digests of the module's own package

    @property
    def label(self) -> str:
        """As in `mine:search`. A notebook's function has only its own name."""
        home = self.module or Path(self.file).stem
        if not home:
            return self.function_name
        return re.sub(r"^\W|[^\w.-]", "_", home) + ":" + self.function_name

    @property
    def location(self) -> str:
        """For messages."""
        return Path(self.file).name or self.module or self.function_name

    def revision(self) -> str:
        """A digest of the code with all that it depends on, wherever the files lie."""
        main = self.file or self.modules.get(self.module)
        parts = [
            f"{Path(path).name} {source_digest(source)}"
            for path, source in self.snapshot.sources.items()
            if path != main
        ]
        parts += [f"{name} {x}" for name, x in self.installed.items() if name != self.module]
        parts += file_digests(self.snapshot)
        return joint_digest([self.own_digest, *sorted(parts)]) if parts else self.own_digest


def source_digest(source: bytes) -> str:
    """Of a module, without its comments. One that cannot be parsed counts whole."""
    try:
        return code_digest(decode_source(source))
    except Exception:  # any fault of syntax or of encoding, which its import will report
        return hashlib.sha256(source).hexdigest()


def file_digests(snapshot: Snapshot) -> list[str]:
    """A line for each file that the code opens by itself."""
    return sorted(
        f"{Path(path).name} {hashlib.sha256(contents).hexdigest()}"
        for path, contents in snapshot.others.items()
    )


def joint_digest(parts: Iterable[str]) -> str:
    return hashlib.sha256(repr(list(parts)).encode()).hexdigest()[:DIGEST_LENGTH]


def code_at(location: str, function_name: str, folder: Path) -> Code:
    """The function in `file.py` or `package.module`, which is looked for from `folder`."""
    snapshot = Snapshot(path_key(Path.cwd()))
    if not (location.lower().endswith(".py") or re.search(r"[/\\]", location)):
        search_path = [path_key(folder), *_our_local_path()]
        return Code(function_name, snapshot, search_path, module=location)
    path = folder / Path(location).expanduser()
    source = read_text(path, _MAX_SOURCE_BYTES)
    snapshot.sources[path_key(path)] = source.encode()
    # Like `python file.py`, follow a link to find the folder.
    return Code(function_name, snapshot, [path_key(path.resolve().parent)], file=path_key(path))


def code_named(spec: str, folder: Path) -> Code:
    """The function that `file.py:name` or `package.module:name` stands for."""
    location, _, name = spec.rpartition(":")
    if not location or not name.isidentifier():
        raise InputError(f"{spec!r} names no function. Write file.py:name or package.module:name.")
    return code_at(location, name, folder)


def code_of(function: Callable[..., Any]) -> Code:
    """A function that was handed to `malsbench.run`.

    One that can be imported is taken from its module, as the command would take it. Any other,
    such as a notebook's, is sent to the workers with all that it refers to.
    """
    import cloudpickle

    inner = getattr(function, "func", function)  # of a functools.partial
    name = getattr(inner, "__name__", type(inner).__name__).strip("<>")
    home = sys.modules.get(getattr(function, "__module__", None) or "__main__")
    code = Code(name, Snapshot(path_key(Path.cwd())), _our_local_path())
    if home and home is not sys.modules["__main__"] and getattr(home, name, None) is function:
        code.module = home.__name__
        return code
    try:
        code.pickled = cloudpickle.dumps(function)
        fingerprint = Fingerprint(function)
    except Exception as error:  # pickling runs the code of whatever the function refers to
        raise InputError(
            f"Cannot send {name} to the workers ({error}). Create such objects inside the "
            "function, or put it into a file and name it as file.py:name."
        ) from None
    code.own_digest, code.wanted = fingerprint.digest, sorted(fingerprint.modules)
    return code


def _our_local_path() -> list[str]:
    """The folders that this process imports from, apart from those of installed packages."""
    return [path_key(entry) for entry in sys.path if is_local(entry) and Path(entry).is_dir()]
