"""A study on disk: study.json says how the runs were made, and runs.csv has a line for each."""

import json
import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from malsbench.errors import InputError
from malsbench.files.grid import MAX_TABLE_BYTES, Grid, text_grid
from malsbench.files.numbers import parse_numbers
from malsbench.files.text import MEGABYTE, decode, read_bytes, read_text
from malsbench.store.protocol import Protocol, Row, RunKey
from malsbench.suites.registry import DEFAULT, SUITES

FORMAT = 2  # format 1 names no suite, and is still written for the default one
MANIFEST, RUNS = "study.json", "runs.csv"


@dataclass
class StoredStudy:
    folder: Path
    protocol: Protocol
    algorithms: dict[str, dict[str, Any]] = field(default_factory=dict)  # revision, parameters
    environments: dict[str, dict[str, str]] = field(default_factory=dict)
    rows: list[Row] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)  # of runs.csv, for the rows that were read
    extra_columns: list[str] = field(default_factory=list)  # that the user has added
    torn: bool = False  # the last line was cut short, and is not among the rows


def read_study(folder: Path) -> StoredStudy:
    study = _read_manifest(folder / MANIFEST)
    runs = folder / RUNS
    if runs.exists():
        text, encoding = decode(read_bytes(runs, 2 * MAX_TABLE_BYTES), runs)
        _read_rows(study, text_grid(text, encoding, str(runs)), text.endswith("\n"))
    return study


def _read_manifest(path: Path) -> StoredStudy:
    text = read_text(path, 20 * MEGABYTE)
    try:
        manifest = json.loads(text)
        if manifest["format"] <= FORMAT:
            algorithms = manifest["algorithms"]
            return StoredStudy(
                path.parent,
                _protocol(**manifest["protocol"]),
                {k: v | {"revision": str(v["revision"])} for k, v in algorithms.items()},
                {key: dict(entry) for key, entry in manifest["environments"].items()},
            )
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(f"{path} is damaged ({error!r}). Restore it from a copy.") from None
    raise InputError(
        f"{path} has format {manifest['format']}, and this malsbench reads up to "
        f"format {FORMAT}. Upgrade malsbench."
    )


def _protocol(suite: str = DEFAULT.name, **others: Any) -> Protocol:
    return Protocol(suite=SUITES[suite], **others)


def _read_rows(study: StoredStudy, grid: Grid, ends_cleanly: bool) -> None:
    if not grid.rows:
        return
    columns = study.protocol.columns
    header, body = [title.lower() for title in grid.rows[0]], grid.rows[1:]
    if missing := [name for name in columns if name not in header]:
        raise InputError(f"{grid.place(0)} lacks the column {missing[0]}. Restore the file.")
    label, function, *numeric, machine = positions = [header.index(name) for name in columns]
    width = max(positions) + 1
    titles = grid.rows[0] + [""] * (max(map(len, grid.rows)) - len(header))
    added = [i for i in range(len(titles)) if i not in positions]
    added = [i for i in added if any(cells[i] for cells in grid.rows if i < len(cells))]
    study.extra_columns = [titles[i] for i in added]

    def whole(cells: list[str]) -> bool:
        return len(cells) >= width and cells[machine] in study.environments

    if body and not ends_cleanly and not whole(body[-1]):
        study.torn, body = True, body[:-1]
    for i, cells in enumerate(body):
        if not whole(cells) or cells[label] not in study.algorithms:
            raise _damaged(grid, i)
    texts, count = [cells[column] for cells in body for column in numeric], len(numeric)
    numbers = parse_numbers(texts, lambda k: grid.place(k // count + 1), grid.separator)
    for i, cells in enumerate(body):
        values = numbers[i * count : (i + 1) * count]
        if not all(map(math.isfinite, values)):
            raise _damaged(grid, i)
        dim, run, error, evaluations, seconds, ls_seconds, *checkpoints = values
        key = RunKey(cells[label], cells[function], int(dim), int(run))
        measured = error, int(evaluations), seconds, ls_seconds, (*checkpoints,)
        extras = tuple(cells[k] if k < len(cells) else "" for k in added) if added else ()
        study.rows.append(Row(key, *measured, cells[machine], extras))
    study.lines = grid.lines[1 : len(body) + 1]


def _damaged(grid: Grid, index: int) -> InputError:
    return InputError(
        f"{grid.place(index + 1)} is damaged, or is not of this {MANIFEST}. "
        "Delete that line, and `malsbench run` makes its run again."
    )
