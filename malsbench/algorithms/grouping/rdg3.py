"""RDG3: recursive differential grouping that cuts overlapping groups apart (Sun et al., 2019)."""

from dataclasses import dataclass

import numpy as np

from malsbench.algorithms.base import parameter
from malsbench.algorithms.grouping.coevolution import Coevolution
from malsbench.algorithms.grouping.differences import Corner
from malsbench.numerics.arrays import Integers
from malsbench.problem.counting import CountedProblem
from malsbench.problem.groups import Groups


@dataclass(frozen=True)
class CcRdg3(Coevolution):
    """CC-RDG3: groups the variables by their interactions, and gives each group a CMA-ES."""

    group_size: int = parameter(50, "a group stops growing once it has so many variables", 2)

    def find_groups(self, problem: CountedProblem, rng: np.random.Generator) -> Groups:
        corner = Corner(problem)
        at_corner, groups, waiting = corner.value(), [], np.arange(problem.dim)
        while len(waiting):
            members, waiting = waiting[:1], waiting[1:]
            while len(waiting) and len(members) < self.group_size and not problem.finished:
                partners = _partners(corner, at_corner, members, waiting)
                if not partners:
                    break
                members, waiting = np.union1d(members, partners), np.setdiff1d(waiting, partners)
            if len(members) > 1:
                groups.append(members.tolist())
        return groups


@dataclass(frozen=True)
class CbccRdg3(CcRdg3):
    """CBCC-RDG3: cc-rdg3 in which the group that gains most gets the turns."""

    contribution: bool = parameter(True, "CBCC: the group that gains most gets the turns")


def _partners(corner: Corner, at_corner: float, members: Integers, others: Integers) -> list[int]:
    """Those of `others` that change what moving the members gains, found by halving."""
    raised, halfway = corner.value(members), corner.value(None, others)
    both = corner.value(members, others)
    change = abs((at_corner - raised) - (halfway - both))
    if not change > corner.noise(at_corner, raised, halfway, both):
        return []
    if len(others) == 1:
        return [int(others[0])]
    halves = others[: len(others) // 2], others[len(others) // 2 :]
    return [i for half in halves for i in _partners(corner, at_corner, members, half)]
