"""Pictures as PNG and PDF. Drawing takes most of a report's time, so it uses every core."""

import io
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

from malsbench.report.document import Picture
from malsbench.report.style import drawing
from malsbench.system.processes import SPAWN, follow_parent, starting_children, usable_cores

_PICTURES_PER_PROCESS = 6  # fewer do not repay its start


class Images(NamedTuple):
    png: bytes
    pdf: bytes


def draw_all(pictures: Sequence[Picture], parallel: bool) -> list[Images]:
    processes = min(usable_cores(), len(pictures) // _PICTURES_PER_PROCESS)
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
    png, pdf = io.BytesIO(), io.BytesIO()
    with drawing():
        figure = picture.draw()
        figure.savefig(png, format="png", dpi=170)
        figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    return Images(png.getvalue(), pdf.getvalue())
