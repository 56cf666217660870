"""A study on disk: study.json says how the runs were made, and runs.csv has a line for each."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from operator import itemgetter
from pathlib import Path

from malsbench.errors import InputError
from malsbench.store.manifest import MANIFEST, Manifest, read_manifest
from malsbench.store.migration import FORMAT, NEW_COLUMNS, parts_of
from malsbench.store.protocol import FAILED, OK, Protocol, Row, RunKey
from malsbench.store.sheets import KeyReader, Sheet, read_sheet

RUNS = "runs.csv"


@dataclass
class StoredStudy:
    """A study as it was read from its folder."""

    folder: Path
    manifest: Manifest
    rows: dict[RunKey, Row] = field(default_factory=dict)
    lines: dict[RunKey, int] = field(default_factory=dict)  # of runs.csv, for the rows as read
    extra_columns: list[str] = field(default_factory=list)  # that the user has added
    torn: bool = False  # the last line was cut short, and is not among the rows
    is_tidy: bool = False  # runs.csv has just these rows, as we would write them

    @property
    def protocol(self) -> Protocol:
        protocol: Protocol = self.manifest.protocol
        return protocol

    def has_minimum(self, key: RunKey) -> bool:
        """Whether a run's error is measured from a known value, and is not just the value."""
        return not {(key.dim, key.function), (None, key.function)} & self._without_minimum

    @cached_property
    def _without_minimum(self) -> set[tuple[int | None, str]]:
        problems, entries = self.manifest.problems, self.protocol.suite.functions.values()
        own = {(dim, x.name) for dim in problems for x in problems[dim] if x.minimum is None}
        return {*own, *((None, x.name) for x in entries if x.dim and x.best_known is None)}


def read_study(folder: Path) -> StoredStudy:
    """Read a study of any released format."""
    manifest, its_format = read_manifest(folder / MANIFEST)
    study, parts = StoredStudy(folder, manifest), parts_of(folder / RUNS)
    for path in parts:
        sheet = read_sheet(path, study.protocol.columns)
        if its_format < FORMAT and "objective_seconds" not in sheet.header:
            _add_new_columns(sheet)
        for line, row in _rows(study, sheet):
            _take(study, row, line, path)
        has_all_once = len(parts) == 1 and len(study.rows) == len(sheet.rows)
        study.is_tidy = sheet.is_as_written and has_all_once
    return study


def _add_new_columns(sheet: Sheet) -> None:
    """Put in front the columns that an earlier format lacks. The user's namesakes are renamed."""
    own = [f"your {title}" if title.lower() in NEW_COLUMNS else title for title in sheet.header]
    sheet.header = [*NEW_COLUMNS, *own]
    sheet.rows = {line: [*NEW_COLUMNS.values(), *cells] for line, cells in sheet.rows.items()}


def _take(study: StoredStudy, row: Row, line: int, path: Path) -> None:
    """Add a row. A run counts once, and a later try takes the place of a failed one."""
    earlier = study.rows.get(row.key)
    if earlier is None or earlier.status == FAILED:
        study.rows[row.key], study.lines[row.key] = row, line
    elif row.status == OK and not math.isclose(row.error, earlier.error):
        raise InputError(
            f"{path} has {row.key} twice, in lines {study.lines[row.key]} and {line}, with "
            "different errors. Restore it from a copy, or delete both lines."
        )


def _rows(study: StoredStudy, sheet: Sheet) -> Iterator[tuple[int, Row]]:
    """Each row of a sheet, with its line."""
    key_of, places = KeyReader(study.manifest, sheet), sheet.places(study.protocol.columns)
    *measured, machine, in_objective, status = places[len(RunKey._fields) :]
    added = sorted(set(range(max(map(len, [sheet.header, *sheet.rows.values()])))) - set(places))
    added = [
        i for i in added if any(_cells(x, [i])[0] for x in [sheet.header, *sheet.rows.values()])
    ]
    study.extra_columns = study.extra_columns or list(_cells(sheet.header, added))
    number, cells_of_numbers = sheet.number, itemgetter(*measured)
    for line, cells in sheet.rows.items():
        try:
            error, evaluations, *others = numbers = list(map(number, cells_of_numbers(cells)))
            seconds, ls_seconds, *checkpoints = others
            if cells[machine] not in study.manifest.environments:
                raise ValueError(f"study.json has no environment {cells[machine]!r}")
            state = cells[status].strip().lower()
            if state not in (OK, FAILED) or any(map(math.isnan, numbers)):
                raise ValueError("it needs all its numbers, and the status ok or failed")
            times = seconds, ls_seconds
            known = number(cells[in_objective] or "nan"), state
            row = (key_of(cells), error, int(evaluations), *times, tuple(checkpoints))
            yield line, Row(*row, cells[machine], *known, _cells(cells, added))
        except (ValueError, IndexError, OverflowError) as fault:
            if line != sheet.unended:
                cause = fault if isinstance(fault, ValueError) else "a cell is missing"
                raise InputError(
                    f"{sheet.path}, line {line} is damaged: {cause}. Mend or delete that line, "
                    "and `malsbench run` makes a missing run again."
                ) from None
            study.torn = True


def _cells(row: list[str], places: list[int]) -> tuple[str, ...]:
    return tuple(row[i] if i < len(row) else "" for i in places) if places else ()
