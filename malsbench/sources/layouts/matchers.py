"""One matcher for each layout of docs/tables.md. A table is read if exactly one matches it.

A matcher gets the table's columns, and those among them that name the algorithms or the functions.
It returns what the header says of each column of numbers, or None.
"""

from collections.abc import Callable
from typing import TypeAlias

from malsbench.files.numbers import whole_number
from malsbench.sources.layouts import words
from malsbench.sources.layouts.columns import NAMES, VALUES, Column, Columns
from malsbench.sources.layouts.names import Keys, kind_of_names, other
from malsbench.sources.layouts.words import Kind

# For each column that holds results, its label under each role, such as {"algorithm": "DE"}
Header: TypeAlias = dict[Column, dict[str, str]]


def row_per_result(columns: Columns, names: Keys) -> Header | None:
    """
    algorithm,function,run,error
    DE,f1,1,0.5
    """
    if len(names) == 2 and not _numbered(columns):
        return _as_statistics(columns)
    return None


def row_per_function(columns: Columns, names: Keys) -> Header | None:
    """
    function,DE,PSO
    f1,0.5,0.7
    """
    if list(names) == ["function"] and not columns["statistic"]:
        return _as_names(columns, "algorithm")
    return None


def row_per_algorithm(columns: Columns, names: Keys) -> Header | None:
    """
    algorithm,milestone,f1,f2
    DE,1.2e5,0.5,3.1
    """
    if list(names) == ["algorithm"] and not columns["statistic"]:
        return _as_names(columns, "function")
    return None


def statistics_in_rows(columns: Columns, names: Keys) -> Header | None:
    """
    function,,DE,PSO
    f1,Mean,0.5,0.7
    ,Std,0.1,0.2
    """
    if len(names) == 1 and columns["statistic"]:
        return _as_names(columns, other(*names))
    return None


def two_headers(columns: Columns, names: Keys) -> Header | None:
    """
    function,DE,,PSO,
    ,Mean,Std,Mean,Std
    f1,0.5,0.1,0.7,0.2
    """
    if len(names) != 1 or len(levels := _levels(columns)) != 2:
        return None
    for named, inner in (levels, levels[::-1]):
        if (role := _role_of_level(inner)) and not _role_of_level(named) and all(named):
            if role == "statistic" and words.kind_of(inner[0]) is Kind.BEST and "" in inner:
                return None  # a name in the middle of its columns leaves open where those begin
            pairs = zip(columns[VALUES], named, inner, strict=True)
            return {column: {other(*names): name, role: label} for column, name, label in pairs}
    return None


def prefixes_or_suffixes(columns: Columns, names: Keys) -> Header | None:
    """
    function,DE_mean,DE_std,PSO_mean,PSO_std
    f1,0.5,0.1,0.7,0.2
    """
    if len(names) == 1 and (parts := _split_titles(columns)):
        return {c: {other(*names): name, role: label} for c, (name, role, label) in parts.items()}
    return None


def table_for_each(columns: Columns, names: Keys) -> Header | None:
    """A sheet or a file for each algorithm, or for each function. Its name says which.

    function,best,mean,std
    f1,0.2,0.5,0.1
    """
    if len(names) == 1 and _has_only_statistics(columns):
        return _as_statistics(columns)
    return None


def table_for_each_on_its_side(columns: Columns, names: Keys) -> Header | None:
    """The same with the names across the top, and statistics, milestones or runs down the side.

    ,f1,f2
    mean,0.5,3.1
    """
    if (
        names
        or columns["iteration"]
        or not any(columns[x] for x in ("statistic", "milestone", "run"))
    ):
        return None
    stated = {columns.hints.role(place) for place in ("title", "sheet", "file")}
    role = next((other(x) for x in NAMES if x in stated), None) or columns.hints.role("header")
    role = role or _role_across_the_top(columns)
    return _as_names(columns, role) if role else None


def _role_across_the_top(columns: Columns) -> str | None:
    """What the header names, by its own names or by the name of the table.

    Several files or sheets of statistics are one for each algorithm, unless a name says otherwise.
    """
    table = columns.table
    if titled := kind_of_names(column.title for column in columns[VALUES]):
        return titled
    own_name = words.function_in(table.grid.sheet or table.grid.path.stem)
    if named := kind_of_names(table.subtitles.values()) or kind_of_names([own_name, table.caption]):
        return other(named)
    return "function" if columns.is_one_of_several and columns["statistic"] else None


def runs_in_columns(columns: Columns, names: Keys) -> Header | None:
    """A file for each algorithm, or a row for each result, with a column for each run.

    function,run 1,run 2
    f1,0.5,0.6
    """
    numbered = _numbered(columns)
    if "function" in names and numbered and numbered[0] not in ("", "iteration"):
        return {column: {numbered[0]: label} for column, label in numbered[1].items()}
    return None


def curves_in_rows(columns: Columns, names: Keys) -> Header | None:
    """Convergence curves on one function, with a column for each algorithm.

    evaluations,DE,PSO
    1000,9.5,8.7
    2000,0.5,0.7
    """
    if not names and columns["iteration"]:
        titled = kind_of_names(column.title for column in columns[VALUES])
        return _as_names(columns, titled or "algorithm")
    return None


def curves_in_columns(columns: Columns, names: Keys) -> Header | None:
    """Convergence curves, with a row for each run. Only the last column is read.

    algorithm,function,iter1,iter2
    DE,f1,9.5,0.5
    """
    if names and (numbered := _numbered(columns)) and numbered[0] == "iteration":
        return {max(numbered[1], key=lambda column: int(numbered[1][column])): {}}
    return None


def beside_the_path(columns: Columns, names: Keys) -> Header | None:
    """A table whose path names its algorithm or its function. This goes before all the matchers.

    f1/DE.csv:
    cost,seconds
    0.5,12
    """
    if columns.in_path.isdisjoint(NAMES) or len(_levels(columns)) != 1:
        return None
    if (numbered := _numbered(columns)) and numbered[0]:
        role, labels = numbered
        if role == "iteration":
            return {max(labels, key=lambda column: int(labels[column])): {}}
        return {column: {role: label} for column, label in labels.items()}
    has_functions = all(words.like_function(column.title) for column in columns[VALUES])
    if has_functions and "function" not in names:
        return _as_names(columns, "function")
    if columns.name_both(names) or _has_only_statistics(columns):
        return _as_statistics(columns)
    return None if names else _as_names(columns, other(*columns.in_path.intersection(NAMES)))


MATCHERS: tuple[Callable[[Columns, Keys], Header | None], ...] = (
    *(row_per_result, row_per_function, row_per_algorithm, statistics_in_rows, two_headers),
    *(prefixes_or_suffixes, table_for_each, table_for_each_on_its_side, runs_in_columns),
    *(curves_in_rows, curves_in_columns),
)


def _levels(columns: Columns) -> list[list[str]]:
    """The rows of the header that tell the columns of numbers apart, or else its last."""
    rows = [list(row) for row in zip(*(column.titles for column in columns[VALUES]), strict=True)]
    return [row for row in rows if len(set(row)) > 1] or [row for row in rows if any(row)][-1:]


def _role_of_level(titles: list[str]) -> str | None:
    """The role of a header's row whose titles are all dimensions, milestones or statistics."""
    for role in ("dim", "milestone", "run"):
        if all(words.split_setting(role, title)[1] for title in titles):
            return role
    if all(map(whole_number, titles)):
        return "dim"
    kinds = {words.kind_of(title) for title in titles if title}
    return "statistic" if kinds - {None} and (None not in kinds or Kind.MEAN in kinds) else None


def _as_statistics(columns: Columns) -> Header:
    return {column: {"statistic": column.title} for column in columns[VALUES]}


def _has_only_statistics(columns: Columns) -> bool:
    """Whether the titles name no algorithms. --column can say so by naming one column of scores."""
    values = columns[VALUES]
    if len(_levels(columns)) != 1 or _split_titles(columns) or _numbered(columns):
        return False
    stated = [column for column in values if column.stated == "score"]
    return len(stated) == 1 if stated else all(words.kind_of(column.title) for column in values)


def _as_names(columns: Columns, role: str) -> Header | None:
    """Titles that are plain names. Summaries such as Mean or Rank may follow the last of them."""
    levels, values = _levels(columns), columns[VALUES]
    if len(levels) != 1 or _has_only_statistics(columns) or _split_titles(columns):
        return None
    titled = dict(zip(values, levels[0], strict=True))
    names = [c for c in values if c.stated or not _is_statistic(titled[c])]
    names_come_first = names == values[: len(names)] or words.kind_of(levels[0][0]) is Kind.ASIDE
    are_plain = all(titled[c] for c in names) and not any(map(_is_of_one_algorithm, levels[0]))
    are_plain &= not _has_affixed_pair(levels[0])
    if any(column.stated == "score" for column in values):
        names = [column for column in names if column.stated == "score"]
    elif not (names_come_first and are_plain):
        return None
    is_numbered = role == "function" and all(title.isdecimal() for title in titled.values())
    if names and (is_numbered or not _numbered(columns)):
        return {column: {role: titled[column] or column.name} for column in names}
    return None


def _has_affixed_pair(titles: list[str]) -> bool:
    """Whether two titles are the mean and the spread of one name, as DE_mean and DE_std are."""
    split = [words.split_statistic(title, shortest=True) for title in titles]
    pairs = {(name, words.kind_of(label)) for name, label in split}
    return any(kind is Kind.MEAN and (name, Kind.SPREAD) in pairs for name, kind in pairs)


def _is_statistic(title: str) -> bool:
    is_known = words.kind_of(title) or (title and words.is_summary(title))
    return bool(is_known) and not words.may_be_name(title)


def _is_of_one_algorithm(title: str) -> bool:
    """A deviation beside unknown titles suggests that those are statistics too, as `moyenne` is."""
    return words.is_deviation(title) and not words.may_be_name(title)


def _split_titles(columns: Columns) -> dict[Column, tuple[str, str, str]] | None:
    """Each title as a name, a role and a label, if all the names come with the same kind of affix.

    One title is no pattern: DE_best is an algorithm. A bare Std belongs to the name before it.
    """
    if len(levels := _levels(columns)) != 1:
        return None
    titles = dict(zip(columns[VALUES], levels[0], strict=True))
    for role in ("dim", "milestone"):
        settings = {column: words.split_setting(role, title) for column, title in titles.items()}
        found = [name for name, _ in settings.values()]
        if all(name and n for name, n in settings.values()) and len(set(found)) < len(found):
            return {column: (name, role, str(n)) for column, (name, n) in settings.items()}
    return _split_statistics(titles, shortest=False) or _split_statistics(titles, shortest=True)


def _split_statistics(
    titles: dict[Column, str], shortest: bool
) -> dict[Column, tuple[str, str, str]] | None:
    """Each title as a name and a statistic, if every name has a mean or several statistics."""
    parts, name = {}, ""
    for column, title in titles.items():
        is_bare = words.kind_of(title) is not None
        name, label = (name, title) if is_bare else words.split_statistic(title, shortest)
        parts[column] = name, "statistic", label
    kinds: dict[str, set[Kind | None]] = {}
    for name, _, label in parts.values():
        kinds.setdefault(name, set()).add(words.kind_of(label))
    is_pattern = all(len(own) > 1 or own & {Kind.MEAN, Kind.MEDIAN} for own in kinds.values())
    has_affix = any(label and label != titles[column] for column, (_, _, label) in parts.items())
    return parts if is_pattern and "" not in kinds and (len(kinds) > 1 or has_affix) else None


def _numbered(columns: Columns) -> tuple[str, dict[Column, str]] | None:
    """A role and each column's number, if the titles count runs, iterations or dimensions.

    Bare numbers count runs only under a corner such as `folds:`, or where --column says so.
    """
    values = [c for c in columns[VALUES] if c.stated or not words.kind_of(c.title, loosely=True)]
    values = [c for c in columns[VALUES] if c in values or words.iteration_in(c.title) is not None]
    for role in ("iteration", "run", "dim", "milestone"):
        numbers = {column: words.number_in(role, column.title) for column in values}
        if numbers and None not in numbers.values():
            if role == "iteration" and columns.hints.role("header") == "run":
                role = "run"
            return role, {column: str(number) for column, number in numbers.items()}
    if not values or not all(whole_number(column.title) is not None for column in values):
        return None
    named = columns.hints.role("header") or words.role_of(columns.all[0].title)
    numbers_as_typed = {column: str(whole_number(column.title)) for column in values}
    return (named, numbers_as_typed) if named and named not in NAMES else ("", numbers_as_typed)
