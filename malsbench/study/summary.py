"""The table of mean errors that `run` ends with."""

from collections.abc import Sequence

from malsbench.numerics.summary import FAILED_MARK, Summary
from malsbench.system.terminal import columns

_LONGEST_TITLE = 24  # with a longer label, all get numbers, which lines under the table explain


def error_table(
    summaries: Sequence[Summary], labels: Sequence[str], fixed_dims: bool, noun: str
) -> str:
    """The algorithms side by side. For a single algorithm, its dimensions are side by side.

    `noun` says what the numbers are, such as "error".
    """
    cells = [cell for cell in summaries if cell.algorithm in labels]
    if not cells:
        return ""
    labels = [label for label in labels if any(cell.algorithm == label for cell in cells)]
    means = {(cell.algorithm, cell.dim, cell.function): _text(cell) for cell in cells}
    marks = [f"  {FAILED_MARK} has failed runs."] if any(cell.failed for cell in cells) else []
    dims = sorted({cell.dim for cell in cells})
    functions = list(dict.fromkeys(cell.function for cell in cells))
    counts = sorted({min(cell.runs for cell in cells), max(cell.runs for cell in cells)})
    runs = f"{' to '.join(map(str, counts))} {'run' if counts == [1] else 'runs'}"

    def mean(label: str, dim: int, function: str) -> str:
        return means.get((label, dim, function), "-")

    if len(labels) == 1 and not fixed_dims:
        rows = [[name, *(mean(labels[0], dim, name) for dim in dims)] for name in functions]
        header = ["", *(f"D = {dim}" for dim in dims)]
        return "\n".join([f"{labels[0]}: mean {noun} of {runs}", columns([header, *rows]), *marks])
    places = [(dim, name) for dim in dims for name in functions]
    if fixed_dims:  # each function has its own
        places.sort(key=lambda place: functions.index(place[1]))
    titles = list(labels)
    if max(map(len, labels)) > _LONGEST_TITLE:
        titles = [f"({number})" for number in range(1, len(labels) + 1)]
    rows = [
        [f"D = {dim}", name, *(mean(label, dim, name) for label in labels)]
        for dim, name in places
        if any((label, dim, name) in means for label in labels)
    ]
    key = [f"  {title} {x}" for title, x in zip(titles, labels, strict=True) if title != x]
    return "\n".join(
        [f"Mean {noun} of {runs}", columns([["", "", *titles], *rows], 2), *key, *marks]
    )


def _text(cell: Summary) -> str:
    mean = "0" if cell.mean == 0 else f"{cell.mean:.2e}"
    return f"{FAILED_MARK}{mean}" if cell.failed else mean
