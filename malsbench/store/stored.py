"""A study on disk: study.json says how the runs were made, and runs.csv has a line for each."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from operator import itemgetter
from pathlib import Path

import msgspec

from malsbench.errors import InputError
from malsbench.numerics.summary import is_solved
from malsbench.store.manifest import MANIFEST, Manifest, read_manifest
from malsbench.store.migration import SHARED_NOISE, SPARSE_CURVES, migrated_runs
from malsbench.store.protocol import FAILED, OK, Protocol, Row, RunKey
from malsbench.store.sheets import KeyReader, Sheet, read_sheets
from malsbench.suites.own import Description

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

    def set_suites_files(self, digests: dict[str, str]) -> None:
        """Say which further files the user's suite has read."""
        assert self.protocol.contents is not None
        contents = msgspec.structs.replace(self.protocol.contents, read=digests)
        self.manifest.protocol = replace(self.protocol, contents=contents)

    def has_minimum(self, key: RunKey) -> bool:
        """Whether a run's error is measured from a known value, and is not just the value."""
        return not {(key.dim, key.function), (None, key.function)} & self._without_minimum

    def description_of(self, key: RunKey) -> Description | None:
        """What study.json says of a run's function, if that is the user's own."""
        described = self.manifest.problems.get(key.dim, ())
        return next((one for one in described if one.name == key.function), None)

    def is_noisy(self, key: RunKey) -> bool:
        description = self.description_of(key)
        return description is not None and description.noisy

    def can_be_repeated(self, row: Row) -> bool:
        """Whether the same algorithm would make the same run again today."""
        has_own_noise = SHARED_NOISE not in self.manifest.environments[row.environment]
        is_same_function = row.key.function not in self.manifest.redefined
        return (
            row.status == OK and is_same_function and (has_own_noise or not self.is_noisy(row.key))
        )

    def counted_error(self, row: Row) -> float:
        """A run's error as the tables count it, which is 0 if the run has solved its function."""
        solved = is_solved(row.error, self.protocol.solved) and self.has_minimum(row.key)
        return 0.0 if solved else row.error

    @cached_property
    def _without_minimum(self) -> set[tuple[int | None, str]]:
        problems, suite = self.manifest.problems, self.protocol.suite
        own = {(dim, x.name) for dim in problems for x in problems[dim] if x.minimum is None}
        numbers = [
            n for n, entry in suite.functions.items() if entry.dim and entry.best_known is None
        ]
        return {*own, *((None, suite.label(number)) for number in numbers)}


def studies_in(folder: Path) -> list[Path]:
    """The folders with a study, in this one and below it. Hidden ones are left out."""
    found = sorted(path.parent for path in folder.rglob(MANIFEST))
    return [
        x for x in found if not any(name.startswith(".") for name in x.relative_to(folder).parts)
    ]


def check_is_study(folder: Path) -> None:
    if not (folder / MANIFEST).exists():
        raise InputError(f"{folder} is no study. Name the folder that has its {MANIFEST}.")


def read_study(folder: Path) -> StoredStudy:
    """Read a study of any released format."""
    manifest, its_format = read_manifest(folder / MANIFEST)
    study = StoredStudy(folder, manifest)
    for sheet in read_sheets(folder / RUNS, study.protocol.columns):
        sheet.header, sheet.rows = migrated_runs(
            sheet.header, sheet.rows, its_format, study.protocol.suite
        )
        for line, row in _rows(study, sheet):
            _take(study, row, line, sheet.path)
        study.is_tidy = sheet.is_as_written and len(study.rows) == len(sheet.rows)
    if manifest.redefined:
        functions = {key.function for key in study.rows}
        manifest.redefined = [name for name in manifest.redefined if name in functions]
    return study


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
    read_row = _RowReader(study.manifest, sheet)
    study.extra_columns = study.extra_columns or list(read_row.extras(sheet.header))
    for line, cells in sheet.rows.items():
        try:
            yield line, read_row(cells)
        except (ValueError, IndexError, OverflowError) as fault:
            if line != sheet.unended:
                cause = fault if isinstance(fault, ValueError) else "a cell is missing"
                raise InputError(
                    f"{sheet.path}, line {line} is damaged: {cause}. Mend or delete that line, "
                    "and `malsbench run` makes a missing run again."
                ) from None
            study.torn = True


class _RowReader:
    """Makes a Row of the cells of one line. It raises ValueError or IndexError for wrong ones."""

    def __init__(self, manifest: Manifest, sheet: Sheet) -> None:
        self._environments, self._number = manifest.environments, sheet.number
        self._key_of = KeyReader(manifest, sheet)
        places = sheet.places(manifest.protocol.columns)
        *measured, self._machine, self._in_objective, self._status = places[len(RunKey._fields) :]
        self._measured_cells = itemgetter(*measured)
        lines = [sheet.header, *sheet.rows.values()]
        others = (i for i in range(max(map(len, lines))) if i not in places)
        self._added = [i for i in others if any(i < len(line) and line[i] for line in lines)]

    def extras(self, cells: list[str]) -> tuple[str, ...]:
        """The cells in the columns that the user has added."""
        return tuple([cells[i] if i < len(cells) else "" for i in self._added])

    def __call__(self, cells: list[str]) -> Row:
        numbers = [self._number(cell or "nan") for cell in self._measured_cells(cells)]
        error, evaluations, seconds, ls_seconds, *checkpoints = numbers
        machine, status = cells[self._machine], cells[self._status].strip().lower()
        if machine not in self._environments:
            raise ValueError(f"study.json has no environment {machine!r}")
        may_lack_checkpoints = SPARSE_CURVES in self._environments[machine]
        needed = numbers[: -len(checkpoints)] if may_lack_checkpoints else numbers
        if status not in (OK, FAILED) or any(map(math.isnan, needed)):
            raise ValueError("it needs all its numbers, and the status ok or failed")
        return Row(
            key=self._key_of(cells),
            error=error,
            evaluations=int(evaluations),
            seconds=seconds,
            ls_seconds=ls_seconds,
            checkpoints=tuple(checkpoints),
            environment=machine,
            objective_seconds=self._number(cells[self._in_objective] or "nan"),
            status=status,
            extras=self.extras(cells),
        )
