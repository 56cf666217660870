"""What the commands share."""

from pathlib import Path

from malsbench.report.document import Table
from malsbench.report.names import as_shown
from malsbench.system.terminal import columns, say


def default_out(first: Path, name: str) -> Path:
    """The folder `name`, inside the first folder that was given, or beside the first file."""
    return (first if first.is_dir() else first.parent) / name


def show_table(table: Table, caption: str | None = None) -> None:
    """Print a table of the report, under its own caption or another."""
    rows = [[f"{c.text} ({c.aside})" if c.aside else c.text for c in row] for row in table.cells()]
    texts = [list(map(as_shown, row)) for row in (table.header, *rows)]
    say(f"\n{as_shown(caption or table.caption)}\n{columns(texts, table.text_columns)}")
