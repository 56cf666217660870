"""Turns a table whose layout is known into a row for each score."""

import math
from collections import defaultdict

import numpy as np
import pandas as pd

from malsbench.errors import InputError
from malsbench.files.numbers import (
    is_in_brackets,
    parse_numbers,
    parse_roundings,
    parse_spreads,
    whole_number,
)
from malsbench.sources.hints import Choices
from malsbench.sources.layouts import words
from malsbench.sources.layouts.columns import NAMES, Column, Columns
from malsbench.sources.layouts.matchers import Header
from malsbench.sources.layouts.names import Keys
from malsbench.sources.layouts.statistics import deviation_among, score_among

KEYS = (*NAMES, "dim", "milestone", "run", "iteration")


class Melting:
    """`scores` has the keys that the table gives, and error, spread, text, row and subtitle."""

    def __init__(self, columns: Columns, names: Keys, header: Header, choices: Choices) -> None:
        self._columns, self._choices, self._grid = columns, choices, columns.table.grid
        self.keys = {role: columns[role] for role in KEYS if role not in NAMES} | names
        self.keys = {role: own for role, own in self.keys.items() if own}
        self._has_runs = "run" in self.keys or "iteration" in self.keys
        self.used: list[Column] = [column for own in self.keys.values() for column in own]
        self.score_title = ""  # if it was chosen among several statistics
        down = pd.DataFrame({role: self._labels(role, own) for role, own in self.keys.items()})
        down = down.reindex(range(len(columns.rows))).assign(
            row=columns.rows, subtitle=columns.subtitles
        )
        parts = [self._part(down, *found) for found in self._chosen_columns(header)]
        self.scores = self._with_numbers(self._of_chosen_rows(pd.concat(parts, ignore_index=True)))

    def _labels(self, role: str, own: list[Column]) -> pd.Series:
        """Each row's label under a role. A blank repeats the one above, as in a merged cell."""
        filled = [self._filled(column, role) for column in own]
        labels = filled[0]
        for column, further in zip(own[1:], filled[1:], strict=True):
            labels = (
                labels
                + (f" {column.title}=" if column.has_numbers and role in NAMES else " ")
                + further
            )
        if len(own) > 1 and own[0].has_numbers and role in NAMES:
            labels = f"{own[0].title}=" + labels
        return labels

    def _filled(self, column: Column, role: str) -> pd.Series:
        """A key's cells without blanks. Beside statistics, a name may stand in the middle row."""
        cells = pd.Series(column.cells, dtype=object)
        if not (is_blank := cells == "").any():
            return cells
        cells = cells.mask(is_blank)
        if is_blank[0] and (statistics := self._columns["statistic"]):
            blocks = (statistics[0].cells == statistics[0].cells[0]).cumsum()
            cells = cells.groupby(blocks).transform("first")
        cells = cells.ffill()
        if pd.isna(cells[0]):
            raise InputError(f"{self._grid.place(self._columns.rows[0])}: the {role} is missing.")
        return cells

    def _chosen_columns(self, header: Header) -> list[tuple[dict[str, str], Column, Column | None]]:
        """For each name in the header: its labels, its column of scores, and any of deviations."""
        groups: dict[tuple[tuple[str, str], ...], list[Column]] = defaultdict(list)
        for column, roles in header.items():
            groups[tuple(x for x in roles.items() if x[0] != "statistic")].append(column)
        chosen, place = [], self._columns.table.place
        for labels, own in groups.items():
            titles = [header[column].get("statistic", "") for column in own]
            if len(groups) > 1 and all(words.kind_of(x) is words.Kind.ASIDE for x in titles):
                continue  # such as the columns of a test
            title = score_among(titles, self._choices, self._has_runs, place)
            if titles.count(title) > 1:
                first, second, *_ = (c for c, x in zip(own, titles, strict=True) if x == title)
                raise InputError(
                    f"{place}: columns {first.number} and {second.number} are both called "
                    f"{first.title!r}. Rename one."
                )
            deviation = deviation_among(titles, self._choices)
            pair = (
                own[titles.index(title)],
                None if deviation is None else own[titles.index(deviation)],
            )
            self.used += filter(None, pair)
            self.score_title = title or self.score_title
            chosen.append((dict(labels), *pair))
        return chosen

    def _part(
        self, down: pd.DataFrame, labels: dict[str, str], scores: Column, deviations: Column | None
    ) -> pd.DataFrame:
        """The rows of one column of scores."""
        part = down.assign(**labels, text=pd.Series(scores.cells, dtype=object))
        if deviations:
            part["deviation"] = pd.Series(deviations.cells, dtype=object)
        for column in self._columns["statistic"][:1]:
            part["statistic"] = self._filled(column, "statistic")
        return part

    def _of_chosen_rows(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Where the statistics are in rows, those of the score, with the deviation beside each."""
        if "statistic" not in frame:
            return frame
        self.used.append(self._columns["statistic"][0])
        spellings = {
            x: words.bare(x.replace("(", " ")) + "+" * x.endswith("+")
            for x in frame["statistic"].unique()
        }
        titles = {plain: title for title, plain in reversed(spellings.items())}
        statistic = frame["statistic"].map(spellings).map(titles)
        choices, place = self._choices, self._columns.table.place
        title = self.score_title = score_among(statistic.unique(), choices, self._has_runs, place)
        keys = [role for role in (*KEYS, "subtitle") if role in frame]
        cells, is_score = frame.groupby(keys, sort=False).ngroup(), statistic == title
        is_aside = statistic.map(words.kind_of) == words.Kind.ASIDE
        for row in frame[~cells.isin(cells[is_score]) & ~is_aside].head(1).itertuples():
            name = getattr(
                row, next(role for role in keys if role in self.keys or role == "subtitle")
            )
            raise InputError(
                f"{self._grid.place(row.row)}: {name} has no row {title!r}, as the others have. "
                "Mend its label, or remove its rows."
            )
        is_deviation = statistic == deviation_among(statistic.unique(), choices)
        deviations = frame["text"][is_deviation].groupby(cells[is_deviation]).first()
        found = {"deviation": cells[is_score].map(deviations)} if len(deviations) else {}
        return frame[is_score].drop(columns="statistic").assign(**found)

    def _with_numbers(self, frame: pd.DataFrame) -> pd.DataFrame:
        """The frame with its texts read as numbers."""
        texts, rows, grid = frame["text"].tolist(), frame["row"].to_numpy(), self._grid
        deviations = frame.pop("deviation").fillna("").tolist() if "deviation" in frame else []
        numbers = parse_numbers(
            texts + deviations, lambda k: grid.place(rows[k % len(rows)]), grid.separator
        )
        errors = np.array(numbers[: len(texts)])
        for text, row in zip(texts, rows, strict=True) if "(" in "".join(texts) else ():
            if is_in_brackets(text):
                raise InputError(
                    f"{grid.place(row)}: {text} may be a negative number, or the deviation of the "
                    "row above. Write it with a minus sign, or after its mean, as in 1.5 (0.2)."
                )
        spreads = numbers[len(texts) :] or parse_spreads(texts)
        frame = frame.assign(error=np.where(errors == -math.inf, math.nan, errors), spread=spreads)
        if frame["spread"].notna().any():  # only Welch's test needs the digits
            frame["rounding"] = parse_roundings(texts)
        frame["text"] = frame["text"].where(frame["error"].isna(), "")
        for role in (role for role in ("dim", "milestone", "iteration") if role in frame):
            frame[role] = frame[role].map(
                {x: self._number(role, x, frame) for x in frame[role].unique()}
            )
        if "run" in frame:
            frame["run"] = frame["run"].map({x: words.plain_run(x) for x in frame["run"].unique()})
        return frame

    def _number(self, role: str, label: str, frame: pd.DataFrame) -> int | str:
        """A dimension, a milestone or an iteration. Only a milestone may be a word."""
        number = whole_number(label)
        number = words.number_in(role, label) if number is None else number
        if role == "milestone":
            return label if number is None else str(number)
        if number is None or (role == "dim" and not number):
            row = frame["row"][frame[role] == label].iloc[0]
            raise InputError(f"{self._grid.place(row)}: {label!r} is not a {role}. Write a number.")
        return number
