"""What a run leaves beside its row: its curve, its best point, its logged numbers and its groups.

They are written before the row, and count only once the row is there. Lines are removed only when
their run is about to be made, or has moved to another label.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from malsbench.files.writing import AsTyped, csv_text
from malsbench.store.protocol import RunKey
from malsbench.store.sheets import KeyReader, Sheet, has_sheet, read_sheets, write_sheet
from malsbench.store.stored import StoredStudy

_TEXT_COLUMN = "name"  # any other column after the key holds numbers


class Attachment(NamedTuple):
    """A file whose lines start with the key of a run."""

    file_name: str
    values: tuple[str, ...]  # the columns after the key

    @property
    def columns(self) -> tuple[str, ...]:
        return *RunKey._fields, *self.values

    def exists_in(self, study: StoredStudy) -> bool:
        return has_sheet(study.folder / self.file_name)

    def by_run(self, study: StoredStudy) -> dict[RunKey, list[list[str]]]:
        """The values on each run's lines."""
        found: dict[RunKey, list[list[str]]] = {}
        for key, cells in self._lines(study, self._sheets(study)):
            if key:
                found.setdefault(key, []).append(cells[len(key) :])
        return found

    def revise(
        self, study: StoredStudy, dropped: Collection[RunKey], copied: Mapping[RunKey, RunKey]
    ) -> None:
        """Drop the lines of some runs, copy some to new keys, and leave the file fit for more."""
        sheets = self._sheets(study)
        lines = list(self._lines(study, sheets))
        kept = [(key, cells) for key, cells in lines if key not in dropped]
        kept += [(copied[key], cells) for key, cells in lines if key and key in copied]
        if kept != lines or not all(sheet.is_as_written for sheet in sheets):
            rows = ([*(key or ()), *map(AsTyped, cells[len(key or ()) :])] for key, cells in kept)
            write_sheet(study.folder / self.file_name, csv_text([self.columns, *rows]))

    def _sheets(self, study: StoredStudy) -> list[Sheet]:
        return read_sheets(study.folder / self.file_name, self.columns)

    def _lines(
        self, study: StoredStudy, sheets: Sequence[Sheet]
    ) -> Iterator[tuple[RunKey | None, list[str]]]:
        """Each whole line's key, or None if it is not of this study, and its cells in our form."""
        for sheet in sheets:
            key_of, places = KeyReader(study.manifest, sheet), sheet.places(self.columns)
            keys: dict[tuple[str, ...], RunKey] = {}  # most lines repeat the key before them
            for line, row in sheet.rows.items():
                if line == sheet.unended:
                    continue
                cells = [row[i] if i < len(row) else "" for i in places]
                if sheet.separator != ",":
                    for i, name in enumerate(self.values, len(RunKey._fields)):
                        cells[i] = cells[i] if name == _TEXT_COLUMN else cells[i].replace(",", ".")
                if (start := tuple(cells[: len(RunKey._fields)])) not in keys:
                    with suppress(ValueError, IndexError):
                        keys[start] = key_of(row)
                yield keys.get(start), cells


CURVES = Attachment("curves.csv", ("evaluations", "error"))
POINTS = Attachment("points.csv", ("x",))  # the coordinates, with spaces between them
LOGS = Attachment("logs.csv", ("evaluations", "name", "value"))
GROUPS = Attachment("groups.csv", ("evaluations", "variables", "found", "true"))
ATTACHMENTS = CURVES, POINTS, LOGS, GROUPS
