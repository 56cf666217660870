"""Pictures as PNG and PDF. Drawing takes most of a report's time, so it uses every core."""

import io
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import Any, NamedTuple

from matplotlib.figure import Figure

from malsbench.report.document import Picture
from malsbench.report.style import COLUMN_WIDTH, WIDTH, drawing
from malsbench.system.processes import SPAWN, follow_parent, starting_children, usable_cores

_PICTURES_PER_PROCESS = 6  # fewer do not repay its start
_MOST_PROCESSES = 16  # more gain nothing, and Windows allows a pool only 61
_DOTS_PER_INCH = 170


class Images(NamedTuple):
    png: bytes
    pdf: bytes
    column_pdf: bytes | None  # at the width of one column


def draw_all(pictures: Sequence[Picture], parallel: bool) -> list[Images]:
    """Draw the pictures, in several processes if that is allowed and pays."""
    processes = min(usable_cores(), _MOST_PROCESSES, len(pictures) // _PICTURES_PER_PROCESS)
    if processes < 2 or not parallel:
        return list(map(_draw, pictures))
    pool = ProcessPoolExecutor(processes, SPAWN, follow_parent)
    try:
        with starting_children():
            drawn = pool.map(_draw, pictures)
        return list(drawn)
    finally:
        pool.shutdown(cancel_futures=True)


def _draw(picture: Picture) -> Images:
    with drawing():
        figure = picture.draw(WIDTH)
        png = _saved(figure, format="png", dpi=_DOTS_PER_INCH)
        column = _pdf(picture.draw(COLUMN_WIDTH)) if picture.fits_column else None
        return Images(png, _pdf(figure), column)


def _pdf(figure: Figure) -> bytes:
    return _saved(figure, format="pdf", metadata={"CreationDate": None})


def _saved(figure: Figure, **options: Any) -> bytes:
    file = io.BytesIO()
    figure.savefig(file, **options)
    return file.getvalue()
