"""What the header over the scores stands for: statistics, settings, or names."""

from malsbench.errors import listed
from malsbench.files.numbers import is_number, whole_number
from malsbench.sources.tables import words
from malsbench.sources.tables.affixes import split_settings, split_statistics
from malsbench.sources.tables.layout import Axis, Layout, share
from malsbench.sources.tables.roles import merge_synonyms
from malsbench.sources.tables.words import Kind

USUAL_DIMS = {2, 3, 5, 10, 15, 20, 25, 30, 40, 50, 100, 200, 300, 500, 1000, 2000, 5000}
_SCORE_KINDS = {Kind.MEAN, Kind.MEDIAN, Kind.PLAIN}


def read_header(layout: Layout) -> None:
    """Make an axis of each row of the header. Only those that hold names get no role here."""
    _check_titled(layout)
    merge_synonyms(layout)
    depth = len(layout.block.levels)
    for level in range(depth):
        name = f"header {level + 1}" if depth > 1 else "header"
        layout.across += _split(Axis(name, [column.titles[level] for column in layout.scores]))
    layout.across = [axis for axis in layout.across if axis.distinct]
    for axis in [axis for axis in layout.across if axis.role is None]:
        _sort_titles(layout, axis)
    layout.across = [axis for axis in layout.across if axis.distinct]
    for axis in layout.across:
        axis.role = axis.role or _setting_role(axis, layout)
    names = [axis for axis in layout.across if axis.role is None]
    if names and (stated := layout.hints.role("header")):
        names[-1].role, names[-1].stated = stated, True


def _check_titled(layout: Layout) -> None:
    for column in layout.scores:
        if not any(column.titles) and not column.stated:
            raise layout.question(
                f"{column.name} has no title. Give it one, or say what it is.",
                *(f"{role}={column.name}" for role in ("ignore", "function")),
            )


def _split(axis: Axis) -> list[Axis]:
    """The axis, and a further one for each thing that titles such as DE_mean or DE_30D add."""
    found = []
    if parts := split_statistics(axis.labels):
        axis.labels = parts[0]
        found.append(Axis("header", parts[1], "statistic"))
    for role in ("dim", "milestone", "run"):
        if parts := split_settings(role, axis.labels):
            axis.labels = parts[0]
            found.append(Axis("header", parts[1], role))
    return [axis, *found]


def _sort_titles(layout: Layout, axis: Axis) -> None:
    """Decide whether a row of the header holds statistics or names.

    Beside names, as in `function,DE,PSO,Optimum,Mean rank`, the other titles are dropped.
    """
    kinds = {title: words.kind_of(title) for title in axis.distinct}
    asides = {x for x in kinds if kinds[x] or words.is_summary(x) or x.lower() == "p"}
    if not set(kinds.values()) & _SCORE_KINDS and len(layout.across) == 1:
        asides -= {x for x in asides if words.may_be_name(x) and axis.labels.count(x) == 1}
    asides |= {x for x in kinds if layout.hints.role(x) == "ignore"}
    if layout.down("function") or layout.texts():
        asides |= set(filter(words.describes_problem, kinds))
    names = [title for title in kinds if title not in asides]
    if _are_statistics(layout, axis, kinds, names):
        axis.role = "statistic"
    elif not any(column.stated for column in layout.scores):
        layout.keep_scores([title not in asides for title in axis.labels])
        layout.across += _split(axis)[1:]


def _are_statistics(
    layout: Layout, axis: Axis, kinds: dict[str, Kind | None], names: list[str]
) -> bool:
    """Whether the titles are like Mean, Std and Time. `names` are those that we do not know."""
    runs = all(is_number(x) or words.split_setting("run", x)[1] is not None for x in names)
    if len(names) > 1 and (runs or share(names, words.like_function) > 0.5):
        return False
    alone, places = len(layout.across) == 1, map(layout.hints.role, ("file", "sheet", "title"))
    if not names or (alone and (layout.is_long or "algorithm" in places)):
        return True
    found = set(kinds.values())
    if any(column.stated for column in layout.scores) and alone:
        beside = (words.kind_of(column.name) for column in layout.down(None) if column.numeric)
        return len(names) == 1 and any(beside)
    if len(names) == 1 and alone and found & {Kind.BEST, Kind.SPREAD}:
        return True  # as in `function,moyenne,std`: the unknown title must not win by elimination
    loose = {words.kind_of(title, loosely=True) for title in kinds}
    if not (found & _SCORE_KINDS or (len(kinds) == 1 and loose & _SCORE_KINDS)):
        return False
    if len(axis.labels) > len(kinds):  # as under each algorithm, or between them
        if not alone or len(names) == 1:
            return True
        if Kind.PLAIN in found:
            return False
    if len(names) == 1 or Kind.PLAIN in found or layout.is_long:
        return True
    first = next(title for title in kinds if kinds[title] in _SCORE_KINDS)
    if axis.labels.index(first) < axis.labels.index(names[-1]):
        raise layout.question(
            f"{first!r} looks like a statistic, but {listed(names, 5)} like algorithms.",
            f"score={first}",
            f"ignore={first}",
        )
    return False


def _setting_role(axis: Axis, layout: Layout) -> str | None:
    """The role of a header of bare numbers: 1, 2, 3 are runs, and 30, 50, 100 are dimensions."""
    numbers = [whole_number(title) for title in axis.distinct]
    if None in numbers or layout.hints.role("header") or any(c.stated for c in layout.scores):
        return None
    counts = numbers in (list(range(len(numbers))), list(range(1, len(numbers) + 1)))
    by_algorithm = layout.down("algorithm") and not (layout.down("function") or layout.texts())
    if counts and by_algorithm and len(layout.across) == 1:
        axis.labels = [f"f{title}" for title in axis.labels]
        return "function"
    if counts and (len(layout.across) > 1 or layout.is_long):
        return "run"
    if set(numbers) <= USUAL_DIMS and not layout.has("dim"):
        return "dim"
    if min(filter(None, numbers), default=0) >= 1000:
        return "milestone"
    raise layout.question(
        f"the header has the numbers {listed(axis.distinct, 4)}, which could be anything.",
        *(f"{role}=header" for role in ("algorithm", "run", "dim", "function")),
    )
