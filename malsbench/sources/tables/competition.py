"""The CEC competitions' NAME_function_D.txt: a row per checkpoint, and a column per run."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from malsbench.errors import InputError
from malsbench.files.text import MEGABYTE, read_text

_ROWS_SINCE_2022 = 17  # the last has the evaluations that each run spent
_NAME = re.compile(r"(.+?)_f?(\d{1,3})_d?(\d{1,6})d?\.(?:txt|dat|csv)", re.IGNORECASE)


def has_competition_name(path: Path) -> bool:
    return bool(_NAME.fullmatch(path.name))


def read_competition_file(path: Path) -> pd.DataFrame | None:
    """The runs' last errors, or None if the file is not of this kind."""
    if not (match := _NAME.fullmatch(path.name)):
        return None
    lines = list(filter(str.strip, read_text(path, 200 * MEGABYTE).split("\n")))
    spaced = any(re.search(r"\d,\d[^,\s;]*[\s;]+-?\d+,\d", line) for line in lines)
    decimal_commas = spaced and not any("." in line for line in lines)
    try:
        rows = [re.sub("[,;]", " ", x.replace(",", ".") if decimal_commas else x) for x in lines]
        numbers = [list(map(float, row.split())) for row in rows]
    except ValueError:
        return None
    if len({len(row) for row in numbers}) != 1 or not np.isfinite(numbers).all():
        raise InputError(f"{path} is empty, or lacks some numbers. Write it again, whole.")
    errors = _last_errors(np.array(numbers), path)
    return pd.DataFrame(
        {"algorithm": match[1], "function": f"f{int(match[2])}", "dim": int(match[3])}
        | {"milestone": "", "run": [str(i + 1) for i in range(len(errors))], "error": errors}
        | {"line": len(lines), "text": "", "section": "", "title": "", "count": 1.0}
    )


def _last_errors(table: np.ndarray, path: Path) -> np.ndarray:
    """An error never rises, which shows the checkpoints' direction, and what is no error."""

    def falls(errors: np.ndarray) -> bool:
        return bool((errors[1:] <= np.maximum(errors[:-1], 1e-8) * (1 + 1e-9)).all())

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
    raise InputError(
        f"{path} is named like a competition's file, but its errors do not fall from checkpoint to "
        "checkpoint. Save the final errors with the columns algorithm, function, run and error."
    )


def _ends_with_evaluations(table: np.ndarray) -> bool:
    return bool(len(table) > 2 and not (table[-1] % 1).any() and table[-1].min() >= 1)
