"""The CEC competitions' NAME_function_D.txt: a row per checkpoint, and a column per run."""

import re
from collections.abc import Collection
from pathlib import Path

import numpy as np

from malsbench.errors import InputError, NoTable
from malsbench.files.grid import MAX_TABLE_BYTES
from malsbench.files.text import read_text
from malsbench.sources.formats.found import Found, run_numbers, scores
from malsbench.sources.hints import Hints

SOLVED = 1e-8  # the competitions count smaller errors as 0. Entrants also write this very number.
_ROWS_SINCE_2022 = 17  # the last has the evaluations that each run spent
_STEM = r"(.+?)(?:_|-(?=\d+-d))f?(\d{1,3})(?:_|-(?=d))(?:d[_-]?)?(\d{1,6})d?"
_PICTURES = (".png", ".jpg", ".pdf", ".eps", ".svg", ".fig")
_NO_TEXT = (*_PICTURES, ".xlsx", ".xls", ".json", ".zip", ".mat")
_NAMES = [
    re.compile(rf"{_STEM}{suffix}\.\w+", re.IGNORECASE)
    for suffix in ("()", r"[_ -](\S.*)")  # some entrants add a setting, as in Otter_1_10_np40.txt
]


def _name_parts(path: Path) -> re.Match[str] | None:
    if path.suffix.lower() in _NO_TEXT:
        return None
    return next(filter(None, (pattern.fullmatch(path.name) for pattern in _NAMES)), None)


def has_competition_name(path: Path) -> bool:
    return bool(_name_parts(path))


def may_be_of_an_entrant(path: Path) -> bool:
    """Whether a file's name has a function and a dimension, in whatever form."""
    is_picture = path.suffix.lower() in _PICTURES
    return not is_picture and len(re.findall(r"\d+", path.stem)) >= 2


def read_competition_file(path: Path) -> Found | None:
    """The runs' last errors, or None if the file is not of this kind."""
    if not (match := _name_parts(path)):
        return None
    numbers = _bare_numbers(path)
    if numbers is None:
        return None
    found = _as_runs(_last_errors(numbers, path), len(numbers))
    named = found.scores.assign(algorithm=match[1], function=f"f{int(match[2])}", dim=int(match[3]))
    return found._replace(scores=named, variant=match[4], is_named_by_file=True)


def read_bare_numbers(path: Path, names: Collection[str], hints: Hints) -> Found | None:
    """The same for a file that a pattern has matched, with the roles that its path `names`."""
    numbers = None if path.suffix.lower() in _NO_TEXT else _bare_numbers(path)
    if numbers is None:
        return None
    rows_are, is_a_list = hints.role("row"), min(numbers.shape) == 1
    if not is_a_list and (
        "function" not in names or "function" in (rows_are, hints.role("header"))
    ):
        return None  # it is a table of several functions
    if rows_are == "iteration":
        errors = numbers[-1] if is_a_list else _last_errors(numbers, path)
    elif is_a_list and "run" in names:
        errors = _last_errors(numbers.reshape(-1, 1), path)
        if len(errors) > 1:
            raise _no_curve(path)
    else:
        errors = numbers.ravel() if is_a_list and rows_are else _last_errors(numbers, path)
    found = _as_runs(errors, len(numbers))
    is_one_run = "run" in names and len(errors) == 1
    return found._replace(scores=found.scores.drop(columns="run")) if is_one_run else found


def _bare_numbers(path: Path) -> np.ndarray | None:
    """A file's rows of numbers, or None if it has anything else."""
    lines = list(filter(str.strip, read_text(path, MAX_TABLE_BYTES).split("\n")))
    if not lines:
        raise NoTable(f"{path} is empty.")
    spaced = any(re.search(r"\d,\d[^,\s;]*[\s;]+-?\d+,\d", line) for line in lines)
    decimal_commas = spaced and not any("." in line for line in lines)
    try:
        rows = [re.sub("[,;]", " ", x.replace(",", ".") if decimal_commas else x) for x in lines]
        numbers = [list(map(float, row.split())) for row in rows]
    except ValueError:
        return None
    if len({len(row) for row in numbers}) != 1 or not np.isfinite(numbers).all():
        raise InputError(f"{path} lacks some numbers. Write it again, whole.")
    return np.array(numbers)


def _as_runs(errors: np.ndarray, line: int) -> Found:
    floored = np.where(np.abs(errors) <= SOLVED, 0.0, errors)
    how = "a CEC competition's file, read at its last checkpoint, with errors up to 1e-8 taken as 0"
    return Found(scores(run=run_numbers(len(errors)), error=floored, line=line), how)


def _last_errors(table: np.ndarray, path: Path) -> np.ndarray:
    """The errors at the last checkpoint. They never rise, which shows how the table is turned."""

    def falls(errors: np.ndarray) -> bool:
        return bool((errors[1:] <= np.maximum(errors[:-1], SOLVED) * (1 + 1e-9)).all())

    if min(table.shape) == 1 and not (table.shape[1] == 1 and falls(table)):
        return table.ravel()
    for turned in (table, table.T):
        counts = turned[:, 0]
        if not (counts % 1).any() and (np.diff(counts) > 0).all():  # the evaluations so far
            turned = turned[:, 1:]
        suspect = len(turned) == _ROWS_SINCE_2022 or not falls(turned)
        if _ends_with_evaluations(turned) and falls(turned[:-1]) and suspect:
            return np.asarray(turned[-2])
        if falls(turned):
            return np.asarray(turned[-1])
    raise _no_curve(path)


def _no_curve(path: Path) -> InputError:
    return InputError(
        f"{path} is read as a competition's file, but its errors do not fall from checkpoint to "
        "checkpoint. Save the final errors with the columns algorithm, function, run and error."
    )


def _ends_with_evaluations(table: np.ndarray) -> bool:
    return bool(len(table) > 2 and not (table[-1] % 1).any() and table[-1].min() >= 1)
