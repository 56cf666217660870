"""Plain text for the terminal: lines, aligned columns and durations."""

import os
import sys
import textwrap
from collections.abc import Sequence


def write_any_text() -> None:
    """Make sure that printing never fails on a character.

    Files and pipes get UTF-8, where Windows would use a code page without Greek letters. A terminal
    keeps its encoding, and so does a stream for which the user has set PYTHONIOENCODING.
    """
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            keeps_encoding = stream.isatty() or "PYTHONIOENCODING" in os.environ
            stream.reconfigure(encoding=None if keeps_encoding else "utf-8", errors="replace")


def say(text: str) -> None:
    """Print a result. A reader that has gone, such as `head`, does not stop the work."""
    try:
        print(printable(text), flush=True)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def remark(text: str) -> None:
    """Print a word on the progress, or a warning, apart from the results."""
    print(printable(text), file=sys.stderr, flush=True)


def duration(seconds: float) -> str:
    for unit, size in (("days", 86400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:.1f} {unit}"
    return f"{seconds:.1f} s"


def printable(text: str) -> str:
    """The text without control characters, so that no label can move the cursor or set colours."""
    return "".join(c if c.isprintable() or c == "\n" else "?" for c in text)


def columns(rows: Sequence[Sequence[object]], left: int = 1) -> str:
    """Aligned columns: the first `left` to the left, the others to the right."""
    from tabulate import tabulate

    texts = [[printable(str(cell)) for cell in row] for row in rows]
    sides = ["left" if i < left else "right" for i in range(len(texts[0]))]
    table = tabulate(texts, tablefmt="plain", colalign=sides, disable_numparse=True)
    return textwrap.indent(table, "  ")
