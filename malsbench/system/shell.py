"""Commands as text, for a POSIX shell or for Windows's cmd.exe."""

import os
import shlex
from collections.abc import Iterable
from importlib import import_module

WINDOWS = os.name == "nt"


def command_text(words: Iterable[object]) -> str:
    """The words as one line that this system's shell reads back as the same words."""
    quote = import_module("mslex").quote if WINDOWS else shlex.quote
    return " ".join(quote(str(word)) for word in words)


def split_command(text: str) -> list[str]:
    """The words of a command. On Windows a backslash is part of a path, and escapes nothing."""
    return import_module("mslex").split(text, like_cmd=False) if WINDOWS else shlex.split(text)
