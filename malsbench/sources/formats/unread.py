"""Formats that we recognise but do not read, each with the way to convert it."""

import re
from pathlib import Path

_HEAD_BYTES = 4000
_COLUMNS = "the columns algorithm, function, run and error"
SUFFIXES = (".mat", ".html", ".htm", ".info", ".tdat", ".pkl")


def advice_for(path: Path) -> str | None:
    """A sentence that names the file's format and says how to convert it, or None."""
    try:
        with path.open("rb") as file:
            head = file.read(_HEAD_BYTES)
    except OSError:
        return None
    if head.startswith(b"MATLAB") or path.suffix.lower() == ".mat":
        return (
            f"{path} is in MATLAB's .mat format, which malsbench does not read. In MATLAB, put "
            f"the results into a table T with {_COLUMNS}, and call writetable(T, 'results.csv')."
        )
    if re.search(rb"funcId ?=|^% (f evaluations|function evaluation)", head):
        return (
            f"{path} is in COCO's format, which malsbench does not read. Load its folder with "
            f"cocopp.load, and save each run's final value as CSV, with {_COLUMNS}."
        )
    if path.suffix.lower() == ".pkl":
        return (
            f"{path} is a pickle, which could run any code, so malsbench does not read it. Export "
            f"NiaPy's results as JSON, or save them as CSV, with {_COLUMNS}."
        )
    is_html = re.search(rb"(?i)<table\b|<!doctype html", head) and not re.search(rb"\| *:?--", head)
    if is_html or path.suffix.lower() in (".html", ".htm"):
        return (
            f"{path} is HTML, which malsbench does not read. Copy its table from a browser into a "
            "spreadsheet, or use pandas.read_html, and save it as CSV."
        )
    return None
