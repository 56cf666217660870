"""Sorts the variables into blocks that all interact, chains of neighbours, and the rest."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from malsbench.algorithms.groups.interactions import Tree, plant
from malsbench.numerics.arrays import Integers
from malsbench.numerics.streams import Stream
from malsbench.problem.counting import Problem

FEW = 8  # neighbours. A variable with no more is a link of a chain, or in a small block.


class Block(NamedTuple):
    indices: Integers
    weight: float  # about what moving all its variables changes
    overlaps: bool  # it shares variables with another


@dataclass
class Structure:
    blocks: list[Block] = field(default_factory=list)
    links: dict[int, list[int]] = field(default_factory=dict)  # each one's neighbours
    doubtful: bool = False  # more may show once the value has fallen


class _Masked(Exception):
    """The function is no sum of parts."""


def learn_structure(
    problem: Problem, stream: Stream, rng: np.random.Generator, evals: int
) -> Structure:
    """It stops after about `evals` evaluations, with what it has found."""
    limit = problem.tally.evaluations + evals
    tree = plant(problem, stream)
    cliques, links, covered = [], {}, np.zeros(problem.dim, bool)
    try:
        for variable in tree.order.tolist():
            if problem.finished or problem.tally.evaluations > limit:
                break
            if covered[variable]:
                continue
            near = _neighbours(tree, problem, variable, tree.order)
            clique = _clique(tree, problem, rng, variable, near) if len(near) > FEW else near
            if len(clique) > FEW:
                cliques.append(clique)
                covered[clique] = True
            elif len(near):
                links[variable] = near.tolist()
    except _Masked:
        return Structure()
    cliques += _small_components(links)
    blocks = _cut_apart(cliques, tree)
    taken = {i for block in blocks for i in block.indices.tolist()}
    links = {i: [j for j in near if j not in taken] for i, near in links.items() if i not in taken}
    return Structure(blocks, links, tree.hidden())


def _neighbours(tree: Tree, problem: Problem, variable: int, among: Integers) -> Integers:
    found = tree.neighbours(problem, variable, among)
    if found is None:
        raise _Masked
    return found


def _clique(
    tree: Tree, problem: Problem, rng: np.random.Generator, variable: int, near: Integers
) -> Integers:
    """A variable that two blocks share has both as neighbours. Most of those have only one."""
    members = np.r_[variable, near]
    for other in rng.choice(near, 2, replace=False).tolist():
        if other in members:
            members = np.union1d([variable, other], _neighbours(tree, problem, other, members))
    return members


def _small_components(links: dict[int, list[int]]) -> list[Integers]:
    found, seen = [], set()
    for start in links:
        if start not in seen:
            component = reachable(links, start, FEW + 2)
            seen.update(component)
            if len(component) <= FEW + 1 and all(i in links for i in component):
                found.append(np.sort(component))
    return found


def reachable(links: dict[int, list[int]], start: int, most: int) -> list[int]:
    """The nearest variables along the links, the start first."""
    found = [start]
    for variable in found:
        found += [i for i in links.get(variable, ()) if i not in found]
        if len(found) >= most:
            break
    return found[:most]


def _cut_apart(cliques: list[Integers], tree: Tree) -> list[Block]:
    """A shared variable goes to the heavier block (as in Jia, Mei and Zhang, 2022)."""
    effects, owners = tree.effects, np.full(len(tree.order), -1)
    overlapping: set[int] = set()
    for number, clique in enumerate(sorted(cliques, key=lambda ones: -np.median(effects[ones]))):
        # One that is mostly another's is the same block, with members that a weak test had missed.
        others, counts = np.unique(owners[clique][owners[clique] >= 0], return_counts=True)
        same = others[counts > 2 / 3 * len(clique)]
        owners[clique[owners[clique] < 0]] = same[0] if len(same) else number
        if len(others) and not len(same):
            overlapping.update([number, *others.tolist()])
    members = {number: np.flatnonzero(owners == number) for number in range(len(cliques))}
    return [
        Block(own, float(np.median(effects[own])) * len(own), number in overlapping)
        for number, own in members.items()
        if len(own) > 1
    ]
