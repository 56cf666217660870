"""Files that lie beside a folder's tables, and may be another algorithm's."""

from collections.abc import Sequence
from pathlib import Path

from malsbench.errors import InputError
from malsbench.files.grid import read_grids
from malsbench.files.text import MEGABYTE
from malsbench.options import option
from malsbench.sources.formats import unread
from malsbench.sources.hints import Choices
from malsbench.sources.layouts import words
from malsbench.sources.layouts.shape import tables_in

_MOST_TRIED, _MOST_BYTES = 100, MEGABYTE  # of such files. More or larger ones are logs.
_NO_TABLES = {".png", ".jpg", ".pdf", ".eps", ".svg", ".fig", ".py", ".m", ".r", ".ipynb", ".sh"}
_DATA_SUFFIXES = {*unread.SUFFIXES, ".json", ".npy", ".npz", ".parquet", ".h5"} - {".html", ".htm"}


def titles_in(path: Path, choices: Choices) -> tuple[str, ...] | None:
    """The header of a file's first table. None if it has none."""
    try:
        grids = read_grids(path, choices.encoding, _MOST_BYTES)
        first = next((table for grid in grids for table in tables_in(grid)), None)
    except InputError:
        return None
    return tuple(map(words.bare, first.titles)) if first else None


def neighbours_to_read(
    others: Sequence[Path], tables: Sequence[Path], is_one_each: bool, choices: Choices
) -> list[Path]:
    """Those of the other files that have the header of a table beside them.

    If each table `is_one_each` for an algorithm, any other file of results is refused.
    """
    names, folders = {path.stem.lower() for path in tables}, {path.parent for path in tables}
    candidates = [
        path
        for path in others
        if path.suffix.lower() not in _NO_TABLES
        and path.name.partition(".")[0].lower() not in names  # a copy in another form
    ][:_MOST_TRIED]
    if not candidates:
        return []
    known, found = {titles_in(path, choices) for path in tables[:_MOST_TRIED]} - {None}, []
    for path in candidates:
        titles, is_beside = titles_in(path, choices), path.parent in folders
        is_data = bool(titles) or path.suffix.lower() in _DATA_SUFFIXES
        if titles in known and is_beside:
            found.append(path)
        elif is_one_each and (titles in known or (is_data and is_beside and not _is_prose(path))):
            raise InputError(
                f"{path} may be another algorithm's table. To rank it too, save it as the others "
                f"are. To leave it out, give {option('column', f'ignore={path.name}')}."
            )
    return found


def _is_prose(path: Path) -> bool:
    return path.stem.lower() in ("readme", "license", "changelog", "notes", "requirements")
