"""Some files of tables as observations, with a line on how each was read."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from malsbench.errors import InputError, listed
from malsbench.files.grid import Grid, read_grids
from malsbench.sources.observations import NO_DIM, UNKNOWN_IN_TABLES, Origin
from malsbench.sources.tables import context, words
from malsbench.sources.tables.competition import read_competition_file
from malsbench.sources.tables.hints import Hints, NoTable
from malsbench.sources.tables.layout import NAMES
from malsbench.sources.tables.melting import ABSENT, read_block
from malsbench.sources.tables.shape import find_blocks


class Table(NamedTuple):
    """A file, or a grid that is in memory already."""

    given: Path | Grid
    optional: bool = False  # it was only found in a folder, and may hold anything


class TableReader:
    def __init__(self, hints: Hints, measure: str, notes: list[str]) -> None:
        self._hints, self._measure, self._notes = hints, measure, notes
        self._remarks: dict[str, list[str]] = defaultdict(list)  # by source

    def read(self, tables: Sequence[Table]) -> tuple[pd.DataFrame, list[str]]:
        pieces = [piece for table in tables for piece in self._pieces(table)]
        if not pieces:
            raise NoTable(f"Cannot find a result table. {self._notes[-1] if self._notes else ''}")
        frame = pd.concat(self._completed(self._wanted(pieces)), ignore_index=True)
        frame = context.without_lesser_tables(frame, self._hints, self._remark)
        sources = [
            self._described(name, rows) for name, rows in frame.groupby("source", sort=False)
        ]
        self._notes += [
            f"{name}: {remarks[-1]}."
            for name, remarks in self._remarks.items()
            if name not in set(frame["source"].unique())
        ]
        frame = frame.drop(columns=[*context.PLACES, "piece", "path", "preference"])
        return frame.assign(**UNKNOWN_IN_TABLES, origin=Origin.TABLE), sources

    def _remark(self, rows: pd.DataFrame, text: str) -> None:
        self._remarks[rows["source"].iloc[0]].append(text)

    def _described(self, source: str, rows: pd.DataFrame) -> str:
        form, *remarks = dict.fromkeys(filter(None, self._remarks[source]))
        counts = [(rows[role].nunique(), role) for role in NAMES]
        size = ", ".join(f"{count} {role}{'s' * (count != 1)}" for count, role in counts)
        if dims := sorted(set(rows["dim"].unique()) - {NO_DIM}):
            size += f", D = {listed(dims, 6)}"
        return f"{source}: {'; '.join([form, size, *remarks[:8]])}"

    def _pieces(self, table: Table) -> Iterator[pd.DataFrame]:
        """A frame for each stretch of a table that lies under one subtitle."""
        given = table.given
        if isinstance(given, Path) and (runs := read_competition_file(given)) is not None:
            self._remarks[str(given)].append("a competition's file, read at its last checkpoint")
            yield runs.assign(source=str(given), path=str(given), sheet="", file="", folder="")
            return
        found, faults = [], []
        for grid in read_grids(given) if isinstance(given, Path) else [given]:
            try:
                if self._hints.role(grid.sheet) != "ignore":
                    found += list(self._of_grid(grid))
            except InputError as fault:
                faults.append((grid, fault))
        compares = any(piece["algorithm"].nunique() > 1 for piece in found)
        for grid, error in faults:
            # A doubt may be passed over only on a sheet beside a whole comparison.
            aside = compares and words.split_setting("dim", grid.sheet)[1] is None
            empty = isinstance(error, NoTable) or context.holds_no_results(grid.sheet)
            if not (aside or (empty and (found or table.optional))):
                raise error
            self._notes.append(f"Left out {'a sheet' if grid.sheet else 'a file'}. {error}")
        yield from found

    def _of_grid(self, grid: Grid) -> Iterator[pd.DataFrame]:
        remarks, path = [grid.form], grid.path
        places = {"sheet": grid.sheet, "file": path.stem, "folder": path.absolute().parent.name}
        blocks = [b for b in find_blocks(grid) if self._hints.role(b.title) != "ignore"]
        blocks = [b for b in blocks if not context.holds_no_results(b.title)] or blocks
        for block in blocks:
            frame, said = read_block(block, self._hints, self._measure)
            remarks += said
            for role in NAMES if len(frame) else ():
                frame[role] = context.one_spelling(frame[role], remarks)
            for section, rows in frame.groupby("section", sort=False) if len(frame) else ():
                if self._hints.role(section) != "ignore":
                    yield rows.assign(source=grid.name, path=str(path), **places)
        self._remarks[grid.name] = remarks

    def _wanted(self, pieces: list[pd.DataFrame]) -> list[pd.DataFrame]:
        """Not the sheets of ranks, times or notes, unless the file has nothing else."""
        aside = [context.holds_no_results(piece["sheet"].iloc[0]) for piece in pieces]
        full = {piece["path"].iloc[0] for piece, x in zip(pieces, aside, strict=True) if not x}
        kept = []
        for piece, is_aside in zip(pieces, aside, strict=True):
            if is_aside and piece["path"].iloc[0] in full:
                self._remark(piece, "left out, as its name says that it holds no scores")
            else:
                kept.append(piece)
        return kept

    def _completed(self, pieces: list[pd.DataFrame]) -> Iterator[pd.DataFrame]:
        tables = pd.DataFrame([piece.iloc[0] for piece in pieces]).reset_index(drop=True)
        tables = tables.assign(**{role: tables[role] == absent for role, absent in ABSENT.items()})
        keys = context.complete(tables, self._hints, self._measure, self._remark)
        for i, piece in enumerate(pieces):
            found = {role: key for role, key in keys.loc[i].items() if key is not None}
            yield piece.assign(**found, piece=i, **({"count": 1.0} if "run" in found else {}))
