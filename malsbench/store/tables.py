"""The error tables of a study: errors.csv, and one like the paper's Table 11 per algorithm."""

import math
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from malsbench.files.writing import FileInUse, csv_text, file_stems, write_file
from malsbench.numerics.summary import Summary, describe_errors
from malsbench.store.stored import StoredStudy


def summarise(study: StoredStudy) -> list[Summary]:
    """The mean, median and spread of each algorithm's errors on each function."""
    suite, cells = study.protocol.suite, defaultdict(list)
    for key, row in study.rows.items():
        cells[key.algorithm, key.function, key.dim].append(study.counted_error(row))
    position = {name: i for i, name in enumerate(suite.function_names)}
    order = sorted(cells, key=lambda cell: (cell[0], position.get(cell[1], 0), cell[2]))
    return [Summary._make(cell + describe_errors(cells[cell])) for cell in order]


def by_dimension(summaries: list[Summary], label: str) -> tuple[list[int], dict[str, list[float]]]:
    """One algorithm's dimensions, and for each function its mean errors there."""
    means = {(s.function, s.dim): s.mean for s in summaries if s.algorithm == label}
    dims = sorted({dim for _, dim in means})
    return dims, {name: [means.get((name, dim), math.nan) for dim in dims] for name, _ in means}


def write_tables(study: StoredStudy) -> tuple[list[Summary], list[Path]]:
    """Write the tables. Returns the rows of errors.csv, and the files that were in use."""
    summaries, held = summarise(study), []
    tables: dict[str, list[Sequence[object]]] = {"errors.csv": [Summary._fields, *summaries]}
    for label, stem in file_stems(dict.fromkeys(s.algorithm for s in summaries)).items():
        dims, table = by_dimension(summaries, label)
        rows = ([name, *means] for name, means in table.items())
        tables[f"errors-{stem}.csv"] = [["function", *dims], *rows]
    for name, lines in tables.items():
        try:
            write_file(study.folder / name, csv_text(lines))
        except FileInUse:
            held.append(study.folder / name)
    return summaries, held
