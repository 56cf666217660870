"""One spelling for each name in people's tables: F01 is f1, and de is DE."""

import re
import unicodedata

import pandas as pd

from malsbench.errors import listed
from malsbench.files.writing import as_text
from malsbench.notes import Note
from malsbench.sources.layouts import words
from malsbench.suites.registry import SUITES
from malsbench.suites.suite import function_number

_OF_A_SUITE = re.compile(r"(?i)(cec[ _'-]?(?:20)?(?:10|13)|soco)(?:[ _-]?lsgo)?[ _:.-]*(f[ _]?\d+)")


def in_one_spelling(frame: pd.DataFrame) -> tuple[pd.DataFrame, list[Note]]:
    """The observations of some tables, with their functions numbered as ours are."""
    notes, suites, functions = [], {}, {}
    for role in ("algorithm", "function"):  # as in our own errors.csv
        if quoted := {x: x[1:] for x in frame[role].unique() if x and as_text(x[1:]) == x}:
            frame[role] = frame[role].replace(quoted)
    for name in frame["function"].unique():
        if match := _OF_A_SUITE.fullmatch(name):
            suites[name] = "soco" if match[1].lower() == "soco" else f"cec20{match[1][-2:]}"
        functions[name] = plain_function(match[2] if match else name)
    for name, suite in list(suites.items())[:1]:
        notes.append(
            Note(f"{name} is taken as {functions[name]} of {SUITES[suite].title}, and so on.")
        )
    if suites:
        frame["suite"] = frame["function"].map(suites).fillna(frame["suite"])
    frame["function"] = frame["function"].map(functions)
    for source, rows in frame.groupby("source", sort=False):
        for role in ("algorithm", "function"):
            if slips := _slips(rows[role]):
                frame.loc[rows.index, role] = rows[role].replace(slips)
                taken = listed(f"{slip!r} taken as {name!r}" for slip, name in slips.items())
                notes.append(Note(f"{source}: {taken}."))
    return frame, notes


def plain_function(name: str) -> str:
    """f1 for 1 or F01. A name that is no number stays."""
    number = int(name) if re.fullmatch(r"\d{1,6}", name) else function_number(name)
    return name if number is None else f"f{number}"


def _slips(names: pd.Series) -> dict[str, str]:
    """Each name's commonest spelling, among those that differ in case, width or a last dot."""
    usual: dict[str, str] = {}
    counted = names.value_counts(sort=False).sort_values(ascending=False, kind="stable").index
    found = {
        x: usual.setdefault(unicodedata.normalize("NFKC", x).casefold().rstrip("."), x)
        for x in counted
    }
    return {name: spelling for name, spelling in found.items() if name != spelling}


def as_heading(stem: str) -> str:
    """A file's name, if all of it is a word like Std or Times. DE_best is an algorithm."""
    return stem if words.kind_of(stem) and not words.may_be_name(stem) else ""
