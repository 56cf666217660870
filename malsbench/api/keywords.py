"""Python's keywords as the keys of a config."""

import numbers
import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from malsbench.errors import Stopped


def as_flags(**keywords: object) -> dict[str, Any]:
    """Those that were given, with plain numbers and paths."""
    return {key: plain(value) for key, value in keywords.items() if value is not None}


def plain(value: Any) -> Any:
    """A whole number of NumPy's as one of Python's, and a path as its text."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    is_whole = isinstance(value, numbers.Integral) and not isinstance(value, bool)
    return int(value) if is_whole else value


@contextmanager
def interruptible() -> Iterator[None]:
    """A study that Ctrl-C has stopped ends as any other Python code does."""
    try:
        yield
    except Stopped as stop:
        raise KeyboardInterrupt(str(stop)) from None
