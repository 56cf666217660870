"""Pictures as PNG and PDF. Drawing takes most of a report's time, so it uses every core."""

import gc
import io
import multiprocessing
import pickle
import sys
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from typing import Any, NamedTuple

from matplotlib.figure import Figure

from malsbench.report.document import Picture
from malsbench.report.font import fonts
from malsbench.report.style import COLUMN_WIDTH, WIDTH, drawing
from malsbench.system.processes import ChildStarter, follow_parent, starting_children, usable_cores
from malsbench.system.progress_bar import Bar

_PICTURES_PER_PROCESS = 2  # fewer do not repay its start
_MOST_PROCESSES = 16  # more gain nothing, and Windows allows a pool only 61
_DOTS_PER_INCH = 170
_QUICK_PNG = {"compress_level": 3}  # a higher level saves little and takes twice as long


class Images(NamedTuple):
    """One picture, in each of its files."""

    png: bytes
    pdf: bytes
    column_pdf: bytes | None  # at the width of one column


@contextmanager
def draw_pictures(pictures: Mapping[str, Picture]) -> Iterator[Iterable[tuple[str, Images]]]:
    """The images by name. In the command, other processes draw them while `with` goes on."""
    processes = min(usable_cores(), _MOST_PROCESSES, len(pictures) // _PICTURES_PER_PROCESS)
    if (
        not ChildStarter.is_our_command or processes < 2
    ):  # a script may not bear being started again
        yield zip(pictures, map(_draw, pictures.values()), strict=True)
        return
    # The pool's thread would pickle the pictures later, while this one fills the caches in them.
    pickled = [pickle.dumps(picture) for picture in pictures.values()]
    fonts()  # once, for all the copies of this process
    gc.freeze()  # or the collector would walk the whole study again and again while we draw
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    pool = ProcessPoolExecutor(processes, context, follow_parent)
    try:
        with starting_children():
            images = pool.map(_draw_pickled, pickled)
        yield zip(pictures, _under_a_bar(images, len(pictures)), strict=True)
    finally:
        pool.shutdown(cancel_futures=True)


def _under_a_bar(images: Iterable[Images], count: int) -> Iterator[Images]:
    with Bar(count, "Drawing the figures") as bar:
        for one in images:
            bar.update()
            yield one


def _draw_pickled(picture: bytes) -> Images:
    return _draw(pickle.loads(picture))


def _draw(picture: Picture) -> Images:
    """Draw a figure once, and save it in both formats. One column needs a layout of its own."""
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
