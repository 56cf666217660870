"""What each column is: a key such as the function, a score, or neither."""

from collections import Counter

from malsbench.errors import NoTable
from malsbench.files.numbers import is_number, whole_number
from malsbench.sources.hints import Hints, answer
from malsbench.sources.tables import words
from malsbench.sources.tables.affixes import split_statistics
from malsbench.sources.tables.layout import Axis, Column, Layout, determines, share
from malsbench.sources.tables.shape import Block, filled
from malsbench.sources.tables.words import Kind

_MANY = 2000


def find_columns(block: Block, hints: Hints) -> Layout:
    """Give the columns of keys their roles. The other columns of numbers may hold scores."""
    layout = Layout(block, hints, list(_columns(block, hints)))
    for column in layout.down(None):
        column.role = _role_by_title(column, layout)
    for column in layout.down(None) if not layout.has("function") else ():
        if not column.numeric and column.share(words.function_number) == 1:  # F1, F2, …
            column.role = "function"
    labels = [c for c in layout.columns if c.role != "score" and (c.role or not c.numeric)]
    for column in labels:
        if not column.stated and _holds_statistics(column):
            column.role = "statistic"
    _fill_merged_cells(layout, labels)
    _drop_summary_rows(layout, labels)
    if block.rows:
        _settle_special_columns(layout)
        stated = layout.down("score")
        layout.scores = stated or [c for c in layout.down(None) if c.numeric]
        if not layout.scores:
            layout.scores = _stated_as_names(layout)
    return layout


def _columns(block: Block, hints: Hints) -> list[Column]:
    columns = []
    for index, titles in enumerate(zip(*block.levels, strict=True)):
        name = " ".join(dict.fromkeys(filter(None, titles))) or f"column {index + 1}"
        role = hints.role(name, *titles, f"column {index + 1}")
        column = Column(name, block.cells(index), role, bool(role), index, titles)
        if any(column.labels) or any(titles):
            columns.append(column)
        if not any(column.labels) and words.bare(name) != "algorithm":  # that would be a fault
            column.role = "ignore"
    return columns


def _role_by_title(column: Column, layout: Layout) -> str | None:
    """The role that a title such as Alg or func_id gives, or that labels such as 30D do."""
    title = next(filter(None, reversed(column.titles)), "")
    role = words.role_of(title)
    if not role and column.index == 0:
        role = words.role_of(column.titles[0])
    if role and column.numeric and not column.whole and role != "milestone":
        return None  # scores, of an algorithm with such a name
    if role and len(words.bare(title)) == 1 and column.numeric and column.index > 1:
        lettered = sum(len(c.name) == 1 for c in layout.columns) > 2  # as in A, B, C, D
        return None if lettered or role == "function" else role
    if role == "function" and words.bare(title).startswith("instance") and column.whole:
        return "run" if layout.has("function") else role
    if not role and not column.numeric:
        for setting in ("dim", "milestone", "run"):
            rests = [words.split_setting(setting, label)[0] for label in column.sample]
            if rests.count("") > 0.9 * len(rests):
                return setting
    return role


def _holds_statistics(column: Column) -> bool:
    """Whether a column reads Mean, Std, Mean, …, and not F1, F2, Mean, which ends in a summary."""
    kinds = [words.kind_of(label) for label in column.sample]
    telling = set(kinds) - {None, Kind.ASIDE} and set(kinds) != {Kind.PLAIN}
    return bool(telling) and kinds.count(None) < len(kinds) * (0.5 if kinds[0] else 0.25)


def _fill_merged_cells(layout: Layout, labels: list[Column]) -> None:
    """Fill the blanks of merged cells, as in `F1,Mean,… / ,Std,…`. It goes from the right."""
    first_score = min(
        (c.index for c in layout.down(None) if c.numeric), default=len(layout.columns)
    )
    inner = [""]
    for column in reversed([c for c in labels if c.role or c.index < first_score]):
        if column.role not in ("run", "statistic", "ignore") and not all(column.labels):
            column.labels, column.merged = filled(column.labels, inner), True
        inner = column.labels


def _drop_summary_rows(layout: Layout, labels: list[Column]) -> None:
    """Drop rows such as `Mean rank,1.2,1.8`, and those whose label --column says to ignore."""
    kept = [True] * len(layout.block.rows)
    first = layout.columns[:1]
    for column in dict.fromkeys([*first, *(c for c in labels if c.role != "ignore")]):
        texts = column.distinct
        if len(texts) > _MANY:  # then a summary comes last, or again and again
            repeated = (
                label for label, count in Counter(column.labels).most_common(_MANY) if count > 1
            )
            texts = [*texts[-_MANY:], *filter(None, repeated)]
        texts = [label for label in texts if not is_number(label)]
        dropped = {label for label in texts if layout.hints.role(label) == "ignore"}
        if column.role != "statistic" and (column.role or column in first):
            dropped.update(filter(words.is_summary, texts))
        if dropped:
            kept = [keep and x not in dropped for keep, x in zip(kept, column.labels, strict=True)]
    layout.keep_rows(kept)


def _settle_special_columns(layout: Layout) -> None:
    """Find the columns of indicators (EP, HV), evaluations, iterations and row numbers."""
    for column in layout.down("indicator"):
        if len(column.distinct) > 1:
            others = ([x for x in column.distinct if x != one] for one in column.distinct[:8])
            raise layout.question(
                f"the column {column.name!r} holds several indicators. Only one can be ranked.",
                *(answer("ignore", names) for names in others),
            )
        column.role = "ignore"
    keys = [c for c in layout.columns if c.role not in (None, "ignore", "score") or not c.numeric]
    for column in layout.down(None):
        title = column.titles[-1]
        if column.whole and words.counts_evaluations(title) and _is_milestone(column, keys):
            column.role = "milestone"
        elif column.whole and words.counts_iterations(title) and _is_curve(column, keys):
            column.role = "iteration"
        elif words.is_index_title(title) and column.whole and _is_leading(column, layout):
            column.role = "index"
        elif words.bare(title) == "runs" and _has_repeats(keys) and column.whole:
            column.role = "run"
    for column in [c for c in layout.columns if c.role in (None, "function", "algorithm")]:
        if not column.numeric and not column.stated and (split := split_statistics(column.labels)):
            column.labels = split[0]
            layout.columns.append(Column(column.name, split[1], "statistic", titles=column.titles))


def _is_leading(column: Column, layout: Layout) -> bool:
    before = layout.columns[: layout.columns.index(column)]
    return bool(column.titles[-1]) or all(c.role == "index" for c in before)


def _has_repeats(keys: list[Column]) -> bool:
    return bool(keys) and len(set(zip(*(c.labels for c in keys), strict=True))) < len(
        keys[0].labels
    )


def _is_milestone(column: Column, keys: list[Column]) -> bool:
    """Whether evaluations come again, as 1000, 5000, 1000, and are not each run's own, as 9923."""
    if len(column.distinct) == 1:
        return words.bare(column.name) == "fes" or not any(c.role == "function" for c in keys)
    alone = not keys or len(keys[0].distinct) == 1
    return not keys or (
        _has_repeats(keys) and (alone or len(column.distinct) <= len(column.labels) / 2)
    )


def _is_curve(column: Column, keys: list[Column]) -> bool:
    """Whether the same keys come with many iterations, as in `DE,1,9.5 / DE,2,7.1 / DE,3,4.2`."""
    by_run = any(c.role == "run" for c in keys)
    counts = [whole_number(label) or 0 for label in column.labels[:_MANY]]
    mostly_rising = share(range(1, len(counts)), lambda i: counts[i] >= counts[i - 1]) > 1 / 2
    repeated = not keys or _has_repeats(keys)
    return len(column.distinct) > 1 and repeated and (by_run or mostly_rising)


def _stated_as_names(layout: Layout) -> list[Column]:
    """--column algorithm=A+B may also mean that those columns are the algorithms' scores."""
    for role in ("algorithm", "function"):
        if columns := [c for c in layout.down(role) if c.stated and c.numeric]:
            for column in columns:
                column.role = "score"
            return columns
    grid = layout.block.grid
    raise NoTable(
        f"{grid.name} has no column of numbers below line {grid.lines[layout.block.header]}."
    )


def merge_synonyms(layout: Layout) -> None:
    """Of two columns that name the same thing, such as a number and a name, one is enough."""
    for role in ("function", "algorithm", "run"):
        columns = [c for c in layout.down(role) if not c.stated]
        if len(columns) < len(layout.down(role)):
            for column in columns:  # the stated ones are all there is
                column.role = None
            continue
        if role == "function" and columns:
            columns += [
                c for c in layout.down(None) if not c.numeric and c.share(_is_numbered) == 1
            ]
        columns.sort(key=lambda c: _preference(c, role))
        for column in columns[1:]:
            column.role = "ignore" if determines(columns[0], column) else role
        if columns:
            columns[0].role = role


def _is_numbered(label: str) -> bool:
    return words.function_number(label) is not None or whole_number(label) is not None


def _preference(column: Axis, role: str) -> tuple[int, bool]:
    """A function's number can meet the same one in a study. An algorithm's name says more."""
    return -len(column.distinct), (column.share(_is_numbered) == 1) != (role == "function")
