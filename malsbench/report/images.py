"""Pictures as PNG and PDF. Drawing takes most of a report's time, so it uses every core."""

import gc
import io
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Future, ProcessPoolExecutor
from contextlib import contextmanager
from importlib import import_module
from typing import Any, NamedTuple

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


class Drawer:
    """Draws pictures in this process, and in a pool of helpers if it is given one."""

    def __init__(self, helpers: ProcessPoolExecutor | None = None) -> None:
        self._helpers = helpers
        self._begun: dict[str, Future[Images]] = {}

    def begin(self, pictures: Iterable[Picture]) -> None:
        """Let the helpers start on these, while we do other work."""
        if self._helpers:
            with starting_children():
                for picture in pictures:
                    if picture.name not in self._begun:
                        self._begun[picture.name] = self._helpers.submit(_draw, picture)

    def finish(self, pictures: Mapping[str, Picture]) -> dict[str, Images]:
        """The images by name. The helpers work from the front, and we from the back."""
        self.begin(pictures.values())
        ours = {}
        for name in reversed(list(self._begun or pictures)):
            if name not in self._begun or self._begun[name].cancel():
                ours[name] = _draw(pictures[name])
        return {name: ours.get(name) or self._begun[name].result() for name in pictures}


@contextmanager
def drawer_for(expected: int) -> Iterator[Drawer]:
    """A drawer for about so many pictures. Its helpers start at once, to make their imports."""
    helpers = min(usable_cores(), _MOST_PROCESSES, expected // _PICTURES_PER_PROCESS) - 1
    if helpers < 1:
        yield Drawer()
        return
    pool = ProcessPoolExecutor(helpers, SPAWN, follow_parent)
    try:
        with starting_children():
            for _ in range(helpers):
                pool.submit(_get_ready)
        gc.freeze()  # or the collector would walk the whole study again and again while we draw
        yield Drawer(pool)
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
