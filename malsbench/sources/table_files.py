"""Files of tables as observations, with an account of how each was read and what was left out."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from malsbench.errors import InputError, NoTable, listed
from malsbench.files.grid import Grid, read_grids
from malsbench.notes import Account, Note, left_out
from malsbench.sources import spelling
from malsbench.sources.documents import candidates_in, chosen, with_best_headings
from malsbench.sources.formats import iohprofiler
from malsbench.sources.formats.cec_folders import read_competition_file
from malsbench.sources.formats.found import Found
from malsbench.sources.formats.niapy import read_niapy_json
from malsbench.sources.formats.unread import advice_for
from malsbench.sources.hints import Choices
from malsbench.sources.layouts.places import Placed, by_subtitle, completed
from malsbench.sources.observations import CELL, NO_DIM, UNKNOWN_IN_TABLES, Origin
from malsbench.sources.paths import TableFile
from malsbench.sources.reading import Reading

_ABSENT = {
    "dim": NO_DIM,
    "milestone": "",
    "run": "",
    "spread": math.nan,
    "rounding": 0.0,
    "variant": "",
    "suite": "",
}


def read_tables(given: Sequence[TableFile | Grid], choices: Choices) -> Reading:
    """Read files, and grids that are in memory already."""
    files, notes = _without_lesser_files([x for x in given if isinstance(x, TableFile)], choices)
    findings: dict[str, list[Found]] = {}
    parts: list[Placed] = []
    wanted: list[TableFile | Grid] = [*files, *(x for x in given if isinstance(x, Grid))]
    choices = replace(choices, is_one_of_several=len(wanted) > 1)
    for one in wanted:
        try:
            found, placed, on_others = _read_file(one, choices)
        except NoTable as fault:
            if not (isinstance(one, TableFile) and one.may_be_anything):
                raise
            found, placed, on_others = {}, [], [left_out(f"Left out a file. {fault}")]
        findings, parts, notes = findings | found, parts + placed, notes + on_others
    if not parts:
        raise NoTable(f"Cannot find a result table. {notes[-1] if notes else ''}")
    frames = [_with_all_keys(frame) for frame in completed(parts, choices.hints)]
    frame, on_jobs = iohprofiler.joined_jobs(pd.concat(frames, ignore_index=True))
    frame, on_spelling = spelling.in_one_spelling(_told_apart(frame))
    by_source = frame.groupby("source", sort=False)
    accounts = [_account(name, findings[name], rows) for name, rows in by_source]
    maximising = [
        name for name, found in findings.items() if any(x.higher_is_better for x in found)
    ]
    observations = frame.assign(
        **UNKNOWN_IN_TABLES | {"suite": frame["suite"]}, origin=Origin.TABLE
    )
    return Reading(observations, accounts, [*notes, *on_jobs, *on_spelling], {}, maximising)


def _without_lesser_files(
    files: list[TableFile], choices: Choices
) -> tuple[list[TableFile], list[Note]]:
    """Not the files that are called just `std` or `times`, if there are others."""
    headings = [spelling.as_heading(file.path.stem) for file in files]
    kept = with_best_headings(files, headings, choices.measure)
    others = [file.path for file in files if file not in kept] if len(kept) < len(files) else []
    return kept, [
        left_out(f"Left out {path}, as its name says that it has no scores.") for path in others
    ]


def _read_file(
    given: TableFile | Grid, choices: Choices
) -> tuple[dict[str, list[Found]], list[Placed], list[Note]]:
    """What was found in each of a file's sources, its scores, and the notes on the rest."""
    path = given.path
    if isinstance(given, TableFile):
        if found := _in_named_format(path):
            placed = by_subtitle(
                found.scores.assign(variant=found.scores.get("variant", found.variant)),
                str(path),
                path,
                "",
                "",
            )
            return {str(path): [found]}, placed, []
        if advice := advice_for(path):
            raise InputError(advice)
    grids = read_grids(path, choices.encoding) if isinstance(given, TableFile) else [given]
    shown = [grid for grid in grids if not grid.hidden]
    choices = replace(choices, is_one_of_several=choices.is_one_of_several or len(shown) > 1)
    candidates = candidates_in(shown, choices)
    wanted = chosen(candidates, grids[0].name if len(grids) == 1 else str(path), choices)
    findings: dict[str, list[Found]] = {}
    parts = []
    for one in wanted:
        found = one.read(choices)
        findings.setdefault(one.grid.name, []).append(found)
        parts += by_subtitle(
            found.scores.assign(variant=found.variant),
            one.grid.name,
            path,
            one.grid.sheet,
            one.caption,
        )
    numbers, with_tables = {x.number for x in wanted}, {id(x.grid) for x in candidates}
    texts = [f"{path}: left out {one}." for one in candidates if one.number not in numbers]
    for grid in (grid for grid in grids if id(grid) not in with_tables):
        why = (
            "the sheet is hidden"
            if grid.hidden
            else f"it has no numbers below line {grid.lines[0]}"
        )
        texts.append(
            f"{grid.name}: left out{f' {grid.caption[:60]!r}' * bool(grid.caption)}, as {why}."
        )
    return findings, parts, list(map(left_out, texts))


def _in_named_format(path: Path) -> Found | None:
    return (
        iohprofiler.read_iohprofiler(path) or read_niapy_json(path) or read_competition_file(path)
    )


def _with_all_keys(scores: pd.DataFrame) -> pd.DataFrame:
    scores = scores.assign(**{key: value for key, value in _ABSENT.items() if key not in scores})
    return scores.assign(count=(scores["run"] != "").map({True: 1.0, False: math.nan}))


def _told_apart(frame: pd.DataFrame) -> pd.DataFrame:
    """Entrants of one name that have the same cell get their variants, as in "DE (np40)"."""
    if frame["variant"].nunique() > 1:
        clashes = frame.groupby(CELL)["variant"].transform("nunique") > 1
        renamed = frame["algorithm"].isin(frame["algorithm"][clashes]) & (frame["variant"] != "")
        frame["algorithm"] = frame["algorithm"].mask(
            renamed, frame["algorithm"] + " (" + frame["variant"] + ")"
        )
    return frame.drop(columns="variant")


def _account(source: str, findings: list[Found], rows: pd.DataFrame) -> Account:
    """How a source was read, and how much it has."""
    counts = [(rows[role].nunique(), role) for role in ("algorithm", "function")]
    size = ", ".join(f"{count} {role}{'' if count == 1 else 's'}" for count, role in counts)
    if dims := sorted(set(rows["dim"].unique()) - {NO_DIM}):
        size += f", D = {listed(dims, 6)}"
    omissions = [text for found in findings for text in found.omissions]
    how = "; ".join(dict.fromkeys([*(found.how for found in findings), size, *omissions]))
    return Account(source, how, bool(omissions), findings[0].score_title)
