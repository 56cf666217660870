"""Sorts the variables into blocks that all interact, chains of neighbours, and the rest."""

from collections.abc import Generator
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np

from malsbench.numerics.arrays import Floats, Integers
from malsbench.problem.counting import CountedProblem

FEW = 8  # neighbours. A variable with no more is a link of a chain, or in a small block.
_CHECKED_MEMBERS = 2  # of a block, whose neighbours are looked at too
_MOSTLY = 0.45  # of the smaller of two blocks. If they share more, they are the same.


class Test(Protocol):
    """A way to ask which variables interact."""

    @property
    def exact(self) -> bool:
        """Whether it finds every neighbour, or may miss some by chance."""

    @property
    def order(self) -> Integers:
        """The variables, the one with the largest effect first."""

    @property
    def effects(self) -> Floats:
        """How much moving each variable changes the value."""

    def hidden(self) -> bool:
        """Whether more may show once the value has fallen."""

    def neighbours(
        self, problem: CountedProblem, variable: int, among: Integers
    ) -> Integers | None:
        """Those of `among` that interact with the variable. None if the test does not apply."""


class VariableBlock(NamedTuple):
    """Variables that all interact with each other."""

    indices: Integers
    weight: float  # about what moving all its variables changes
    overlaps: bool  # it shares variables with another


@dataclass
class Structure:
    """What a look has learnt about which variables interact."""

    blocks: list[VariableBlock] = field(default_factory=list)
    links: dict[int, list[int]] = field(default_factory=dict)  # each one's neighbours
    doubtful: bool = False  # more may show once the value has fallen
    is_sum: bool = True  # the objective adds up the values of its parts

    def is_dense(self, dim: int) -> bool:
        """Whether one block holds most of the variables."""
        return any(is_most(len(block.indices), dim) for block in self.blocks)

    def is_joined(self, dim: int) -> bool:
        """Whether the blocks cannot be searched apart, since one is dense or some overlap."""
        return self.is_dense(dim) or any(block.overlaps for block in self.blocks)

    def complete_from(self, earlier: "Structure") -> None:
        """Give a block back the members that an earlier look found, and that this one missed."""
        for old in earlier.blocks:
            members = set(old.indices.tolist())
            inside = [i for i, new in enumerate(self.blocks) if not members.isdisjoint(new.indices)]
            if len(inside) == 1 and members.issuperset(self.blocks[inside[0]].indices):
                self.blocks[inside[0]] = self.blocks[inside[0]]._replace(indices=old.indices)
        self.links = _links_outside(self.links, self.blocks)

    def groups(self) -> list[list[int]]:
        """The sets of variables that interact: the blocks, and each chain as a whole."""
        found, seen = [block.indices.tolist() for block in self.blocks], set()
        for start in self.links:
            if start not in seen:
                chain = [i for i in reachable(self.links, start) if i not in seen]
                seen.update(chain)
                found.append(chain)
        return sorted(sorted(group) for group in found if len(group) > 1)


def is_most(count: int, dim: int) -> bool:
    """Whether so many variables are most of all."""
    return count > dim / 2


def one_block(dim: int) -> Structure:
    """What to assume where no test can tell: that all the variables interact."""
    return Structure([VariableBlock(np.arange(dim), 1.0, False)] if dim > 1 else [], is_sum=False)


class _DoesNotApply(Exception):
    """The test cannot be used on this objective."""


def learn_structure(
    problem: CountedProblem, test: Test, rng: np.random.Generator, until: int
) -> Generator[None, None, Structure]:
    """Find the structure. Once `until` evaluations have been made, return what has been found."""
    cliques, links, covered = [], {}, np.zeros(problem.dim, bool)
    try:
        for variable in test.order.tolist():
            if problem.finished or problem.tally.evaluations > until:
                break
            if covered[variable]:
                continue
            near = _neighbours(test, problem, variable, test.order)
            clique = np.r_[variable, near]
            if test.exact and len(near) > FEW:
                clique = _clique(test, problem, rng, variable, near)
            if len(near) > FEW and len(clique) > FEW:
                cliques.append(clique)
                covered[clique] = True
            elif len(near):
                links[variable] = near.tolist()
            yield
    except _DoesNotApply:
        return one_block(problem.dim)
    if not test.exact:  # a variable that found only a few members of its block
        cliques += [np.r_[i, near] for i, near in links.items() if covered[near].any()]
    cliques += _small_components(links)
    blocks = _cut_apart(cliques, test.effects)
    return Structure(blocks, _links_outside(links, blocks), test.hidden())


def _links_outside(
    links: dict[int, list[int]], blocks: list[VariableBlock]
) -> dict[int, list[int]]:
    taken = {i for block in blocks for i in block.indices.tolist()}
    return {i: [j for j in near if j not in taken] for i, near in links.items() if i not in taken}


def _neighbours(test: Test, problem: CountedProblem, variable: int, among: Integers) -> Integers:
    found = test.neighbours(problem, variable, among)
    if found is None:
        raise _DoesNotApply
    return found


def _clique(
    test: Test, problem: CountedProblem, rng: np.random.Generator, variable: int, near: Integers
) -> Integers:
    """The block of a variable, among its neighbours.

    A variable that two blocks share has both as neighbours. Most of those belong to only one, so
    what they have in common with the variable is that block.
    """
    members = np.r_[variable, near]
    for other in rng.choice(near, _CHECKED_MEMBERS, replace=False).tolist():
        if other in members:
            members = np.union1d([variable, other], _neighbours(test, problem, other, members))
    return members


def _small_components(links: dict[int, list[int]]) -> list[Integers]:
    """The sets of linked variables that are too few to be a chain."""
    found, seen = [], set()
    for start in links:
        if start not in seen:
            component = reachable(links, start, FEW + 2)
            seen.update(component)
            if len(component) <= FEW + 1 and all(i in links for i in component):
                found.append(np.sort(component))
    return found


def reachable(links: dict[int, list[int]], start: int, most: int | None = None) -> list[int]:
    """The nearest variables along the links, the start first."""
    found, seen = [start], {start}
    for variable in found:
        new = [i for i in links.get(variable, ()) if i not in seen]
        found += new
        seen.update(new)
        if most and len(found) >= most:
            break
    return found[:most]


def _cut_apart(cliques: list[Integers], effects: Floats) -> list[VariableBlock]:
    """Make the blocks disjoint. A shared variable goes to the heavier (as in Jia et al., 2022)."""
    owners, overlapping = np.full(len(effects), -1), set[int]()
    for number, clique in enumerate(sorted(cliques, key=lambda ones: -np.median(effects[ones]))):
        others, counts = np.unique(owners[clique][owners[clique] >= 0], return_counts=True)
        smaller = np.minimum(len(clique), [(owners == other).sum() for other in others])
        same = others[counts > _MOSTLY * smaller]  # but for members that a test missed
        owners[clique[owners[clique] < 0]] = same[0] if len(same) else number
        if len(others) and not len(same):
            overlapping.update([number, *others.tolist()])
    members = {number: np.flatnonzero(owners == number) for number in range(len(cliques))}
    return [
        VariableBlock(own, float(np.median(effects[own])) * len(own), number in overlapping)
        for number, own in members.items()
        if len(own) > 1
    ]
