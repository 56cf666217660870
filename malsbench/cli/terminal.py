"""What the commands share: plain tables and durations for the terminal."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path

import click

from malsbench.report.document import Table


def default_out(first: Path, name: str) -> Path:
    return (first if first.is_dir() else first.parent) / name


def say(text: str) -> None:
    """A reader that has gone, such as `head`, must not stop the work."""
    try:
        click.echo(printable(text))
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def show_table(table: Table, caption: str | None = None) -> None:
    rows = [[f"{c.text} ({c.aside})" if c.aside else c.text for c in row] for row in table.cells()]
    say(f"\n{caption or table.caption}\n{columns([table.header, *rows], table.text_columns)}")


def duration(seconds: float) -> str:
    for unit, size in (("days", 86400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:.1f} {unit}"
    return f"{seconds:.1f} s"


def printable(text: str) -> str:
    """A label cannot move the cursor or change colours."""
    return "".join(c if c.isprintable() or c == "\n" else "?" for c in text)


def columns(rows: Sequence[Sequence[object]], left: int = 1) -> str:
    """Aligned columns: the first `left` to the left, the others to the right."""
    texts = [[printable(str(cell)) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*texts, strict=True)]
    lines = (
        "  ".join(c.ljust(widths[i]) if i < left else c.rjust(widths[i]) for i, c in enumerate(row))
        for row in texts
    )
    return "\n".join("  " + line.rstrip() for line in lines)
