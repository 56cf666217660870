"""What NiaPy's Runner exports: for each algorithm and problem, each run's solution and fitness."""

import json
import math
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from malsbench.errors import InputError
from malsbench.files.grid import MAX_TABLE_BYTES, Grid
from malsbench.files.text import read_text
from malsbench.sources.formats.found import Found, run_numbers, scores

# A workbook's cell is Python's text of a list of such pairs.
_RUN = re.compile(r"\((?:array\(.*?\)|None),\s*(?:np\.float64\()?([-+\w.]+)\)+", re.DOTALL)


def read_niapy_json(path: Path) -> Found | None:
    """As in {"DE": {"Sphere": [[[0.1, 0.2], 0.05], …]}}. None if it is no JSON file."""
    if path.suffix.lower() != ".json":
        return None
    text = read_text(path, MAX_TABLE_BYTES)
    try:
        fitness = {
            (algorithm, problem): [math.inf if value is None else float(value) for _, value in runs]
            for algorithm, problems in json.loads(text).items()
            for problem, runs in problems.items()
        }
        return _found(fitness, "NiaPy's export as JSON, which keeps only ten decimals")
    except (ValueError, TypeError, AttributeError, RecursionError):
        raise InputError(
            f"{path} is JSON, but neither NiaPy's export nor IOHprofiler's. Save its results as "
            "CSV, with the columns algorithm, function, run and error."
        ) from None


def read_niapy_sheet(grid: Grid) -> Found | None:
    """A row for each problem and a column for each algorithm. None for any other grid."""
    header, *rows = grid.rows
    if (
        not rows
        or header[0]
        or len(rows[0]) < 2
        or not rows[0][1].startswith(("[(array(", "[(None"))
    ):
        return None
    fitness = {}
    for index, (problem, *cells) in enumerate(rows, 1):
        for algorithm, cell in zip(header[1:], cells, strict=False):
            if not cell.endswith(")]"):
                raise InputError(
                    f"{grid.place(index)}: the runs of {algorithm} did not fit into their cell. "
                    "Export them from NiaPy as JSON."
                )
            fitness[algorithm, problem] = list(map(float, _RUN.findall(cell)))
    return _found(fitness, "NiaPy's export as a workbook")


def _found(fitness: Mapping[tuple[str, str], Sequence[float]], how: str) -> Found:
    table = pd.concat(
        scores(algorithm=algorithm, function=problem, run=run_numbers(len(runs)), error=runs)
        for (algorithm, problem), runs in fitness.items()
    )
    return Found(table, f"{how}, read at each run's fitness")
