"""Observations as the DataFrame that users get, and their DataFrames as sources."""

import math
from pathlib import Path

import pandas as pd

from malsbench.errors import InputError
from malsbench.files.grid import Grid, cell_text
from malsbench.sources.layouts import words
from malsbench.sources.observations import NO_DIM, UNKNOWN_IN_TABLES, SourceKind, from_studies
from malsbench.store.labels import Label

NAME = "the DataFrame"
_FIRST = ["algorithm", "function", "dim", "run", "error", "milestone"]
_INTERNAL = [
    "text",
    "superseded",
    "last_used",
    "family",
    "position",
    "machine_kind",
    "repeats",
    "curve",
    "files_read",
    "sparse_curve",
]


def for_users(observations: pd.DataFrame) -> pd.DataFrame:
    """A dimension or a run that is not stated is missing."""
    frame = observations.drop(columns=_INTERNAL).reset_index(drop=True)
    frame["dim"] = frame["dim"].astype("Int64").mask(frame["dim"] == NO_DIM)
    frame["run"] = frame["run"].mask(frame["run"] == "")
    if frame["run"].dropna().str.fullmatch(r"\d{1,15}").all():
        frame["run"] = pd.to_numeric(frame["run"]).astype("Int64")
    frame["origin"] = frame["origin"].map(str)
    return frame[[*_FIRST, *(name for name in frame if name not in _FIRST)]]


def is_loaded(frame: pd.DataFrame) -> bool:
    """Whether `for_users` made it, whatever rows have come or gone since."""
    return {*_FIRST, "origin", "source", "line", "seed", "suite"} <= set(frame.columns)


def from_users(frame: pd.DataFrame) -> pd.DataFrame:
    """Turn a frame that `load` gave, and the user may have changed, back into observations."""
    defaults = UNKNOWN_IN_TABLES | {
        "origin": SourceKind.TABLE,
        "source": NAME,
        "line": 0,
        "tag": "",
    }
    defaults |= {
        "dim": NO_DIM,
        "milestone": "",
        "count": math.nan,
        "text": "",
        "spread": math.nan,
        "rounding": 0.0,
    }
    frame = frame.reset_index(drop=True).drop(columns="x", errors="ignore")
    if frame.empty or frame[["algorithm", "function"]].isna().any(axis=None):
        raise InputError(f"{NAME} is empty, or a row lacks its algorithm or function.")
    for name, default in defaults.items():
        frame[name] = frame[name].fillna(default) if name in frame and name != "curve" else default
    for name in ("algorithm", "function", "run", "milestone", "seed"):
        frame[name] = frame[name].astype(object).map(_text)
    frame["error"] = pd.to_numeric(frame["error"], errors="coerce").astype(float)
    frame["error"] = frame["error"].where(frame["error"] > -math.inf)
    frame["budget"] = frame["budget"].where(
        frame["budget"] > 0, frame["evals_per_dim"] * frame["dim"]
    )
    frame.loc[(frame["run"] != "") | from_studies(frame), "count"] = 1.0
    families = {label: str(Label.read(label).family) for label in frame["algorithm"].unique()}
    return frame.assign(family=frame["algorithm"].map(families)).astype({"dim": int, "line": int})


def _text(cell: object) -> str:
    return "" if pd.isna(cell) else cell_text(cell)


def as_grid(frame: pd.DataFrame) -> Grid:
    """As `to_csv` would save it. An index that only counts the rows is left out."""
    if frame.empty:
        raise InputError(f"{NAME} is empty.")
    counts = pd.api.types.is_integer_dtype(frame.index) and frame.index.name is None
    named = any(not pd.api.types.is_numeric_dtype(kind) for kind in frame.dtypes)
    keys = frame.index.to_frame().iloc[:, : 0 if counts and named else None]
    header = [
        [""] * keys.shape[1] + list(map(_text, frame.columns.get_level_values(level)))
        for level in range(frame.columns.nlevels)
    ]
    header[-1][: keys.shape[1]] = map(_text, frame.index.names[: keys.shape[1]])
    if keys.shape[1] and not header[-1][0] and _index_has_functions(frame):
        header[-1][0] = "function"
    cells = zip(keys.astype(object).to_numpy(), frame.astype(object).to_numpy(), strict=True)
    rows = [row for row in [*header, *([*map(_text, (*a, *b))] for a, b in cells)] if any(row)]
    return Grid(NAME, rows, list(range(1, len(rows) + 1)), "in memory", path=Path("TABLE"))


def _index_has_functions(frame: pd.DataFrame) -> bool:
    """An index without a name has the functions, unless a title or a known name says otherwise."""
    titles = [*frame.index.names, *frame.columns.get_level_values(-1)]
    is_taken = any(words.role_of(_text(title)) == "function" for title in titles)
    labels = map(_text, frame.index.get_level_values(0).unique())
    return not is_taken and not any(words.kind_of(x) or words.like_algorithm(x) for x in labels)
