"""The studies and the tables that a path stands for."""

from pathlib import Path

from malsbench.errors import InputError
from malsbench.files.grid import TABLE_SUFFIXES
from malsbench.sources.tables.competition import has_competition_name
from malsbench.store.reading import MANIFEST, RUNS

_TEXT_SUFFIXES = (".md", ".markdown", ".tex", ".txt", ".dat")
_OUR_PAGES = ("report.html", "paper.html")


def find_sources(path: Path) -> list[tuple[Path, bool]]:
    """A file; or a folder's studies at any depth, and its tables. True marks a mere candidate."""
    if not path.exists():
        raise InputError(
            f"{path} does not exist. Check the path, or make results with `malsbench run`."
        )
    if not path.is_dir():
        ours = path.name in (RUNS, MANIFEST) and path.with_name(MANIFEST).exists()
        return [(path.parent if ours else path, False)]
    found = sorted(manifest.parent for manifest in path.rglob(MANIFEST))
    found += _tables_in(path, thorough=not found)
    if not found:
        raise InputError(
            f"Found no results in {path}. Make some with `malsbench run`, or name a CSV or Excel "
            "file."
        )
    return [(one, one.suffix.lower() in _TEXT_SUFFIXES) for one in found]


def _tables_in(folder: Path, thorough: bool) -> list[Path]:
    """Its spreadsheets. A thorough search that finds none tries subfolders, and then other text."""
    if (folder / MANIFEST).exists() or any((folder / page).exists() for page in _OUR_PAGES):
        return []
    inside = [path for path in sorted(folder.iterdir()) if not path.name.startswith((".", "~$"))]
    files = [path for path in inside if path.is_file()]
    found = [f for f in files if f.suffix.lower() in TABLE_SUFFIXES or has_competition_name(f)]
    if found or not thorough:
        return found
    below = [path for path in inside if path.is_dir() and not path.is_symlink()]
    found = [table for path in below for table in _tables_in(path, thorough)]
    return found or [file for file in files if file.suffix.lower() in _TEXT_SUFFIXES]
