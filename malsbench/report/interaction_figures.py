"""The true and the found interactions side by side, as matrices of the pairs of variables."""

import math
from collections.abc import Mapping
from itertools import chain
from typing import Any

import numpy as np
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from numpy.typing import NDArray

from malsbench.problem.groups import Groups
from malsbench.report.style import SMALL, shortened

_MOST_PIXELS = 160  # on a side. With more variables, a pixel shows the share of its pairs.
_IN_A_ROW = 3  # functions
_GAP, _BETWEEN, _TITLE = 0.04, 0.2, 0.2  # inches: in a pair, between two pairs, and above them
_TRUE, _RIGHT, _WRONG = "#444444", "#0072B2", "#E69F00"
_LEAST_SHADE = 0.15  # so that a few stray pairs can still be seen


def interactions(groupings: Mapping[str, Any], width: float) -> Figure:
    """Two panels for each function, from its Grouping."""
    side = (width / _IN_A_ROW - _GAP - _BETWEEN) / 2
    rows = math.ceil(len(groupings) / _IN_A_ROW)
    height = rows * (side + _TITLE) + _GAP
    figure = Figure((width, height))
    axes = figure.add_axes((0, 0, 1, 1), frameon=False, xticks=[], yticks=[])  # in inches
    for number, (function, grouping) in enumerate(groupings.items()):
        row, column = divmod(number, _IN_A_ROW)
        left, top = (
            column * width / _IN_A_ROW + _BETWEEN / 2,
            height - row * (side + _TITLE) - _TITLE,
        )
        titles = f"{shortened(function, 14)}, true", "found"
        for image, title in zip(_images(grouping), titles, strict=True):
            axes.imshow(image, extent=(left, left + side, top - side, top), interpolation="none")
            axes.add_patch(Rectangle((left, top - side), side, side, fill=False, linewidth=0.4))
            axes.text(left, top + _GAP, title, size=SMALL)
            left += side + _GAP
    axes.set(xlim=(0, width), ylim=(0, height))
    return figure


def _images(grouping: Any) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The colours of the pixels, of the true pairs and of the found ones."""
    variables = grouping.variables
    order = list(dict.fromkeys(chain(*grouping.true, *grouping.found, range(variables))))
    pixel_of = np.argsort(order) * min(variables, _MOST_PIXELS) // variables
    true, found = (_shares(groups, pixel_of) for groups in (grouping.true, grouping.found))
    right = np.minimum(true, found)
    return 1 - _ink(true, _TRUE), (1 - _ink(right, _RIGHT) - _ink(found - right, _WRONG)).clip(0)


def _shares(groups: Groups, pixel_of: NDArray[np.intp]) -> NDArray[np.float64]:
    """For each pixel, about the share of its pairs that are in one group."""
    sizes = np.bincount(pixel_of)
    pairs = np.zeros((len(sizes), len(sizes)))
    for group in (group for group in groups if len(group) > 1):
        pixels, counts = np.unique(pixel_of[group], return_counts=True)
        pairs[np.ix_(pixels, pixels)] += np.outer(counts, counts) - np.diag(counts)
    possible = np.outer(sizes, sizes) - np.diag(sizes)
    shares: NDArray[np.float64] = (pairs / possible.clip(1)).clip(max=1)
    return shares


def _ink(shares: NDArray[np.float64], colour: str) -> NDArray[np.float64]:
    """What a colour takes from the white of each pixel."""
    shades = np.where(shares > 0, shares.clip(_LEAST_SHADE), 0)
    return shades[:, :, None] * (1 - np.array(to_rgb(colour)))
