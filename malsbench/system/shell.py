"""Commands as text, for a POSIX shell or for Windows's cmd.exe."""

import os
import re
import shlex
from collections.abc import Iterable

WINDOWS = os.name == "nt"
_NEEDS_NO_QUOTES_ON_WINDOWS = re.compile(r"[\w@+=:./\\-]+")


def command_text(words: Iterable[object]) -> str:
    """The words as one line that this system's shell reads back as the same words."""
    texts = list(map(str, words))
    return " ".join(map(_quoted_for_windows, texts)) if WINDOWS else shlex.join(texts)


def _quoted_for_windows(word: str) -> str:
    if _NEEDS_NO_QUOTES_ON_WINDOWS.fullmatch(word):
        return word
    # Backslashes count double before a quote. Two quotes stand for one, and keep cmd.exe inside
    # the quoted part. It expands %NAME% even there, so a percent sign is escaped outside it.
    parts = [re.sub(r'(\\+)(?="|$)', r"\1\1", part).replace('"', '""') for part in word.split("%")]
    return "^%".join(f'"{part}"' if part else "" for part in parts) or '""'


def split_command(text: str) -> list[str]:
    """The words of a command. On Windows a backslash is part of a path, and escapes nothing."""
    lexer = shlex.shlex(text, posix=True)
    lexer.whitespace_split, lexer.commenters = True, ""
    if WINDOWS:
        lexer.escape, lexer.quotes = "", '"'
    return list(lexer)
