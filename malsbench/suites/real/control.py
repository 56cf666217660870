"""Optimal control: the variables are the inputs to a plant, one for each step of time."""

import math

import numpy as np

from malsbench.numerics.arrays import Floats
from malsbench.numerics.compiler import plain_inline
from malsbench.suites.real.formula import Formula

_TRACKING_STEPS = np.arange(1, 121)
_PENDULUM_STEP = 0.05  # seconds
_GRAVITY, _FRICTION = 9.81, 0.1


@plain_inline
def _tracking_cost(forces: Floats, reference: Floats) -> float:
    """How badly a double integrator follows the reference, with costs for speed and force."""
    position, speed, cost = 1.0, 0.0, 0.0
    for k in range(len(forces)):
        position += 0.1 * speed + 0.005 * forces[k]
        speed += 0.1 * forces[k]
        cost += (position - reference[k]) ** 2 + 0.1 * speed**2 + 0.01 * forces[k] ** 2
    return cost


@plain_inline
def _swing_cost(torques: Floats, table: Floats) -> float:
    """How far a pendulum stays from upright on its way, and from rest there at the end."""
    angle, speed, on_the_way = 0.0, 0.0, 0.0
    for k in range(len(torques)):
        speed += _PENDULUM_STEP * (torques[k] - _GRAVITY * math.sin(angle) - _FRICTION * speed)
        angle += _PENDULUM_STEP * speed
        on_the_way += 1.0 + math.cos(angle) + 0.01 * torques[k] ** 2
    return _PENDULUM_STEP * on_the_way + 10.0 * (1.0 + math.cos(angle)) + speed**2


_REFERENCE = np.sin(0.1 * _TRACKING_STEPS) + 0.5 * np.cos(0.23 * _TRACKING_STEPS)
LQ_CONTROL = Formula(_tracking_cost, -10.0, 10.0, _REFERENCE)
SWING_UP = Formula(_swing_cost, -3.0, 3.0, np.empty(0))
