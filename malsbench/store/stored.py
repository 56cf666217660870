"""A study on disk: study.json says how the runs were made, and runs.csv has a line for each."""

import json
import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from malsbench.errors import InputError
from malsbench.files.grid import MAX_TABLE_BYTES, Grid, text_grid
from malsbench.files.numbers import parse_numbers
from malsbench.files.text import MEGABYTE, decode, read_bytes, read_text
from malsbench.files.writing import unquoted
from malsbench.store.appending import existing_parts
from malsbench.store.protocol import Protocol, Row, RunKey
from malsbench.suites.own import Description, Descriptions, own_suite
from malsbench.suites.registry import DEFAULT, SUITES

FORMAT = 3
# A study has the oldest format that can describe it. Format 1 names no suite, format 2 names one,
# and format 3 knows CEC 2010 and describes a user's own suite.
_OLDER_FORMATS = {"soco": 1, "cec2013": 2}
MANIFEST, RUNS = "study.json", "runs.csv"
_BEFORE_CHECKPOINTS = 6  # numbers in a row: dim, run, error, evaluations and the two times


@dataclass
class StoredStudy:
    """A study as it was read from its folder."""

    folder: Path
    protocol: Protocol
    algorithms: dict[str, dict[str, Any]] = field(default_factory=dict)  # revision, parameters
    environments: dict[str, dict[str, str]] = field(default_factory=dict)
    rows: list[Row] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)  # of runs.csv, for the rows that were read
    extra_columns: list[str] = field(default_factory=list)  # that the user has added
    torn: bool = False  # the last line was cut short, and is not among the rows
    problems: Descriptions = field(default_factory=dict)  # of a user's own suite

    def has_minimum(self, key: RunKey) -> bool:
        """Whether a run's error is measured from a known minimum, and is not just a value."""
        return (key.dim, key.function) not in self._without_minimum

    @cached_property
    def _without_minimum(self) -> set[tuple[int, str]]:
        described = ((dim, one) for dim, some in self.problems.items() for one in some)
        return {(dim, one.name) for dim, one in described if one.minimum is None}


def manifest_of(study: StoredStudy) -> dict[str, Any]:
    """The contents of study.json."""
    suite, protocol = study.protocol.suite, study.protocol.described()
    if suite is DEFAULT:
        del protocol["suite"]
    manifest = {
        "format": _OLDER_FORMATS.get(suite.name, FORMAT),
        "protocol": protocol,
        "algorithms": study.algorithms,
        "environments": study.environments,
    }
    if suite.own:
        manifest["problems"] = {
            dim: [one._asdict() for one in described] for dim, described in study.problems.items()
        }
    return manifest


def read_study(folder: Path) -> StoredStudy:
    """Read a study of any released format."""
    study = _read_manifest(folder / MANIFEST)
    for path in existing_parts(folder / RUNS):
        text, encoding = decode(read_bytes(path, 2 * MAX_TABLE_BYTES), path)
        grid, ends_cleanly = text_grid(text, encoding, str(path)), text.endswith("\n")
        if path.name == RUNS:
            _read_rows(study, grid, ends_cleanly)
        elif ends_cleanly or len(grid.rows) > 1:
            _add_waiting_rows(study, grid, ends_cleanly)
    return study


def _add_waiting_rows(study: StoredStudy, grid: Grid, ends_cleanly: bool) -> None:
    """Add the runs that were made while runs.csv was open elsewhere, unless it has them by now."""
    waiting, known = replace(study, rows=[], lines=[]), {row.key for row in study.rows}
    _read_rows(waiting, grid, ends_cleanly)
    for row, line in zip(waiting.rows, waiting.lines, strict=True):
        if row.key not in known:
            study.rows.append(row._replace(extras=()))
            study.lines.append(line)


def _read_manifest(path: Path) -> StoredStudy:
    text = read_text(path, 20 * MEGABYTE)
    try:
        manifest = json.loads(text)
        if manifest["format"] <= FORMAT:
            algorithms = manifest["algorithms"]
            problems = {
                int(dim): [Description(**one) for one in described]
                for dim, described in manifest.get("problems", {}).items()
            }
            return StoredStudy(
                path.parent,
                _protocol(problems, **manifest["protocol"]),
                {k: v | {"revision": str(v["revision"])} for k, v in algorithms.items()},
                {key: dict(entry) for key, entry in manifest["environments"].items()},
                problems=problems,
            )
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(f"{path} is damaged ({error!r}). Restore it from a copy.") from None
    raise InputError(
        f"{path} has format {manifest['format']}, and this malsbench reads up to "
        f"format {FORMAT}. Upgrade malsbench."
    )


def _protocol(problems: Descriptions, suite: str = DEFAULT.name, **others: Any) -> Protocol:
    return Protocol(suite=own_suite(suite, problems) if problems else SUITES[suite], **others)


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
            values = _with_infinite_checkpoints(values, [cells[k] for k in numeric], grid, i)
        dim, run, error, evaluations, seconds, ls_seconds, *checkpoints = values
        key = RunKey(cells[label], unquoted(cells[function]), int(dim), int(run))
        measured = error, int(evaluations), seconds, ls_seconds, (*checkpoints,)
        extras = tuple(cells[k] if k < len(cells) else "" for k in added) if added else ()
        study.rows.append(Row(key, *measured, cells[machine], extras))
    study.lines = grid.lines[1 : len(body) + 1]


def _with_infinite_checkpoints(
    values: list[float], texts: list[str], grid: Grid, index: int
) -> list[float]:
    """A checkpoint is inf if no finite value had been found by then. Any other gap is damage."""
    for k, value in enumerate(values):
        if not math.isfinite(value) and (k < _BEFORE_CHECKPOINTS or texts[k].lower() != "inf"):
            raise _damaged(grid, index)
    return [value if math.isfinite(value) else math.inf for value in values]


def _damaged(grid: Grid, index: int) -> InputError:
    return InputError(
        f"{grid.place(index + 1)} is damaged, or is not of this {MANIFEST}. "
        "Delete that line, and `malsbench run` makes its run again."
    )
