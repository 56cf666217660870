"""Which of a file's tables are read. With several, that is plain from their titles, or is asked."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple, TypeVar

from malsbench.errors import Flag, InputError, NoTable, Question, listed
from malsbench.files.grid import Grid
from malsbench.options import option
from malsbench.sources.formats.cec2013_output import read_cec2013_output
from malsbench.sources.formats.found import Found
from malsbench.sources.formats.niapy import read_niapy_sheet
from malsbench.sources.formats.platemo import read_platemo
from malsbench.sources.hints import Choices
from malsbench.sources.layouts import words
from malsbench.sources.layouts.shape import TypedTable, single_column, tables_in
from malsbench.sources.layouts.typed_tables import has_known_titles, read_table

Item = TypeVar("Item")

_MOST_LISTED, _LONGEST_CAPTION = 40, 70


class Candidate(NamedTuple):
    """One table of a file."""

    number: int  # from 1, as --table takes it
    grid: Grid
    table: TypedTable | Found  # the latter if it is in a named format

    @property
    def caption(self) -> str:
        return self.table.caption if isinstance(self.table, TypedTable) else self.grid.caption

    @property
    def heading(self) -> str:
        """All that is written above it, with the name of its sheet."""
        return ": ".join(filter(None, [self.grid.sheet, self.caption]))

    @property
    def titles(self) -> tuple[str, ...]:
        return tuple(self.table.titles if isinstance(self.table, TypedTable) else self.grid.rows[0])

    def read(self, choices: Choices) -> Found:
        if self.grid.fault:
            raise InputError(self.grid.fault)
        return read_table(self.table, choices) if isinstance(self.table, TypedTable) else self.table

    def __str__(self) -> str:
        row = self.table.span.start if isinstance(self.table, TypedTable) else 0
        heading = f" ({self.heading[:_LONGEST_CAPTION]})" if self.heading else ""
        return f"the table at line {self.grid.lines[row]}{heading}"


def candidates_in(grids: Sequence[Grid], choices: Choices) -> list[Candidate]:
    """The tables of a file's grids. Stated roles switch the named formats off."""
    found: list[Candidate] = []
    for grid in grids:
        named = None
        if not (choices.hints.are_given or grid.fault):
            named = (
                read_platemo(grid, choices) or read_cec2013_output(grid) or read_niapy_sheet(grid)
            )
        tables = [named] if named else tables_in(grid)
        for table in tables or (single_column(grid) if choices.in_path else []):
            found.append(Candidate(len(found) + 1, grid, table))
    return found


def choose_tables(candidates: Sequence[Candidate], name: str, choices: Choices) -> list[Candidate]:
    """The tables to read: the only one of results, or one for each dimension or algorithm."""
    hints = choices.hints
    if not candidates:
        raise NoTable(
            f"Cannot find a result table in {name}. It needs a header over rows of numbers."
        )
    if len(candidates) == 1:
        return list(candidates)
    if hints.tables:
        hints.has_met_tables = True
        if not 1 <= hints.tables[0] <= hints.tables[-1] <= len(candidates):
            raise InputError(
                f"{name} has the tables 1 to {len(candidates)}. Give {option('table')} some of "
                "those."
            )
        return [candidates[number - 1] for number in hints.tables]
    wanted = [x for x in candidates if hints.role(x.caption, x.grid.sheet) != "ignore"]
    results = [one for one in wanted if _is_of_results(one, choices)]
    fitting = with_best_headings(results, [one.heading for one in results], choices.measure)
    is_of_scores = not any(
        words.heading_rank(x.heading, choices.measure) > words.OTHER_STATISTIC for x in fitting
    )
    if fitting and is_of_scores and (len(fitting) == 1 or _are_a_series(fitting, choices)):
        return fitting
    raise _which(candidates, fitting or wanted, name)


def with_best_headings(items: Sequence[Item], headings: Sequence[str], measure: str) -> list[Item]:
    """Not those whose headings speak of times, ranks or deviations, if there are others."""
    ranks = [words.heading_rank(heading, measure) for heading in headings]
    return [item for item, rank in zip(items, ranks, strict=True) if rank == min(ranks)]


def _is_of_results(candidate: Candidate, choices: Choices) -> bool:
    try:
        return isinstance(candidate.table, Found) or has_known_titles(candidate.table, choices)
    except InputError:  # it is a table with a fault, which shows if it is picked
        return True


def _are_a_series(tables: Sequence[Candidate], choices: Choices) -> bool:
    """Whether the tables have one header, and their headings differ in one name or setting."""
    if len({tuple(map(words.bare, one.titles)) for one in tables}) > 1:
        return False
    headings = [one.heading for one in tables]
    for role in ("dim", "milestone", "run"):
        numbers = {words.split_setting(role, heading)[1] for heading in headings}
        if None not in numbers and len(numbers) == len(tables):
            return True
    if any(choices.hints.role(place) for place in ("title", "sheet")):
        return True
    try:
        lacks_names = not {"algorithm", "function"} <= {
            *tables[0].read(choices).scores,
            *choices.in_path,
        }
    except Question:
        raise
    except InputError:
        return False  # another of them may be the one that is wanted
    return lacks_names and len(set(headings)) == len(tables)


def _which(candidates: Sequence[Candidate], likely: Sequence[Candidate], name: str) -> Question:
    """The numbered list of a file's tables. The answers are the likely ones, alone or by header."""
    lines = [
        f"  {one.number}. {one.heading[:_LONGEST_CAPTION] or 'no caption'}: "
        f"{listed(one.titles, 5)}\n"
        for one in candidates[:_MOST_LISTED]
    ]
    by_header = defaultdict(list)
    for one in likely:
        by_header[one.titles].append(str(one.number))
    together = [",".join(numbers) for numbers in by_header.values() if len(numbers) > 1]
    alone = [str(one.number) for one in (*likely, *candidates)]
    every = ",".join(str(one.number) for one in likely)
    return Question(
        f"{name} has {len(candidates)} tables, and it is not plain which to rank. "
        f"{option('table')} picks one or several:\n{''.join(lines)}",
        [[Flag("table", numbers)] for numbers in dict.fromkeys([*together, *alone, every])],
    )
