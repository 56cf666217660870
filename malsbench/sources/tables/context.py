"""What a table's surroundings say: its subtitles, its title, its sheet, its file and its folder."""

import re
import unicodedata
from collections.abc import Callable
from pathlib import Path

import pandas as pd

from malsbench.errors import InputError
from malsbench.files.numbers import whole_number
from malsbench.sources.hints import Hints, question
from malsbench.sources.observations import CELL, NO_DIM
from malsbench.sources.tables import words
from malsbench.sources.tables.headers import USUAL_DIMS
from malsbench.sources.tables.layout import NAMES
from malsbench.sources.tables.melting import key_of
from malsbench.sources.tables.words import Kind

PLACES = ("section", "title", "sheet", "file", "folder")  # from the nearest
BOOKKEEPING = ("piece", "path", "preference", "aside")  # columns that only the reading needs
_SETTINGS = {"dim": NO_DIM, "milestone": "", "run": ""}
_NO_RESULTS = {"notes", "readme", "settings", "parameters", "params", "config", "info", "summary"}
Remark = Callable[[pd.DataFrame, str], None]  # on the tables that these rows are from


def complete(tables: pd.DataFrame, hints: Hints, measure: str, remark: Remark) -> pd.DataFrame:
    """A row for each piece of a table, with the keys that its surroundings give.

    `tables` has the PLACES of each piece, its `path`, and True under each role that it lacks.
    """
    keys = pd.DataFrame(dict.fromkeys((*NAMES, *_SETTINGS)), tables.index, dtype=object)
    left = tables[list(PLACES)].copy()  # what the texts say beyond the keys taken from them
    for place in PLACES:
        stated = hints.role({"section": "title"}.get(place, place))
        for i, text in tables[place].items():
            if stated and stated in keys and text and keys.at[i, stated] is None:
                keys.at[i, stated], left.at[i, place] = (
                    _stated_key(stated, text, tables.at[i, "source"]),
                    "",
                )
        if stated is None:
            _take_settings(tables, keys, left, place)
    keys["preference"] = [_preference(row, measure) for row in left.itertuples(index=False)]
    for role in NAMES[::-1]:
        _take_names(tables, keys, left, role, remark)
    return keys


def _stated_key(role: str, text: str, source: str) -> object:
    if (key := key_of(role, text)) is None:
        raise InputError(f"{source}: {text[:60]!r} names no {role}. Write it as in D = 30.")
    return key


def _take_settings(
    tables: pd.DataFrame, keys: pd.DataFrame, left: pd.DataFrame, place: str
) -> None:
    """Take D = 30, 1000 FEs or Run 2 from one kind of place.

    A dimension counts wherever it stands inside a file. The others only if they tell pieces apart.
    """
    for role in _SETTINGS:
        parts = {text: words.split_setting(role, text) for text in set(left[place])}
        if role == "dim" and place in ("section", "sheet") and len(parts) > 1:
            parts |= {x: ("", n) for x in parts if (n := whole_number(x)) in USUAL_DIMS}
        numbers = {number for _, number in parts.values()} - {None}
        if len(numbers) < 2 and (role != "dim" or place in ("file", "folder")):
            continue
        for i, text in left[place].items():
            left.at[i, place], number = parts[text]
            if number is not None and tables.at[i, role] and keys.at[i, role] is None:
                keys.at[i, role] = key_of(role, str(number))


def _preference(texts: tuple[str, ...], measure: str) -> int:
    """Rank a piece by its titles, for when others hold the same cells: Mean is first, Std last."""
    for text in texts[:4]:
        kind = words.kind_of(re.sub(r"(?i)\bruns\b", "", text), loosely=True)
        if re.search(r"(?i)\b(mean|average)\b.*\b(error|fitness|result|value)", text):
            kind = Kind.MEAN
        if kind in (Kind.MEAN, Kind.MEDIAN):
            return 0 if kind.name.lower() == measure else 2
        if kind not in (None, Kind.PLAIN):
            return 3
    return 1


def holds_no_results(text: str) -> bool:
    """Whether a sheet, a file or a short title is called Ranks, Time, Notes or the like."""
    return words.bare(text) in _NO_RESULTS or words.kind_of(text) is Kind.ASIDE


def _name_in(text: str) -> str:
    """The name in a title: DE for DE_mean, and none for Sheet1 or results."""
    name, statistic = words.split_statistic(text)
    if words.kind_of(statistic) in (Kind.MEAN, Kind.MEDIAN, Kind.SPREAD):
        text = name
    generic = words.kind_of(text) or re.fullmatch(
        r"(?i)(sheet|table|tabelle|hoja|feuil) ?\d*", text
    )
    return "" if generic else text


def _take_names(
    tables: pd.DataFrame, keys: pd.DataFrame, left: pd.DataFrame, role: str, remark: Remark
) -> None:
    """Name each piece from the nearest place that differs, such as the sheets DE and PSO."""
    lacking = tables.index[tables[role] & keys[role].isna()]
    names = left.loc[lacking].map(_name_in)
    for place, within in zip(PLACES, ("source", "source", "path", "", ""), strict=True):
        groups = names[place].groupby(tables[within] if within else lambda _: 0)
        telling = groups.transform("nunique") > 1
        if place == "sheet":
            telling |= tables.loc[lacking, "path"].nunique() == 1
        if place == "file":  # unless each folder has a file of the same name
            shared = tables.loc[lacking].groupby(names[place])["folder"].transform("nunique") > 1
            telling = ~shared | (names["folder"].nunique() < 2)
        for i in lacking[(telling | (place == "folder")) & (names[place] != "")]:
            if keys.at[i, role] is None and (place != "folder" or names[place].nunique() > 1):
                keys.at[i, role], left.at[i, place] = key_of(role, names.at[i, place]), ""
    for i in lacking:
        keys.at[i, role] = keys.at[i, role] or Path(tables.at[i, "path"]).stem
        remark(tables.loc[[i]], f"the {role} is taken as {keys.at[i, role]!r}")


def without_lesser_tables(frame: pd.DataFrame, remark: Remark) -> pd.DataFrame:
    """Of tables that hold the same cells, keep the one titled Mean and drop the one titled Std."""
    if frame["piece"].nunique() < 2:
        return frame
    lesser = frame["preference"] > frame.groupby(CELL)["preference"].transform("min")
    lesser &= frame["preference"] > 1  # a table that says nothing is not one of those
    for _, rows in frame[lesser].groupby("piece"):
        name = next(filter(None, rows.iloc[0][list(PLACES)]))
        remark(rows, f"left out {name[:40]!r}, as it is of another statistic")
    frame = frame[~lesser]
    keys = [*CELL, "run"]
    repeated = frame[frame.duplicated(keys, keep=False)]
    differ = repeated.groupby(keys)[["piece", "error"]].transform("nunique").gt(1).all(axis=1)
    for _, rows in repeated[differ].groupby(keys, sort=False):
        place = next((p for p in PLACES if rows[p].nunique() > 1), "title")
        first, second = (rows.drop_duplicates("piece").iloc[i] for i in (0, 1))
        word = {"section": "title"}.get(place, place)
        raise question(
            f"{first['source']}, line {first['line']}",
            f"{second['source']}, line {second['line']} has the same cell with another score, and "
            f"the {word}s do not say how the two tables differ. Add that, as in D = 30.",
            *(f"{role}={word}" for role in ("algorithm", "milestone", "run")),
            f"ignore={second[place]}",
        )
    return frame


def one_spelling(names: pd.Series, remarks: list[str]) -> pd.Series:
    """Within one table, "DE", "de" and "DE." are one name, in its commonest spelling."""
    usual: dict[str, str] = {}
    spellings = {}
    for name in names.value_counts().index:
        plain = " ".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".")
        spellings[name] = usual.setdefault(plain, name)
        if spellings[name] != name:
            remarks.append(f"{name!r} taken as {spellings[name]!r}")
    return names.map(spellings)
