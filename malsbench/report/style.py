"""How figures look: one colour for each algorithm, and labels that stay text."""

import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import cycle
from typing import NamedTuple

import matplotlib
import matplotlib.style
import numpy as np
from matplotlib.artist import Artist
from matplotlib.colors import to_hex, to_rgb
from matplotlib.figure import Figure

from malsbench.algorithms.registry import REGISTRY
from malsbench.store.labels import family

WIDTH = 10.0  # inches
# From Paul Tol's and from Okabe and Ito's palettes for colour-blind readers
_COLOURS = (
    *("#0072B2", "#88CCEE", "#44AA99", "#117733", "#999933", "#DDCC77"),
    *("#D55E00", "#999999", "#AA4499", "#000000", "#332288", "#882255"),
)
_MARKERS = "osD^v<>PX*hp"
_HATCHES = ("", "///", "...", "xxx", "\\\\\\")
_LINES = ("-", "--", ":", "-.")


class Look(NamedTuple):
    colour: str
    marker: str
    hatch: str
    line: str


def looks(labels: Sequence[str], main: Sequence[str]) -> dict[str, Look]:
    """Ours keep their colour from report to report. A variant aside is a tint of its default."""
    slots = {name: slot for slot, name in enumerate(REGISTRY) if name in labels}
    free = (slot for slot in range(len(labels) + len(REGISTRY)) if slot not in set(slots.values()))
    aside = [x for x in labels if x not in main and family(x) in set(labels) - {x}]
    result = {}
    for label in (label for label in labels if label not in aside):
        lap, slot = divmod(slots[label] if label in slots else next(free), len(_COLOURS))
        hatch, line = _HATCHES[lap % len(_HATCHES)], _LINES[lap % len(_LINES)]
        result[label] = Look(_COLOURS[slot], _MARKERS[slot], hatch, line)
    hatches = {name: cycle(_HATCHES[1:]) for name in result}
    for label in aside:
        name = family(label)
        red, green, blue = (0.4 + 0.6 * part for part in to_rgb(result[name].colour))
        colour = to_hex((red, green, blue))
        result[label] = result[name]._replace(colour=colour, hatch=next(hatches[name]))
    return result


@contextmanager
def drawing() -> Iterator[None]:
    settings = {
        "text.parse_math": False,
        "font.size": 9,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.axisbelow": True,
        "grid.color": "#e3e3e3",
        "hatch.linewidth": 0.5,
        "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    }
    with matplotlib.style.context(["default", settings]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def wrapped(label: str, width: int = 36) -> str:
    """At most three lines. A longer label loses its middle, as variants differ at the end."""
    if len(label) > 3 * width:
        label = f"{label[: width * 3 // 2]}…{label[-width:]}"
    return "\n".join(textwrap.wrap(label, width))


def with_legend(
    body_height: float, handles: Sequence[Artist], labels: Sequence[str]
) -> tuple[Figure, float]:
    """A figure with a legend across its top, and the share of its height that lies below that."""
    texts = [wrapped(label) for label in labels]
    longest = max(len(line) for text in texts for line in text.split("\n"))
    columns = max(1, min(len(texts), 6, int(WIDTH / (0.7 + 0.08 * longest))))
    heights = [text.count("\n") + 1 for text in texts]
    lines = max(column.sum() for column in np.array_split(heights, columns))
    height = body_height + 0.2 + 0.2 * lines
    figure = Figure((WIDTH, height))
    figure.legend(handles, texts, loc="upper center", ncols=columns, frameon=False)
    return figure, body_height / height
