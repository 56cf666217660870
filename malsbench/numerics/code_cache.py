"""Where numba caches our machine code."""

import hashlib
import pickle
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path

import filelock
import numba
from llvmlite.binding import get_host_cpu_name

from malsbench.system.cache import cache_root
from malsbench.system.locks import lock_at
from malsbench.system.source_code import bare_code

_PACKAGE = Path(__file__).parent.parent
_COMPILED_SOURCES = ("problem/*.py", "numerics/*.py", "suites/**/*.py", "algorithms/**/*.py")
# Nothing takes this long to compile, so a process that holds its turn longer has been paused.
_LONGEST_WAIT_SECONDS = 120


@cache
def cache_folder() -> Path | None:
    """A writable folder for this code and this processor, or None if there is none.

    numba checks only the file that defines a kernel, not the files that it inlines from. And two
    processors that write at once can take each other's file names.
    """
    target = numba.config.CPU_NAME, numba.config.CPU_FEATURES, get_host_cpu_name()
    try:
        folder = cache_root() / _digest([target, numba.__version__, sys.version_info[:2], _code()])
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        _delete_damaged_files(folder)
    except OSError:
        return None
    return folder


def _digest(parts: Iterable[object]) -> str:
    return hashlib.sha256(repr(list(parts)).encode()).hexdigest()[:16]


def _code() -> str:
    """A digest of all that we compile, in which comments do not count.

    Parsing it all takes a third of a second, so the answer is kept under the digest of the bytes.
    """
    sources = [path.read_bytes() for x in _COMPILED_SOURCES for path in sorted(_PACKAGE.glob(x))]
    kept = cache_root() / "digests" / hashlib.sha256(b"".join(sources)).hexdigest()
    if not (kept.exists() and (digest := kept.read_text("ascii"))):
        digest = _digest(bare_code(source.decode()) for source in sources)
        kept.parent.mkdir(parents=True, exist_ok=True)
        kept.write_text(digest, "ascii")
    return digest


def _delete_damaged_files(folder: Path) -> None:
    """Delete what a full disk or a power cut has left unfinished, so that numba compiles it again.

    Each of numba's files ends with a pickle, whose last byte is always the same.
    """
    for path in folder.glob("*/*.nb[ic]"):
        with suppress(FileNotFoundError):  # another process has deleted it
            with path.open("rb") as file:
                file.seek(max(0, path.stat().st_size - 1))
                last_byte = file.read()
            if last_byte != pickle.STOP:
                path.unlink()


@contextmanager
def our_cache() -> Iterator[bool]:
    """Point numba at our folder meanwhile, and give the value for its option `cache`."""
    folder, users = cache_folder(), numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder or users)
    try:
        yield folder is not None
    finally:
        numba.config.CACHE_DIR = users


@contextmanager
def turn_to_compile(name: str) -> Iterator[None]:
    """Let processes take turns at something, so that the first compiles it and the rest load it."""
    with ExitStack() as held:
        if folder := cache_folder():
            with suppress(filelock.Timeout):
                lock = lock_at(folder / f"{name}.lock")
                held.enter_context(lock.acquire(timeout=_LONGEST_WAIT_SECONDS))
        yield
