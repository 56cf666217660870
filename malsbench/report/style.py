"""How figures look: one colour for each algorithm, and labels that stay text."""

import textwrap
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import count, cycle
from typing import NamedTuple

import matplotlib
import matplotlib.style
import numpy as np
from matplotlib.artist import Artist
from matplotlib.colors import to_hex, to_rgb
from matplotlib.figure import Figure

from malsbench.algorithms.registry import REGISTRY

WIDTH = 6.85  # inches: 174 mm, a journal's page
SMALL = 7  # points, the smallest type
# From Paul Tol's and from Okabe and Ito's palettes for colour-blind readers
_COLOURS = (
    *("#0072B2", "#88CCEE", "#44AA99", "#117733", "#999933", "#DDCC77"),
    *("#D55E00", "#999999", "#AA4499", "#444444", "#332288", "#882255"),
)
_MARKERS = "osD^v<>PX*hp"
_HATCHES = (
    "",
    "/////",
    "....",
    "xxxx",
    "\\" * 5,
    "----",
    "||||",
    "++++",
    "oo",
    "//",
    "\\" * 2,
    "**",
)
_LINES = ("-", "--", ":", "-.")


class Look(NamedTuple):
    colour: str
    marker: str
    hatch: str
    line: str


def tint(colour: str) -> str:
    red, green, blue = (0.4 + 0.6 * part for part in to_rgb(colour))
    return to_hex((red, green, blue))


def looks(families: Mapping[str, str], main: Sequence[str]) -> dict[str, Look]:
    """Ours keep their look from report to report. A variant aside is a tint of its default.

    Hatches, markers and dashes repeat what the colours say, so that a figure reads in grey.
    """
    slots = {name: slot for slot, name in enumerate(REGISTRY) if name in families}
    free = (slot for slot in count() if slot not in set(slots.values()))
    aside = [x for x, name in families.items() if x not in main and x != name and name in families]
    result = {}
    for label in (label for label in families if label not in aside):
        lap, slot = divmod(slots[label] if label in slots else next(free), len(_COLOURS))
        hatch, line = _HATCHES[(slot + lap) % len(_HATCHES)], _LINES[(slot + lap) % len(_LINES)]
        result[label] = Look(_COLOURS[slot], _MARKERS[slot], hatch, line)
    hatches = {
        name: cycle([x for x in _HATCHES if x != look.hatch]) for name, look in result.items()
    }
    for label in aside:
        name = families[label]
        result[label] = result[name]._replace(
            colour=tint(result[name].colour), hatch=next(hatches[name])
        )
    return {label: result[label] for label in families}


@contextmanager
def drawing() -> Iterator[None]:
    settings = {
        "text.parse_math": False,
        "font.size": 8,
        "axes.titlesize": 8,
        "figure.labelsize": 8,
        "legend.fontsize": SMALL + 0.5,
        "axes.linewidth": 0.6,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.axisbelow": True,
        "grid.color": "#e3e3e3",
        "hatch.linewidth": 0.35,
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
    columns = max(1, min(len(texts), 6, int(WIDTH / (0.55 + 0.062 * longest))))
    heights = [text.count("\n") + 1 for text in texts]
    lines = max(column.sum() for column in np.array_split(heights, columns))
    height = body_height + 0.15 + 0.16 * lines
    figure = Figure((WIDTH, height))
    figure.legend(
        handles,
        texts,
        loc="upper center",
        ncols=columns,
        frameon=False,
        columnspacing=1.2,
        handleheight=1.1,
    )
    return figure, body_height / height
