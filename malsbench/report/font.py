"""The Latin part of Matplotlib's font. Embedding the whole one takes most of a PDF's time."""

from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from fontTools import subset
from fontTools.ttLib import TTFont
from matplotlib import font_manager, get_data_path

_WHOLE, _LATIN = "DejaVu Sans", "DejaVu Sans Latin"
_CHARACTERS = "".join(map(chr, range(32, 256))) + "α–−…"
_NOT_NEEDED = ["FFTM", "GDEF", "GPOS", "GSUB", "MATH"]  # tables for other scripts


class Fonts(NamedTuple):
    """Matplotlib takes a character that the first family lacks from the second."""

    families: list[str]
    folder: TemporaryDirectory[str]  # has the first, and is deleted when the program ends


@cache
def fonts() -> Fonts:
    """Cut the small font out of the whole one, and make it known to Matplotlib."""
    folder = TemporaryDirectory(prefix="malsbench-", ignore_cleanup_errors=True)
    path = Path(folder.name, "latin.ttf")
    options = subset.Options(glyph_names=True, notdef_outline=True, name_IDs=["*"])
    options.drop_tables += _NOT_NEEDED
    cutter = subset.Subsetter(options)
    cutter.populate(text=_CHARACTERS)
    with TTFont(Path(get_data_path(), "fonts", "ttf", "DejaVuSans.ttf")) as font:
        cutter.subset(font)
        font.recalcTimestamp = False  # so that the same figure gives the same file
        font.save(path)
    font_manager.fontManager.ttflist.append(font_manager.FontEntry(fname=str(path), name=_LATIN))
    return Fonts([_LATIN, _WHOLE], folder)
