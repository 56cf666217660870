"""The error tables of a study: errors.csv, and one like the paper's Table 11 per algorithm."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from pathlib import Path

from malsbench.files.writing import FileInUse, csv_text, file_stems, write_file
from malsbench.numerics.summary import SUMMARY_COLUMNS, Summary, describe_errors
from malsbench.store.protocol import FAILED
from malsbench.store.stored import StoredStudy


def summarise(study: StoredStudy) -> list[Summary]:
    """The mean, median and spread of each algorithm's errors on each function."""
    suite, cells = study.protocol.suite, defaultdict(list)
    for key, row in study.rows.items():
        cells[key.algorithm, key.function, key.dim].append(study.counted_error(row))
    failed = Counter(key[:3] for key, row in study.rows.items() if row.status == FAILED)
    position = {name: i for i, name in enumerate(suite.function_names)}
    order = sorted(cells, key=lambda cell: (cell[0], position.get(cell[1], 0), cell[2]))
    return [Summary._make((*cell, *describe_errors(cells[cell]), failed[cell])) for cell in order]


def by_dimension(summaries: list[Summary], label: str) -> tuple[list[int], dict[str, list[float]]]:
    """One algorithm's dimensions, and for each function its mean errors there."""
    means = {(s.function, s.dim): s.mean for s in summaries if s.algorithm == label}
    dims = sorted({dim for _, dim in means})
    return dims, {name: [means.get((name, dim), math.nan) for dim in dims] for name, _ in means}


def _table_of(summaries: list[Summary], label: str) -> list[list[object]]:
    """One algorithm's table, with a last column for its failed runs if it has any."""
    dims, means = by_dimension(summaries, label)
    failed = Counter[str]()
    for cell in summaries:
        if cell.algorithm == label:
            failed[cell.function] += cell.failed
    if not failed.total():
        return [["function", *dims], *([name, *row] for name, row in means.items())]
    rows: list[list[object]] = [[name, *row, failed[name]] for name, row in means.items()]
    return [["function", *dims, "failed"], *rows]


def write_tables(study: StoredStudy) -> tuple[list[Summary], list[Path]]:
    """Write the tables. Returns the rows of errors.csv, and the files that were in use."""
    summaries, held = summarise(study), []
    columns = Summary._fields if any(cell.failed for cell in summaries) else SUMMARY_COLUMNS
    tables: dict[str, Sequence[Sequence[object]]] = {}
    tables["errors.csv"] = [columns, *(cell[: len(columns)] for cell in summaries)]
    for label, stem in file_stems(dict.fromkeys(s.algorithm for s in summaries)).items():
        tables[f"errors-{stem}.csv"] = _table_of(summaries, label)
    for name, lines in tables.items():
        try:
            write_file(study.folder / name, csv_text(lines))
        except FileInUse:
            held.append(study.folder / name)
    return summaries, held
