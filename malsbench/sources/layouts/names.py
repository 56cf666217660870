"""Which columns name a table's algorithms and its functions."""

from collections.abc import Iterable, Sequence
from typing import TypeAlias

from malsbench.sources.layouts import words
from malsbench.sources.layouts.columns import LABELS, NAMES, VALUES, Column, Columns

Keys: TypeAlias = dict[str, list[Column]]  # by role. Several columns together may give one name.


def kind_of_names(labels: Iterable[str]) -> str | None:
    """The kind, function or algorithm, of which some labels are known names, if only one is."""
    labels = list(labels)
    functions, algorithms = (
        any(map(like, labels)) for like in (words.like_function, words.like_algorithm)
    )
    return None if functions == algorithms else NAMES[functions]


def other(role: str) -> str:
    return NAMES[role == "algorithm"]


def naming_columns(columns: Columns) -> Keys:
    """The columns that name the algorithms, the functions, or both."""
    named = {role: _first(columns[role]) for role in NAMES if columns[role]}
    of_header = kind_of_names(column.title for column in columns[VALUES])
    if len(named) == 1 and not columns[LABELS] and not columns.in_path:
        ((role, (column, *_)),) = named.items()
        # A corner may speak of the header instead, as in `Algorithm,DE,PSO` over `F1,0.5,0.7`.
        of_rows = kind_of_names(column.sample)
        if not column.stated and role != of_rows and (of_rows or of_header == role):
            return {other(role): [column]}
    for column in columns[LABELS]:
        kind = kind_of_names(column.sample) or (of_header and other(of_header))
        if kind and (kind not in named or _is_more_exact(column, named[kind])):
            named[kind] = [column]
    unplaced = [c for c in columns[LABELS] if all(c not in used for used in named.values())]
    lacks_algorithm = "function" in named and "algorithm" not in columns.in_path
    if lacks_algorithm and len(named) == len(unplaced) == len(columns[VALUES]) == 1:
        named["algorithm"] = unplaced  # beside one column of scores, it can only be that
    index = columns[LABELS] or columns["index"][-1:]
    is_unnamed = not named and "function" not in columns.in_path
    if is_unnamed and len(index) == 1 and index[0].title and words.is_index_title(index[0].title):
        named["function"] = index  # as under `No.`
    return named


def _first(columns: Sequence[Column]) -> list[Column]:
    """The columns that --column has named, or else the first, which the others only repeat."""
    return [column for column in columns if column.stated] or [columns[0]]


def _is_more_exact(column: Column, than: Sequence[Column]) -> bool:
    """F1 is preferred to the name that stands beside it, as other tables have only the number."""
    is_numbered = all(words.function_number(label) for label in column.sample)
    return is_numbered and not than[0].stated and column.number < than[0].number
