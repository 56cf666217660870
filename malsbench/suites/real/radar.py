"""The design of a polyphase code for a spread-spectrum radar (Dukić and Dobrosavljević, 1990)."""

import math

import numpy as np

from malsbench.numerics.arrays import Floats
from malsbench.numerics.compiler import plain_inline
from malsbench.suites.real.formula import Formula

_PHASES = 60


@plain_inline
def _highest_side_lobe(x: Floats, table: Floats) -> float:
    """The largest |gₘ|. Each cos(Sⱼ − Sₙ) comes from the cosines and sines of the sums S."""
    cosines, sines, phase = table[: _PHASES + 1], table[_PHASES + 1 :], 0.0
    cosines[0], sines[0] = 1.0, 0.0
    for j in range(1, _PHASES + 1):
        phase += x[j - 1]
        cosines[j], sines[j] = math.cos(phase), math.sin(phase)
    highest = 0.0
    for m in range(1, 2 * _PHASES):
        lobe = 0.0 if m % 2 else 0.5
        for j in range(m // 2 + 1, _PHASES + 1):
            n = np.uint64(abs(m - j))  # unsigned: no test for a negative index
            lobe += cosines[j] * cosines[n] + sines[j] * sines[n]
        highest = max(highest, abs(lobe))
    return highest


RADAR = Formula(_highest_side_lobe, 0.0, 2 * np.pi, np.empty(2 * (_PHASES + 1)))
