"""Pictures as PNG and PDF. Drawing takes most of a report's time, so it uses every core."""

import gc
import io
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from importlib import import_module
from typing import Any, NamedTuple, TypeAlias

from matplotlib.figure import Figure

from malsbench.report.document import Picture
from malsbench.report.style import COLUMN_WIDTH, WIDTH, drawing
from malsbench.system.processes import SPAWN, follow_parent, starting_children, usable_cores

_PICTURES_PER_PROCESS = 6  # fewer do not repay its start
_MOST_PROCESSES = 16  # more gain nothing, and Windows allows a pool only 61
_DOTS_PER_INCH = 170
_QUICK_PNG = {"compress_level": 3}  # a higher level saves little and takes twice as long


class Images(NamedTuple):
    png: bytes
    pdf: bytes
    column_pdf: bytes | None  # at the width of one column


Drawer: TypeAlias = Callable[[Sequence[Picture]], Iterable[Images]]


def draw_here(pictures: Sequence[Picture]) -> Iterable[Images]:
    """Draw the pictures in this process."""
    return map(_draw, pictures)


@contextmanager
def drawer_for(expected: int) -> Iterator[Drawer]:
    """A function that draws about so many pictures, in several processes if that pays.

    The helpers start at once, so that they have made their imports when the pictures come.
    """
    processes = min(usable_cores(), _MOST_PROCESSES, expected // _PICTURES_PER_PROCESS)
    if processes < 2:
        yield draw_here
        return
    helpers = processes - 1
    pool = ProcessPoolExecutor(helpers, SPAWN, follow_parent)

    def draw(pictures: Sequence[Picture]) -> Iterable[Images]:
        with starting_children():
            futures = [pool.submit(_draw, picture) for picture in pictures]
        ours = {}  # the helpers work from the front, and we from the back until we meet them
        for i in reversed(range(len(pictures))):
            if futures[i].cancel():
                ours[i] = _draw(pictures[i])
        return [ours.get(i) or future.result() for i, future in enumerate(futures)]

    try:
        with starting_children():
            for _ in range(helpers):
                pool.submit(_get_ready)
        gc.freeze()  # or the collector would walk the whole study again and again while we draw
        yield draw
    finally:
        gc.unfreeze()
        pool.shutdown(cancel_futures=True)


def _get_ready() -> None:
    import_module("malsbench.report.sections")
    _draw(Picture("", "", lambda width: Figure((1, 1))))
    gc.freeze()


def _draw(picture: Picture) -> Images:
    with drawing():
        figure = picture.draw(WIDTH)
        png = _saved(figure, format="png", dpi=_DOTS_PER_INCH, pil_kwargs=_QUICK_PNG)
        column = _pdf(picture.draw(COLUMN_WIDTH)) if picture.fits_column else None
        return Images(png, _pdf(figure), column)


def _pdf(figure: Figure) -> bytes:
    return _saved(figure, format="pdf", metadata={"CreationDate": None})


def _saved(figure: Figure, **options: Any) -> bytes:
    file = io.BytesIO()
    figure.savefig(file, **options)
    return file.getvalue()
