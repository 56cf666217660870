"""The table of mean errors that `run` ends with."""

import math
from collections.abc import Sequence

from malsbench.numerics.summary import Summary
from malsbench.system.terminal import columns

_LONGEST_TITLE = 24  # a longer label gets a number, which a line under the table explains


def error_table(summaries: Sequence[Summary], labels: Sequence[str], fixed_dims: bool) -> str:
    """The algorithms side by side. For a single algorithm, its dimensions are side by side."""
    cells = [cell for cell in summaries if cell.algorithm in labels]
    if not cells:
        return ""
    labels = [label for label in labels if any(cell.algorithm == label for cell in cells)]
    means = {(cell.algorithm, cell.dim, cell.function): cell.mean for cell in cells}
    dims = sorted({cell.dim for cell in cells})
    functions = list(dict.fromkeys(cell.function for cell in cells))
    counts = sorted({min(cell.runs for cell in cells), max(cell.runs for cell in cells)})
    runs = f"{' to '.join(map(str, counts))} {'run' if counts == [1] else 'runs'}"

    def mean(label: str, dim: int, function: str) -> str:
        value = means.get((label, dim, function), math.nan)
        return "-" if math.isnan(value) else "0" if value == 0 else f"{value:.2e}"

    if len(labels) == 1 and not fixed_dims:
        rows = [[name, *(mean(labels[0], dim, name) for dim in dims)] for name in functions]
        header = ["", *(f"D = {dim}" for dim in dims)]
        return f"{labels[0]}: mean error of {runs}\n{columns([header, *rows])}"
    places = [(dim, name) for dim in dims for name in functions]
    if fixed_dims:  # each function has its own
        places.sort(key=lambda place: functions.index(place[1]))
    titles = [x if len(x) <= _LONGEST_TITLE else f"({i})" for i, x in enumerate(labels, 1)]
    rows = [
        [f"D = {dim}", name, *(mean(label, dim, name) for label in labels)]
        for dim, name in places
        if any((label, dim, name) in means for label in labels)
    ]
    key = [f"  {title} {x}" for title, x in zip(titles, labels, strict=True) if title != x]
    return "\n".join([f"Mean error of {runs}", columns([["", "", *titles], *rows], 2), *key])
