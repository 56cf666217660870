"""The error tables of a study: errors.csv, and one like the paper's Table 11 per algorithm."""

import math
from collections import defaultdict
from collections.abc import Iterable

from malsbench.files.writing import csv_text, file_stems, write_file
from malsbench.numerics.summary import Summary, describe_errors
from malsbench.store.protocol import Row
from malsbench.store.reading import StoredStudy
from malsbench.suites.suite import function_number


def summarise(rows: Iterable[Row], solved: float | None) -> list[Summary]:
    cells = defaultdict(list)
    for key, error in {row.key: row.error for row in rows}.items():
        cells[key.algorithm, key.function, key.dim].append(
            0.0 if solved and error < solved else error
        )
    order = sorted(cells, key=lambda cell: (cell[0], function_number(cell[1]) or 0, cell[2]))
    return [Summary._make(cell + describe_errors(cells[cell])) for cell in order]


def by_dimension(summaries: list[Summary], label: str) -> tuple[list[int], dict[str, list[float]]]:
    """One algorithm's dimensions, and for each function its mean errors there."""
    means = {(s.function, s.dim): s.mean for s in summaries if s.algorithm == label}
    dims = sorted({dim for _, dim in means})
    return dims, {name: [means.get((name, dim), math.nan) for dim in dims] for name, _ in means}


def write_tables(study: StoredStudy) -> list[Summary]:
    summaries = summarise(study.rows, study.protocol.suite.solved)
    write_file(study.folder / "errors.csv", csv_text([Summary._fields, *summaries]))
    for label, stem in file_stems(dict.fromkeys(s.algorithm for s in summaries)).items():
        dims, table = by_dimension(summaries, label)
        rows = [["function", *dims], *([name, *means] for name, means in table.items())]
        write_file(study.folder / f"errors-{stem}.csv", csv_text(rows))
    return summaries
