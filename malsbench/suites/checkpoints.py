"""The counts of evaluations after which runs.csv has a run's error."""

import math
from fractions import Fraction
from typing import NamedTuple


class Checkpoint(NamedTuple):
    """It comes after a share of the budget, which on CEC 2022 is a power of the dimension."""

    name: str
    share: Fraction = Fraction(1)
    power_of_dim: Fraction = Fraction(0)

    @property
    def column(self) -> str:
        return f"error_at_{self.name}"

    def evaluations(self, budget: int, dim: int) -> int:
        return max(1, math.floor(budget * self.share * Fraction(dim) ** self.power_of_dim))


def at_percents(*percents: int) -> tuple[Checkpoint, ...]:
    return tuple(Checkpoint(f"{percent}pct", Fraction(percent, 100)) for percent in percents)


USUAL = at_percents(1, 2, 5, 10, 20, 40, 60, 80)
LARGE_SCALE = at_percents(1, 2, 4, 10, 20, 40, 60, 80)  # with the milestones of CEC 2010 and 2013
