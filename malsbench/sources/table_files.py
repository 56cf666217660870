"""Files of tables as observations, with an account of how each was read and what was left out."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd

from malsbench.errors import Flag, InputError, NoTable, Question, listed
from malsbench.files.grid import Grid, is_comment, read_grids
from malsbench.notes import Account, Note, left_out
from malsbench.options import option
from malsbench.sources import spelling
from malsbench.sources.documents import Candidate, candidates_in, choose_tables, with_best_headings
from malsbench.sources.formats import iohprofiler
from malsbench.sources.formats.cec_folders import read_bare_numbers, read_competition_file
from malsbench.sources.formats.found import Found
from malsbench.sources.formats.niapy import read_niapy_json
from malsbench.sources.formats.unread import advice_for
from malsbench.sources.hints import Choices
from malsbench.sources.layouts.places import Placed, by_subtitle, complete_keys
from malsbench.sources.layouts.shape import TypedTable, has_scores
from malsbench.sources.layouts.typed_tables import line_ranges
from malsbench.sources.neighbours import neighbours_to_read, titles_in
from malsbench.sources.observations import CELL, NO_DIM, UNKNOWN_IN_TABLES, SourceKind
from malsbench.sources.paths import TableFile
from malsbench.sources.patterns import base_of
from malsbench.sources.reading import Reading
from malsbench.sources.stated import with_names

_ABSENT = {"dim": NO_DIM, "milestone": "", "run": "", "spread": math.nan, "rounding": 0.0}
_MOST_COMPARED = 50  # files of a folder, among which a stray one is looked for


@dataclass
class _Findings:
    """What has been found in the files so far."""

    found: dict[str, list[Found]] = field(default_factory=dict)  # by source
    parts: list[Placed] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    named: dict[str, list[str]] = field(default_factory=dict)  # the sources in what the user named


def read_tables(
    given: Sequence[TableFile | Grid], others: Mapping[Path, list[Path]], choices: Choices
) -> Reading:
    """Read files, and grids that are in memory. `others` has each folder's further files."""
    findings = _Findings()
    files = [one for one in given if isinstance(one, TableFile)]
    further = [path for paths in others.values() for path in paths]
    ignored = choices.hints.take_ignored([*(file.path for file in files), *further])
    findings.notes += [
        left_out(f"Left out {path}, as {option('column')} says.") for path in ignored
    ]
    files = _without_lesser_files([x for x in files if x.path not in ignored], findings, choices)
    wanted: list[TableFile | Grid] = [*files, *(x for x in given if isinstance(x, Grid))]
    choices = replace(choices, is_one_of_several=len(wanted) > 1)
    for one in wanted:
        _read_or_ask(one, files, findings, choices)
    for folder, paths in others.items():
        _read_neighbours(folder, [x for x in paths if x not in ignored], files, findings, choices)
    if not given:
        return Reading(notes=findings.notes)
    if not findings.parts:
        raise NoTable(f"Cannot find a result table. {findings.notes[-1] if findings.notes else ''}")
    return _as_reading(findings, choices)


def _without_lesser_files(
    files: list[TableFile], findings: _Findings, choices: Choices
) -> list[TableFile]:
    """Not the files that are called just `std` or `times`, if there are others."""
    headings = ["" if file.names else spelling.as_heading(file.path.stem) for file in files]
    kept = with_best_headings(files, headings, choices.measure)
    for file in (file for file in files if len(kept) < len(files) and file not in kept):
        text = f"Left out {file.path}, as its name says that it has no scores."
        findings.notes.append(left_out(text))
    return kept


def _read_or_ask(
    one: TableFile | Grid, files: list[TableFile], findings: _Findings, choices: Choices
) -> None:
    """Read a file. If it raises a doubt, and is unlike its neighbours, offer to leave it out."""
    try:
        _read_file(one, findings, choices)
    except InputError as fault:
        if isinstance(fault, NoTable) and isinstance(one, TableFile) and one.may_be_anything:
            findings.notes.append(left_out(f"Left out a file. {fault}"))
            return
        if not (isinstance(one, TableFile) and not one.names and _is_stray(one, files, choices)):
            raise
        answers = fault.answers if isinstance(fault, Question) else []
        doubt = f"{fault} That file is unlike the others in its folder."
        raise Question(doubt, [[Flag("column", f"ignore={one.path.name}")], *answers]) from None


def _is_stray(file: TableFile, files: list[TableFile], choices: Choices) -> bool:
    """Whether several files of its folder share a header, and this one has another."""
    beside = [x.path for x in files if file.folder and x.folder == file.folder][:_MOST_COMPARED]
    headers = Counter(titles_in(path, choices) for path in beside)
    for usual, count in headers.most_common(1):
        return count > 1 and usual is not None and usual != titles_in(file.path, choices)
    return False


def _read_neighbours(
    folder: Path, paths: list[Path], files: list[TableFile], findings: _Findings, choices: Choices
) -> None:
    """Read those of a folder's further files that are like its tables, and name the rest."""
    tables = [file.path for file in files if file.folder == folder]
    in_folder = set(tables)
    parts = [part for part in findings.parts if part.path in in_folder]
    is_one_each = bool(parts) and all("algorithm" not in part.scores for part in parts)
    alike = neighbours_to_read(paths, tables, is_one_each, choices) if tables else []
    for path in alike:
        _read_file(TableFile(path, folder=folder), findings, choices)
    if rest := [path.relative_to(folder) for path in paths if path not in alike]:
        text = f"Left out of {folder}: {listed(rest, 30)}. To read such a file too, name it."
        findings.notes.append(left_out(text))


def _read_file(given: TableFile | Grid, findings: _Findings, choices: Choices) -> None:
    """Add a file's tables to the findings, with notes on the rest of it."""
    path = given.path
    named = str(given.folder or path) if isinstance(given, TableFile) else given.name
    names = (given.names if isinstance(given, TableFile) else None) or {}
    unnamed = base_of(Path(named)).resolve().name if names else ""
    choices = replace(choices, in_path=frozenset(names))

    def add(found: Found, source: str, sheet: str = "", caption: str = "") -> None:
        scores = found.scores.assign(variant=found.scores.get("variant", found.variant))
        scores = with_names(scores, names, source)
        findings.found.setdefault(source, []).append(found)
        findings.named.setdefault(named, []).append(source)
        findings.parts += by_subtitle(scores, source, path, sheet, caption, unnamed)

    if isinstance(given, TableFile):
        if found := _in_named_format(path, choices):
            add(found, str(path))
            return
        if advice := advice_for(path):
            raise InputError(advice)
    grids = read_grids(path, choices.encoding) if isinstance(given, TableFile) else [given]
    shown = [grid for grid in grids if not grid.hidden]
    choices = replace(choices, is_one_of_several=choices.is_one_of_several or len(shown) > 1)
    candidates = candidates_in(shown, choices)
    if not candidates and (fault := next((grid.fault for grid in shown if grid.fault), None)):
        raise InputError(fault)
    wanted = choose_tables(candidates, grids[0].name if len(grids) == 1 else str(path), choices)
    for one in wanted:
        add(one.read(choices), one.grid.name, one.grid.sheet, one.caption)
    numbers = {one.number for one in wanted}
    texts = [f"{path}: left out {one}." for one in candidates if one.number not in numbers]
    texts += filter(None, (_on_the_rest(grid, candidates) for grid in grids))
    findings.notes += map(left_out, texts)


def _in_named_format(path: Path, choices: Choices) -> Found | None:
    if found := iohprofiler.read_iohprofiler(path) or read_niapy_json(path):
        return found
    if choices.in_path:
        return read_bare_numbers(path, choices.in_path, choices.hints)
    return read_competition_file(path)


def _on_the_rest(grid: Grid, candidates: Sequence[Candidate]) -> str:
    """A note on a grid that has no table, or on its lines with scores that are in none."""
    tables = [one.table for one in candidates if one.grid is grid]
    if not tables and grid.fault:
        return f"Left out a table. {grid.fault}"
    if not tables:
        what = f" {grid.caption[:60]!r}" if grid.caption else ""
        why = (
            "the sheet is hidden"
            if grid.hidden
            else f"it has no numbers below line {grid.lines[0]}"
        )
        return f"{grid.name}: left out{what}, as {why}."
    is_outside = np.ones(len(grid.rows), bool)
    for table in tables:
        span = table.span if isinstance(table, TypedTable) else range(len(grid.rows))
        is_outside[span.start : span.stop] = False
    rows = {i: grid.rows[i] for i in np.flatnonzero(is_outside)}
    lines = [grid.lines[i] for i, row in rows.items() if has_scores(row) and not is_comment(row)]
    if not lines:
        return ""
    return f"{grid.name}: skipped line {line_ranges(np.array(lines))}, which is in no table."


def _as_reading(findings: _Findings, choices: Choices) -> Reading:
    frames = [_with_all_keys(x, choices) for x in complete_keys(findings.parts, choices.hints)]
    frame, on_jobs = iohprofiler.joined_jobs(pd.concat(frames, ignore_index=True))
    frame, on_spelling = spelling.in_one_spelling(_told_apart(_named_by_folders(frame, findings)))
    unknown = {key: value for key, value in UNKNOWN_IN_TABLES.items() if key not in frame}
    whys = ((source, one.why_higher) for source, found in findings.found.items() for one in found)
    return Reading(
        observations=frame.assign(**unknown, origin=SourceKind.TABLE),
        sources=_accounts(findings, frame),
        notes=[*findings.notes, *on_jobs, *on_spelling],
        maximising={source: why for source, why in whys if why},
    )


def _with_all_keys(scores: pd.DataFrame, choices: Choices) -> pd.DataFrame:
    """The scores with every column. Only --suite gives a table a suite, and its floor."""
    suite = choices.suite
    absent = _ABSENT | {
        "suite": suite.name if suite else "",
        "solved": (suite and suite.solved) or 0.0,
    }
    scores = scores.assign(**{key: value for key, value in absent.items() if key not in scores})
    return scores.assign(count=(scores["run"] != "").map({True: 1.0, False: math.nan}))


def _named_by_folders(frame: pd.DataFrame, findings: _Findings) -> pd.DataFrame:
    """If the files of a competition all have one entrant's name, their folders tell them apart."""
    if not all(one.is_named_by_file for found in findings.found.values() for one in found):
        return frame
    if frame["algorithm"].nunique() > 1 or not frame.duplicated([*CELL, "run", "variant"]).any():
        return frame
    folders = {source: Path(source).absolute().parent.parts for source in findings.found}
    for level, names in enumerate(zip(*folders.values(), strict=False)):
        if len(set(names)) > 1:
            return frame.assign(algorithm=frame["source"].map(lambda x, i=level: folders[x][i]))
    return frame


def _told_apart(frame: pd.DataFrame) -> pd.DataFrame:
    """Entrants of one name that have the same cell get their variants, as in "DE (np40)"."""
    if frame["variant"].nunique() > 1:
        clashes = frame.groupby(CELL)["variant"].transform("nunique") > 1
        renamed = frame["algorithm"].isin(frame["algorithm"][clashes]) & (frame["variant"] != "")
        frame["algorithm"] = frame["algorithm"].mask(
            renamed, frame["algorithm"] + " (" + frame["variant"] + ")"
        )
    return frame.drop(columns="variant")


def _accounts(findings: _Findings, frame: pd.DataFrame) -> list[Account]:
    """How each source was read, and the totals of each path that the user has named."""
    accounts = []
    for name, sources in findings.named.items():
        sources = list(dict.fromkeys(sources))
        own = [_account(source, findings.found[source]) for source in sources]
        totals = _totals(frame[frame["source"].isin(sources)])
        if sources == [name]:
            accounts.append(replace(own[0], how=f"{totals}; {own[0].how}", tables=(name,)))
        else:
            how = f"{totals}, in {_counted(len(sources), 'table')}"
            accounts += [*own, Account(name, how, tables=tuple(sources))]
    return accounts


def _account(source: str, found: list[Found]) -> Account:
    omissions = [text for one in found for text in one.omissions]
    how = "; ".join(dict.fromkeys([*(one.how for one in found), *omissions]))
    return Account(source, how, bool(omissions), found[0].score_title)


def _totals(rows: pd.DataFrame) -> str:
    """As in "3 algorithms, 20 functions, D = 10 and 30, 5 runs each"."""
    parts = [_counted(rows[role].nunique(), role) for role in ("algorithm", "function")]
    if dims := sorted(set(rows["dim"].unique()) - {NO_DIM}):
        parts.append(f"D = {listed(dims, 6)}")
    if len(runs := rows[rows["run"] != ""].groupby(CELL).size()):
        fewest = f"{runs.min()} to " if runs.min() < runs.max() else ""
        parts.append(f"{fewest}{_counted(runs.max(), 'run')} each")
    return ", ".join(parts)


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"
