"""Files of tables as observations, with a line on how each was read and on what was left out."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from malsbench.errors import InputError, NoTable, listed
from malsbench.files.grid import Grid, read_grids
from malsbench.sources.formats.cec2013_output import read_cec2013_output
from malsbench.sources.formats.cec_folders import read_competition_file
from malsbench.sources.formats.found import Found
from malsbench.sources.formats.iohprofiler import read_iohprofiler
from malsbench.sources.formats.platemo import read_platemo
from malsbench.sources.formats.unread import advice_for
from malsbench.sources.hints import Hints
from malsbench.sources.observations import CELL, NO_DIM, UNKNOWN_IN_TABLES, Origin
from malsbench.sources.tables import context, words
from malsbench.sources.tables.layout import NAMES
from malsbench.sources.tables.melting import ABSENT, read_block
from malsbench.sources.tables.shape import Block, find_blocks

_MOST_RANGES = 30  # of skipped lines that are listed


class Table(NamedTuple):
    """A file, or a grid that is in memory already."""

    given: Path | Grid
    optional: bool = False  # it was only found in a folder, and may hold anything


class TableReader:
    """Tries the named formats on each file, and then the free-form reader.

    A piece is a frame of the scores in one stretch of a table, which lies under one subtitle.
    """

    def __init__(self, hints: Hints, measure: str, encoding: str | None, notes: list[str]) -> None:
        self._hints, self._measure, self._encoding, self._notes = hints, measure, encoding, notes
        self._remarks: dict[str, list[str]] = defaultdict(list)  # by source
        self._exact: list[pd.DataFrame] = []
        self.maximising: list[str] = []  # the sources which say that higher is better

    def read(self, tables: Sequence[Table]) -> tuple[pd.DataFrame, list[str]]:
        """The scores of all the tables, and a line for each source."""
        pieces = [piece for table in tables for piece in self._pieces(table)]
        frames = [_told_apart(pd.concat(self._exact, ignore_index=True))] if self._exact else []
        if pieces:
            frame = pd.concat(self._completed(self._wanted(pieces)), ignore_index=True)
            frame = context.without_lesser_tables(frame, self._remark)
            frames.append(frame.drop(columns=[*context.PLACES, *context.BOOKKEEPING]))
        if not frames:
            raise NoTable(f"Cannot find a result table. {self._notes[-1] if self._notes else ''}")
        frame = pd.concat(frames, ignore_index=True) if len(frames) > 1 else frames[0]
        by_source = frame.groupby("source", sort=False)
        sources = {name: self._described(name, rows) for name, rows in by_source}
        for name, remarks in self._remarks.items():
            if name not in sources:
                self._notes.append(f"{name}: {remarks[-1]}.")
        return frame.assign(**UNKNOWN_IN_TABLES, origin=Origin.TABLE), list(sources.values())

    def _remark(self, rows: pd.DataFrame, text: str) -> None:
        self._remarks[rows["source"].iloc[0]].append(text)

    def _described(self, source: str, rows: pd.DataFrame) -> str:
        form, *remarks = dict.fromkeys(filter(None, self._remarks[source]))
        counts = [(rows[role].nunique(), role) for role in NAMES]
        size = ", ".join(f"{count} {role}{'' if count == 1 else 's'}" for count, role in counts)
        if dims := sorted(set(rows["dim"].unique()) - {NO_DIM}):
            size += f", D = {listed(dims, 6)}"
        return f"{source}: {'; '.join([form, size, *remarks])}"

    def _took(self, found: Found | None, source: str) -> bool:
        """Keep what the reader of a named format has found, if it has."""
        if found is None:
            return False
        self._remarks[source].append(found.how)
        self._exact.append(found.scores.assign(source=source, variant=found.variant))
        if found.higher_is_better:
            self.maximising.append(source)
        return True

    def _pieces(self, table: Table) -> list[pd.DataFrame]:
        given = table.given
        if isinstance(given, Path):
            if self._took(read_iohprofiler(given) or read_competition_file(given), str(given)):
                return []
            if advice := advice_for(given):
                raise InputError(advice)
        try:
            grids = read_grids(given, self._encoding) if isinstance(given, Path) else [given]
        except NoTable as fault:
            if not table.optional:
                raise
            self._notes.append(f"Left out a file. {fault}")
            return []
        found, faults = [], []
        for grid in grids:
            try:
                found += self._of_grid(grid)
            except InputError as fault:
                faults.append((grid, fault))
        compares = any(piece["algorithm"].nunique() > 1 for piece in found)
        for grid, error in faults:
            # A doubt may be passed over only on a sheet beside a whole comparison.
            aside = compares and words.split_setting("dim", grid.sheet)[1] is None
            empty = isinstance(error, NoTable) or context.holds_no_results(grid.sheet)
            if not (aside or (empty and (found or self._exact or table.optional))):
                raise error
            self._notes.append(f"Left out {'a sheet' if grid.sheet else 'a file'}. {error}")
        return found

    def _of_grid(self, grid: Grid) -> list[pd.DataFrame]:
        if grid.hidden or self._hints.role(grid.sheet) == "ignore":
            why = "the sheet is hidden" if grid.hidden else "--column says so"
            self._remarks[grid.name] = [f"left out, as {why}"]
            return []
        if not self._hints.are_given and self._took(
            read_platemo(grid) or read_cec2013_output(grid), grid.name
        ):
            return []
        remarks, path, pieces, used = [grid.form], grid.path, [], list[np.ndarray]()
        places = {"sheet": grid.sheet, "file": path.stem, "folder": path.absolute().parent.name}
        for block in self._blocks(grid, remarks):
            frame, said = read_block(block, self._hints, self._measure)
            remarks += said
            if frame.empty:
                continue
            for role in NAMES:
                frame[role] = context.one_spelling(frame[role], remarks)
            for section, rows in frame.groupby("section", sort=False):
                if self._hints.role(section) != "ignore":
                    pieces.append(rows.assign(source=grid.name, path=str(path), **places))
                    used += [rows["line"].unique(), np.array(block.header_lines)]
        self._remarks[grid.name] = [*remarks, _skipped_lines(grid, used)]
        return pieces

    def _blocks(self, grid: Grid, remarks: list[str]) -> list[Block]:
        """The tables of a grid that belong together. Each other one gets a remark."""
        every = find_blocks(grid)
        kept = [block for block in every if self._hints.role(block.title) != "ignore"]
        kept = [block for block in kept if not context.holds_no_results(block.title)] or kept
        kept = [block for block in kept if block.belongs_with(kept[0])]
        for block in every:
            if not any(block is one for one in kept):
                title = f" ({block.title[:60]})" if block.title else ""
                remarks.append(f"left out the table at line {block.header_lines[0]}{title}")
        return kept

    def _wanted(self, pieces: list[pd.DataFrame]) -> list[pd.DataFrame]:
        """Not the sheets and tables of ranks, times or notes, unless there is nothing else."""
        firsts = [piece.iloc[0] for piece in pieces]
        named_aside = [context.holds_no_results(first["sheet"]) for first in firsts]
        full = {
            first["path"] for first, aside in zip(firsts, named_aside, strict=True) if not aside
        }
        has_scores, kept = not all(first["aside"] for first in firsts), []
        for piece, first, aside in zip(pieces, firsts, named_aside, strict=True):
            if aside and first["path"] in full:
                self._remark(piece, "left out, as its name says that it holds no scores")
            elif first["aside"] and has_scores:
                self._remark(
                    piece, f"left out the times, ranks or counts from line {first['line']}"
                )
            else:
                kept.append(piece)
        return kept

    def _completed(self, pieces: list[pd.DataFrame]) -> Iterator[pd.DataFrame]:
        """The pieces, with the keys that they lack taken from their surroundings."""
        tables = pd.DataFrame([piece.iloc[0] for piece in pieces]).reset_index(drop=True)
        tables = tables.assign(**{role: tables[role] == absent for role, absent in ABSENT.items()})
        keys = context.complete(tables, self._hints, self._measure, self._remark)
        for i, piece in enumerate(pieces):
            found = {role: key for role, key in keys.loc[i].items() if key is not None}
            yield piece.assign(**found, piece=i, **({"count": 1.0} if "run" in found else {}))


def _told_apart(frame: pd.DataFrame) -> pd.DataFrame:
    """Entrants of one name that have the same cell get their variants, as in "DE (np40)"."""
    clashes = frame.groupby(CELL)["variant"].transform("nunique") > 1
    renamed = frame["algorithm"].isin(frame["algorithm"][clashes]) & (frame["variant"] != "")
    labels = frame["algorithm"].mask(renamed, frame["algorithm"] + " (" + frame["variant"] + ")")
    return frame.assign(algorithm=labels).drop(columns="variant")


def _skipped_lines(grid: Grid, used: list[np.ndarray]) -> str:
    """As in "skipped line 1, 7-9": the lines that gave neither a header nor a score."""
    is_skipped = np.zeros(max(grid.lines) + 2, bool)
    is_skipped[grid.lines] = True
    for lines in used:
        is_skipped[lines] = False
    edges = np.flatnonzero(np.diff(is_skipped)).reshape(-1, 2)
    ranges = [f"{a + 1}" if a + 1 == b else f"{a + 1}-{b}" for a, b in edges[:_MOST_RANGES]]
    if len(edges) > _MOST_RANGES:
        ranges.append(f"and more, {is_skipped.sum()} in all")
    return f"skipped line {', '.join(ranges)}" if ranges else ""
