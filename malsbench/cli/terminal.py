"""What the commands share."""

from pathlib import Path

from malsbench.report.document import Table
from malsbench.system.terminal import columns, say


def default_out(first: Path, name: str) -> Path:
    """The folder `name`, inside the first folder that was given, or beside the first file."""
    return (first if first.is_dir() else first.parent) / name


def show_table(table: Table, caption: str | None = None) -> None:
    rows = [[f"{c.text} ({c.aside})" if c.aside else c.text for c in row] for row in table.cells()]
    say(f"\n{caption or table.caption}\n{columns([table.header, *rows], table.text_columns)}")
