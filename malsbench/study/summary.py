"""The error tables of a study: errors.csv, and one like the paper's Table 11 per algorithm."""

import math
import statistics
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from malsbench.files.writing import csv_text, file_stems, write_file
from malsbench.study.protocol import Row
from malsbench.study.store import StoredStudy
from malsbench.suite.table import SOLVED, function_number


class Summary(NamedTuple):
    algorithm: str
    function: str
    dim: int
    runs: int
    mean: float
    median: float
    min: float
    max: float
    std: float  # of the sample; NaN for one run


def describe_errors(errors: list[float]) -> tuple[int, float, float, float, float, float]:
    """The numbers of a Summary. They neither overflow nor depend on the order of the runs."""
    count, low, high = len(errors), min(errors), max(errors)
    scale = 2.0**-600 if max(-low, high) > 1e150 else 1.0
    mean = low if low == high else math.fsum(error * scale for error in errors) / count / scale
    squares = math.fsum((error * scale - mean * scale) ** 2 for error in errors)
    std = math.sqrt(squares / (count - 1)) / scale if count > 1 else math.nan
    return count, mean, statistics.median(errors), low, high, std


def summarise(rows: Iterable[Row]) -> list[Summary]:
    cells = defaultdict(list)
    for key, error in {row.key: row.error for row in rows}.items():
        cells[key.algorithm, key.function, key.dim].append(error if error >= SOLVED else 0.0)
    order = sorted(cells, key=lambda cell: (cell[0], function_number(cell[1]) or 0, cell[2]))
    return [Summary._make(cell + describe_errors(cells[cell])) for cell in order]


def by_dimension(summaries: list[Summary], label: str) -> tuple[list[int], dict[str, list[float]]]:
    """One algorithm's dimensions, and for each function its mean errors there."""
    means = {(s.function, s.dim): s.mean for s in summaries if s.algorithm == label}
    dims = sorted({dim for _, dim in means})
    return dims, {name: [means.get((name, dim), math.nan) for dim in dims] for name, _ in means}


def write_tables(study: StoredStudy) -> list[Summary]:
    summaries = summarise(study.rows)
    write_file(study.folder / "errors.csv", csv_text([Summary._fields, *summaries]))
    for label, stem in file_stems(dict.fromkeys(s.algorithm for s in summaries)).items():
        dims, table = by_dimension(summaries, label)
        rows = [["function", *dims], *([name, *means] for name, means in table.items())]
        write_file(study.folder / f"errors-{stem}.csv", csv_text(rows))
    return summaries
