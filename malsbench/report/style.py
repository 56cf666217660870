"""How figures look: one colour for each algorithm, and labels that stay text."""

import textwrap
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import cycle
from typing import Any, NamedTuple

import matplotlib
import matplotlib.style
import numpy as np
from matplotlib.artist import Artist
from matplotlib.colors import to_hex, to_rgb, to_rgba_array
from matplotlib.figure import Figure

from malsbench.algorithms.registry import REGISTRY
from malsbench.report.font import fonts
from malsbench.report.names import as_shown

WIDTH = 6.85  # inches: 174 mm, a journal's page
COLUMN_WIDTH = 3.31  # 84 mm, one of its two columns
SMALL = 7  # points, the smallest type
# From Paul Tol's and from Okabe and Ito's palettes for colour-blind readers
_COLOURS = (  # the first are those of the registry's algorithms, in its order
    *("#0072B2", "#88CCEE", "#44AA99", "#117733", "#999933", "#DDCC77"),
    *("#D55E00", "#999999", "#AA4499", "#444444", "#332288", "#882255"),
    *("#E69F00", "#EE8866", "#225555", "#666633", "#FFAABB"),
    *("#CC6677", "#6699CC", "#661100", "#000000"),
    *("#EE3377", "#CC3311", "#33BBEE", "#009988", "#BBCC33"),
)
_EYES_WEIGHTS = np.array([2, 4, 3])  # of red, green and blue, in a usual measure of distance
_PALE, _PALE_WORTH = 0.6, 0.01  # a thin line above this brightness is lost, so those come last
_MARKERS = "osD^v<>PX*hpdosD^H8ov<>PX*"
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
_LINES = ("-", "--", "-.")
LETTER = 0.058  # inches: the width of an average letter of the smallest type


class Look(NamedTuple):
    """How one algorithm is drawn."""

    colour: str
    marker: str
    hatch: str
    line: str
    leading: bool = False  # the control or one of its nearest rivals, which stand out

    def of_line(self) -> dict[str, Any]:
        """Matplotlib's keywords for this algorithm's lines."""
        if self.leading:
            return {
                "color": self.colour,
                "linewidth": 1.6,
                "marker": self.marker,
                "markersize": 3.5,
                "zorder": 4,
            }
        return {"color": self.colour, "linewidth": 0.7, "linestyle": self.line, "zorder": 3}


def tint(colour: str) -> str:
    """A paler form of a colour."""
    red, green, blue = (0.4 + 0.6 * part for part in to_rgb(colour))
    return to_hex((red, green, blue))


def _most_distinct(taken: list[int]) -> int:
    """The slot whose colour is the farthest from all that are taken. In the end, colours repeat."""
    if not 0 < len(taken) < len(_COLOURS):
        return len(taken)
    palette = to_rgba_array(list(_COLOURS))[:, :3]
    distances = (np.square(palette[:, None] - palette[taken]) @ _EYES_WEIGHTS).min(axis=1)
    is_pale = np.average(palette, axis=1, weights=_EYES_WEIGHTS) > _PALE
    return int(np.where(is_pale, _PALE_WORTH * distances, distances).argmax())


def looks(
    families: Mapping[str, str],
    main: Sequence[str],
    leaders: Sequence[str] = (),
    colours: Mapping[str, str] | None = None,
    tinted: bool = True,
) -> dict[str, Look]:
    """Give each algorithm the look that it has in every figure of a report.

    Ours keep their colour from report to report, and any other gets the most distinct that is
    left. A variant is a tint of its default, or has a colour of its own if `tinted` is false,
    since thin lines in one tint cannot be told apart. Hatches, markers and dashes repeat what the
    colours say, so that a figure reads in grey.
    """
    aside = [x for x, name in families.items() if x not in main and x != name and name in families]
    result, colours = {}, colours or {}
    slots = {name: slot for slot, name in enumerate(REGISTRY) if name in families}
    for label in sorted(families, key=lambda label: label in aside):
        if label not in slots:
            slots[label] = _most_distinct(list(slots.values()))
        lap, slot = divmod(slots[label], len(_COLOURS))
        hatch, line = _HATCHES[(slot + lap) % len(_HATCHES)], _LINES[(slot + lap) % len(_LINES)]
        colour = colours.get(label, _COLOURS[slot])
        result[label] = Look(colour, _MARKERS[slot], hatch, line, label in leaders)
    hatches = {
        name: cycle([x for x in _HATCHES if x != look.hatch]) for name, look in result.items()
    }
    if tinted:
        for label in aside:
            name = families[label]
            colour = colours.get(label, tint(result[name].colour))
            result[label] = result[name]._replace(
                colour=colour, hatch=next(hatches[name]), leading=False
            )
    return {label: result[label] for label in families}


@contextmanager
def drawing() -> Iterator[None]:
    """Apply our settings to the figures that are made in here, whatever the user's are."""
    settings = {
        "text.parse_math": False,
        "font.family": fonts().families,
        "font.size": 8,
        "axes.titlesize": 8,
        "figure.labelsize": 8,
        "legend.fontsize": SMALL,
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
    """The label in about three lines. A longer one loses its middle: variants differ at the end."""
    label = as_shown(label)
    if len(label) > 3 * width:
        label = f"{label[: width * 3 // 2]}…{label[-width:]}"
    return "\n".join(textwrap.wrap(label, width))


def shortened(label: str, most: int = 24) -> str:
    """The label in one line of at most so many letters."""
    label = " ".join(as_shown(label).split())
    return label if len(label) <= most else f"{label[: most // 2 - 1]}…{label[-most // 2 :]}"


def with_legend(width: float, body_height: float, legend: Mapping[str, Artist]) -> Figure:
    """A figure that has the legend, if there is one, across its top, above the body."""
    if not legend:
        return Figure((width, body_height))
    texts = [wrapped(label) for label in legend]
    longest = max(len(line) for text in texts for line in text.split("\n"))
    key_width, line_height, most_columns = 0.48, 0.16, 6  # inches, inches, and a count
    columns = max(1, min(len(texts), most_columns, int(width / (key_width + LETTER * longest))))
    heights = [text.count("\n") + 1 for text in texts]
    lines = max(column.sum() for column in np.array_split(heights, columns))
    figure = Figure((width, body_height + line_height * (lines + 1)))
    spacing = {"columnspacing": 1.0, "handleheight": 1.1}
    figure.legend(
        legend.values(), texts, loc="upper center", ncols=columns, frameon=False, **spacing
    )
    return figure
