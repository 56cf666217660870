"""What the commands share."""

import textwrap
from collections.abc import Sequence
from itertools import zip_longest
from pathlib import Path

from malsbench.report.document import Cell, Table
from malsbench.report.names import as_shown
from malsbench.system.terminal import columns, say


def default_out(first: Path, name: str) -> Path:
    """The folder `name`, inside the first folder or pattern, or beside the first file."""
    from malsbench.sources.patterns import base_of, is_pattern

    if is_pattern(first):
        return base_of(first) / name
    return (first if first.is_dir() else first.parent) / name


def show_table(table: Table, widths: Sequence[int] = ()) -> None:
    """Print a table of the report. With `widths` for its columns, longer texts are wrapped."""
    caption, texts = as_shown(table.caption), [list(map(as_shown, table.header))]
    for row in ([_text(cell) for cell in row] for row in table.cells()):
        if widths:
            wrapped = map(textwrap.wrap, row, widths)
            texts += map(list, zip_longest(*wrapped, fillvalue=""))
        else:
            texts.append(row)
    if widths:
        caption = textwrap.fill(caption, sum(widths))
    say(f"\n{caption}\n{columns(texts, table.text_columns)}")


def _text(cell: Cell) -> str:
    aside = f"({cell.aside})" if cell.aside else ""
    return as_shown(" ".join(filter(None, [cell.text, aside, cell.sign])))
