"""A network with one hidden layer, which learns to tell Lang and Witbrock's two spirals apart."""

import math

import numpy as np

from malsbench.numerics.arrays import Floats
from malsbench.numerics.compiler import inline, plain_inline
from malsbench.suites.real.formula import Formula

_HIDDEN_UNITS = 16  # each has two weights for its inputs, a bias, and a weight for its output


def _examples() -> Floats:
    """Both coordinates and the label of each point. One spiral is the other's mirror image."""
    k = np.arange(0, 97, 3)
    radius, angle = (104 - k) / 104, k * np.pi / 16
    spiral = np.column_stack([radius * np.sin(angle), radius * np.cos(angle), np.ones(len(k))])
    return np.vstack([spiral, -spiral]).ravel()


@inline
def _tanh(t: float) -> float:
    """By one exponential, which is thrice as fast. Its error is absolute, about 1e-16."""
    return 1.0 - 2.0 / (1.0 + math.exp(2.0 * t))


@plain_inline
def _mean_squared_error(x: Floats, examples: Floats) -> float:
    squares = 0.0
    for start in range(0, len(examples), 3):
        a, b, label = examples[start], examples[start + 1], examples[start + 2]
        signal = x[4 * _HIDDEN_UNITS]
        for unit in range(0, 4 * _HIDDEN_UNITS, 4):
            signal += x[unit + 3] * _tanh(x[unit] * a + x[unit + 1] * b + x[unit + 2])
        squares += (_tanh(signal) - label) ** 2
    return squares / (len(examples) // 3)


SPIRALS = Formula(_mean_squared_error, -10.0, 10.0, _examples())
