"""Which of the axes that are left names the algorithms, and which the functions."""

from itertools import takewhile

from malsbench.errors import listed
from malsbench.sources.tables import words
from malsbench.sources.tables.affixes import split_crossed
from malsbench.sources.tables.layout import NAMES, Axis, Column, Layout, determines, share, stating


def name_the_axes(layout: Layout) -> None:
    """Give every axis its role. If none names the algorithms or the functions, the context must."""
    across = _open_levels(layout)
    if len(across) == 1:
        _mend_corner(layout, across[0])
    keys = [column for role in NAMES for column in layout.down(role)]
    down = _independent(layout.texts(), keys)
    if layout.is_long or (len(layout.scores) == 1 and len(down) + len(keys) > 1):
        for axis in across:
            axis.role = "statistic"
        across = []
    if across and not (keys or down or layout.down("run") or layout.down("iteration")):
        down = _row_numbers(layout)
    if len(across) == 1 and not (keys or down) and (crossed := split_crossed(across[0].labels)):
        layout.across.remove(across[0])
        across = [Axis(f"header {i + 1}", labels) for i, labels in enumerate(crossed)]
        layout.across += across
    for axis in across:
        axis.role = axis.role or layout.hints.role(axis.name)
    across = [axis for axis in across if axis.role is None]
    roles = [role for role in NAMES if not layout.has(role)]
    if roles and not across and len(down) > len(roles):
        raise layout.question(
            f"several columns could name the {roles[0]}.",
            *(f"{roles[0]}={column.name}" for column in down),
        )
    _assign(layout, [*down[: max(0, len(roles) - len(across))], *across], roles)


def _open_levels(layout: Layout) -> list[Axis]:
    """The header's rows that need a role. One that says "Algorithms" over all is only a heading."""
    levels = [axis for axis in layout.across if axis.role is None]
    varied = [axis for axis in levels if len(axis.distinct) > 1] or levels[-1:]
    for axis in levels:
        axis.role = None if axis in varied else "ignore"
    return varied


def _independent(texts: list[Column], keys: list[Column]) -> list[Column]:
    """The text columns, without those that follow from another, as in `F1,Sphere,unimodal`."""
    kept: list[Column] = []
    for column in sorted(texts, key=lambda column: -len(column.distinct)):
        if not any(determines(other, column) for other in (*keys, *kept)):
            kept.append(column)
    return sorted(kept, key=lambda column: column.index)


def _leaning(axis: Axis) -> float:
    """Above 0 for labels that look like functions, and below for those like algorithms."""
    return axis.share(words.like_function) - axis.share(words.like_algorithm)


def _mend_corner(layout: Layout, header: Axis) -> None:
    """Swap a corner's role if it speaks of the header, as in `Algorithm,DE,PSO / F1,1,2`."""
    for role, other, sign in (("algorithm", "function", 1), ("function", "algorithm", -1)):
        for column in layout.down(role):
            swapped = sign * _leaning(column), -sign * _leaning(header)
            if not column.stated and min(swapped) >= 0 and max(swapped) > 0.5:
                column.role = other
                return


def _row_numbers(layout: Layout) -> list[Column]:
    """The column of numbers that names the rows where no words do, as in `,DE,PSO / 1,0.5,0.7`."""
    by_function = share((column.name for column in layout.scores), words.like_function) > 0.5
    if (
        by_function
        or any(layout.block.sections)
        or any(map(layout.down, ("statistic", "milestone")))
    ):
        return []
    if indices := layout.down("index"):
        return indices[-1:]
    first = layout.scores[0]
    if first.whole and len(first.distinct) == len(first.labels) and len(layout.scores) > 1:
        layout.keep_scores([column is not first for column in layout.scores])
        return [first]
    return []


def _assign(layout: Layout, axes: list[Axis], roles: list[str]) -> None:
    if len(axes) > len(roles):  # two rows of a header together, such as DE over F = 0.5
        for axis in axes:
            axis.role = roles[0] if roles else "statistic"
    elif len(axes) == 2:
        first, second = axes
        lean = _leaning(first) - _leaning(second)
        usual_way = isinstance(first, Column) and not isinstance(second, Column)
        if lean == 0 and not usual_way:
            raise layout.question(
                f"either of {listed(axis.distinct[0] for axis in axes)} could be an algorithm.",
                *(f"algorithm={axis.name}" for axis in axes),
            )
        first.role, second.role = NAMES if lean < 0 else NAMES[::-1]
    elif axes:
        axes[0].role = roles[0] if len(roles) == 1 else _lone_role(layout, axes[0])


def _repeats(column: Column) -> bool:
    return len(column.distinct) <= len(column.labels) / 2 or (
        column.whole and len(column.distinct) < len(column.labels)
    )


def _lone_role(layout: Layout, axis: Axis) -> str:
    """The role of a table's only axis: in F1.csv it has the algorithms, in DE.csv the functions."""
    grid, block = layout.block.grid, layout.block
    for place in ("title", "sheet", "file"):
        if (stated := layout.hints.role(place)) in NAMES:
            return NAMES[stated == "algorithm"]
    around = Axis("", [*block.sections[:1], block.title, grid.sheet, grid.path.stem])
    lean = _leaning(axis) - _leaning(around)
    of_one_algorithm = layout.down("statistic") and not any(block.sections)
    if lean == 0 and not isinstance(axis, Column) and not of_one_algorithm:
        sizes = list(takewhile(_repeats, layout.scores[:-1]))
        places = "title" if any(block.sections) else "row", "header", "sheet", "file"
        maybe = f", unless they are in {listed(column.name for column in sizes)}" if sizes else ""
        raise layout.question(
            f"no column names the functions{maybe}. Add one, headed function, or say what does.",
            *(stating("function", sizes[:count]) for count in range(len(sizes), 0, -1)),
            *(f"function={place}" for place in places),
        )
    return "algorithm" if lean < 0 else "function"
