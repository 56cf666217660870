"""The studies and the tables that a path stands for, and the files there that are left out."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from malsbench.errors import InputError, listed
from malsbench.files.grid import MAX_TABLE_BYTES, TABLE_SUFFIXES
from malsbench.files.text import MEGABYTE
from malsbench.sources import patterns
from malsbench.sources.formats import unread
from malsbench.sources.formats.cec_folders import has_competition_name, may_be_of_an_entrant
from malsbench.sources.formats.iohprofiler import is_data_file, is_iohprofiler_file, summary_of
from malsbench.sources.patterns import Names
from malsbench.store.manifest import MANIFEST
from malsbench.store.stored import RUNS
from malsbench.system.shell import command_text

_TEXT_SUFFIXES = (".md", ".markdown", ".tex", ".txt", ".dat")  # which may hold anything
# What the folders hold that `stats`, `paper` and `bias` write. No file there is a table to read.
_OUR_OUTPUTS = ({"report.html"}, {"paper.html"}, {"bias.csv", "centred", "shifted"})
# A folder beyond these holds logs and not results. Trying them all would take minutes.
_MOST_TABLES, _MOST_TEXT_BYTES = 2000, 10 * MEGABYTE
_MOST_MATCHED = 50_000  # files of one pattern, where each run may have its own


class TableFile(NamedTuple):
    """A file that is to be read as tables."""

    path: Path
    may_be_anything: bool = False  # it was only found in a folder, and is text
    folder: Path | None = None  # that the user has named, if it was found in one
    names: Names | None = None  # that a pattern has found in its path. `folder` is that pattern.


class PathContents(NamedTuple):
    """What a path stands for."""

    studies: list[Path]
    tables: list[TableFile]
    others: list[Path]  # the folder's further files


def contents_of(path: Path) -> PathContents:
    """A file; or a folder's studies at any depth, and its tables; or what a pattern matches."""
    if patterns.is_pattern(path):
        return _matched(path)
    if not path.exists():
        raise InputError(
            f"{path} does not exist. Check the path, or make results with `malsbench run`."
        )
    if path.name in (RUNS, MANIFEST) and path.with_name(MANIFEST).exists():
        return PathContents([path.parent], [], [])
    if not path.is_dir():
        return PathContents([], [TableFile(path)], [])
    studies, files = _contents(path)
    tables = _tables_among(files, path, thorough=not studies)
    if any(map(is_iohprofiler_file, tables)):  # the runs of these have found no finite value
        tables = sorted({*tables, *filter(is_data_file, files)})
    others = sorted(set(files) - set(tables))
    if not studies and all(_is_candidate(table) for table in tables):
        for file in (file for file in others if file.suffix.lower() in unread.SUFFIXES):
            if not tables or file.suffix.lower() == ".info":
                raise InputError(unread.advice_for(file) or f"Found no results in {path}.")
    if not studies and not tables:
        raise InputError(
            f"Found no results in {path}. Make some with `malsbench run`, or name a CSV or Excel "
            "file."
        )
    _check_size(path, tables)
    if any(map(has_competition_name, tables)) and (
        odd := list(filter(may_be_of_an_entrant, others))
    ):
        raise InputError(
            f"{listed(odd, 2)} may hold an entrant's results, but cannot be read as the others. "
            "Save such files as text, as NAME_function_D.txt, or move them out of the folder."
        )
    found = [TableFile(x, _is_candidate(x) or has_competition_name(x), path) for x in tables]
    return PathContents(studies, found, others)


def _matched(pattern: Path) -> PathContents:
    """The files that a pattern matches. One that names no part stands for the paths themselves."""
    paths = [x for x in patterns.paths_like(pattern) if not _is_our_output(x.parent)]
    found = patterns.names_by_path(pattern, paths)
    if found and not any(found.values()):
        each = [contents_of(path) for path in found if not _is_our_output(path)]
        return PathContents(
            [study for one in each for study in one.studies],
            [table for one in each for table in one.tables],
            [other for one in each for other in one.others],
        )
    tables = [TableFile(x, False, pattern, names) for x, names in found.items() if x.is_file()]
    if not tables:
        raise patterns.no_match(pattern)
    if len(tables) > _MOST_MATCHED or sum(x.path.stat().st_size for x in tables) > MAX_TABLE_BYTES:
        raise InputError(
            f"{pattern} matches {len(tables)} files. The limit is {_MOST_MATCHED} files, and "
            f"{MAX_TABLE_BYTES // MEGABYTE} MB in all. Save each run's final error in one CSV file."
        )
    return PathContents([], tables, [])


def _is_our_output(folder: Path) -> bool:
    return any(all((folder / name).exists() for name in names) for names in _OUR_OUTPUTS)


def advice_on_layout(paths: Sequence[Path]) -> str:
    """How to state the layout of the first folder of tables among some paths, if there is one."""
    for folder in filter(Path.is_dir, paths):
        studies, files = _contents(folder)
        files = [x for x in files if x.suffix.lower() in (*TABLE_SUFFIXES, *_TEXT_SUFFIXES, "")]
        if len(files) > 1 and not studies:
            example, pattern = patterns.pattern_for(folder, files)
            return (
                "A pattern in place of the folder states its layout, with {algorithm}, {function}, "
                f"{{dim}}, {{run}} and *. For {example}, start from:\n"
                f"  {command_text([pattern.as_posix()])}"
            )
    return ""


def _is_candidate(path: Path) -> bool:
    return path.suffix.lower() in _TEXT_SUFFIXES and not (
        has_competition_name(path) or is_data_file(path)
    )


def _contents(top: Path) -> tuple[list[Path], list[Path]]:
    """The studies under a folder, and the files that belong neither to those nor to our reports."""
    studies, files, ours = [], [], list[Path]()
    for name, subfolders, names in os.walk(top):
        folder = Path(name)
        subfolders[:] = [x for x in subfolders if not x.startswith(".")]
        if MANIFEST in names:
            studies.append(folder)
        if MANIFEST in names or _is_our_output(folder):
            ours.append(folder)
        subfolders[:] = [x for x in subfolders if summary_of(folder / x).name not in names]
        if not any(folder.is_relative_to(one) for one in ours):
            files += [folder / x for x in names if not x.startswith((".", "~$"))]
    return sorted(studies), sorted(files)


def _tables_among(files: list[Path], folder: Path, thorough: bool) -> list[Path]:
    """A folder's spreadsheets. Without any, a thorough search tries subfolders, then text."""
    own = [file for file in files if file.parent == folder]
    found = [
        file
        for file in own
        if file.suffix.lower() in TABLE_SUFFIXES
        or has_competition_name(file)
        or is_iohprofiler_file(file)
    ]
    if any(map(has_competition_name, found)):  # some entrants have folders of their own
        return sorted({*found, *filter(has_competition_name, files)})
    if found or not thorough:
        return found
    below: dict[str, list[Path]] = {}
    for file in files:
        if file.parent != folder:
            below.setdefault(file.parts[len(folder.parts)], []).append(file)
    found = [
        x for name, inside in below.items() for x in _tables_among(inside, folder / name, True)
    ]
    exports = [file for file in own if file.suffix.lower() in (".json", ".zip")]
    return found or [file for file in own if file.suffix.lower() in _TEXT_SUFFIXES] or exports


def _check_size(folder: Path, tables: list[Path]) -> None:
    """Refuse a folder that holds logs, before any is read."""
    sizes = {path: path.stat().st_size for path in tables if path.exists()}
    text = sum(size for path, size in sizes.items() if _is_candidate(path))
    free = sum(not (has_competition_name(x) or is_iohprofiler_file(x)) for x in tables)
    too_large = len(tables) > 1 and (
        sum(sizes.values()) > MAX_TABLE_BYTES or text > _MOST_TEXT_BYTES
    )
    if too_large or free > _MOST_TABLES:
        raise InputError(
            f"{folder} has {len(tables)} files of {sum(sizes.values()) // MEGABYTE} MB that could "
            f"be tables. The limit for a folder is {_MOST_TABLES} tables and "
            f"{MAX_TABLE_BYTES // MEGABYTE} MB, or {_MOST_TEXT_BYTES // MEGABYTE} MB of plain "
            "text. If these are logs, save each run's final error in one CSV file, and name that."
        )
