"""A small copy of Matplotlib's font, since embedding the whole one is a third of a PDF's time."""

import io
import logging
from contextlib import suppress
from functools import cache
from pathlib import Path

import matplotlib
from fontTools import subset
from fontTools.ttLib import TTFont
from matplotlib import font_manager

from malsbench.errors import InputError
from malsbench.files.writing import write_file
from malsbench.system.cache import cache_root

_WHOLE, _SMALL = "DejaVu Sans", "DejaVu Sans Latin"
_CHARACTERS = "".join(map(chr, range(32, 256))) + "α–−…"
_NOT_NEEDED = ["FFTM", "GDEF", "GPOS", "GSUB", "MATH"]  # tables for scripts other than Latin


@cache
def font_families() -> list[str]:
    """The fonts to draw with. Matplotlib takes a character that the first lacks from the second."""
    path = cache_root() / f"figures-{matplotlib.__version__}.ttf"
    with suppress(InputError, OSError, RuntimeError):  # then the whole font does it, more slowly
        if not path.exists():
            write_file(path, _small_font())
        font_manager.get_font(str(path))  # fails if the file is damaged
        font_manager.fontManager.ttflist.append(
            font_manager.FontEntry(fname=str(path), name=_SMALL)
        )
        return [_SMALL, _WHOLE]
    return [_WHOLE]


def _small_font() -> bytes:
    logging.getLogger("fontTools").setLevel(logging.ERROR)
    whole = Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf")
    options = subset.Options(glyph_names=True, notdef_outline=True, name_IDs=["*"])
    options.drop_tables += _NOT_NEEDED
    cutter, file = subset.Subsetter(options), io.BytesIO()
    cutter.populate(text=_CHARACTERS)
    with TTFont(whole) as font:
        cutter.subset(font)
        font.save(file)
    return file.getvalue()
