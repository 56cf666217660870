"""ERDG: recursive differential grouping that spares tests (Yang, Zhou, Li and Yao, 2021)."""

from dataclasses import dataclass

import numpy as np

from malsbench.algorithms.grouping.coevolution import Coevolution
from malsbench.algorithms.grouping.differences import Corner
from malsbench.numerics.arrays import Integers
from malsbench.problem.counting import CountedProblem
from malsbench.problem.groups import Groups


@dataclass(frozen=True)
class CcErdg(Coevolution):
    """CC-ERDG: the same coevolution after ERDG, which needs about half the evaluations of RDG3."""

    def find_groups(self, problem: CountedProblem, rng: np.random.Generator) -> Groups:
        corner = Corner(problem)
        at_corner, groups = corner.value(), []
        members, waiting = np.arange(1), np.arange(1, problem.dim)
        while len(waiting) and not problem.finished:
            partners, _ = _Search(corner, at_corner, members).among(waiting)
            if partners:
                members, waiting = np.union1d(members, partners), np.setdiff1d(waiting, partners)
            else:
                groups.append(members.tolist())
                members, waiting = waiting[:1], waiting[1:]
        return [group for group in (*groups, members.tolist()) if len(group) > 1]


class _Search:
    """Finds the variables that interact with some members."""

    def __init__(self, corner: Corner, at_corner: float, members: Integers) -> None:
        self._corner, self._members = corner, members
        self._at_corner, self._raised = at_corner, corner.value(members)

    def among(self, others: Integers, difference: float | None = None) -> tuple[list[int], float]:
        """The partners among `others`, and the difference that those make, which may be known."""
        if difference is None:
            corner, at_corner, raised = self._corner, self._at_corner, self._raised
            halfway, both = corner.value(None, others), corner.value(self._members, others)
            difference = at_corner - raised - halfway + both
            if not abs(difference) > corner.noise(at_corner, raised, halfway, both):
                return [], difference
        if len(others) == 1:
            return [int(others[0])], difference
        first, rest = others[: len(others) // 2], others[len(others) // 2 :]
        partners, of_first = self.among(first)
        if of_first != difference:  # otherwise the first half explains it all
            partners += self.among(rest, None if partners else difference)[0]
        return partners, difference
