"""The one table from a structure to its searches. It decides, and makes no evaluation.

| variables | searches | switch |
|---|---|---|
| each block that CMA-ES has room for | CMA-ES; its restarts; coordinates | restarts; polish |
| all that no block has to itself | L-BFGS, coordinates and DE; the scan | scan |
| a chain of neighbours | windows | windows |
| all, beside blocks or in no sum | BFGS | polish, in a sum |
| all, if the blocks are joined | hops | hops |
"""

from typing import NamedTuple

import numpy as np

from malsbench.algorithms.groups.room import Room
from malsbench.algorithms.groups.structure import FEW, Structure, is_most
from malsbench.numerics.arrays import Integers


class Switches(NamedTuple):
    """The parameters of `MaGroups` that allow a search."""

    restarts: bool = True
    polish: bool = True
    windows: bool = True
    scan: bool = True
    hops: bool = True


class OnBlock(NamedTuple):
    """The searches of one block. CMA-ES is always among them."""

    indices: Integers
    share: float  # its weight beside the heaviest block's
    starts_narrow: bool  # since other searches work on the same variables
    restarts: bool
    restart_is_assured: bool  # the first wide one, since nothing else looks far
    polish: bool


class Lineup(NamedTuple):
    """All the searches for one structure."""

    blocks: list[OnBlock]
    rest: Integers  # the variables of L-BFGS, the coordinate search and DE
    scan: bool
    de_factor: float  # of DE's usual evaluations
    windows: bool
    bfgs: bool  # it is to join, if it has not yet
    bfgs_is_last_resort: bool
    hops: bool


def lineup_for(structure: Structure, room: Room, switches: Switches) -> Lineup:
    """The searches that suit a structure."""
    blocks = [block for block in structure.blocks if len(block.indices) <= room.largest_block]
    heaviest = max((block.weight for block in blocks), default=0.0) or 1.0
    on_blocks, in_rest = [], np.ones(room.dim, bool)
    for indices, weight, _ in blocks:
        holds_most = is_most(len(indices), room.dim)
        in_rest[indices] = holds_most or len(indices) <= FEW
        is_assured = holds_most and not room.has_wide_cma
        share = weight / heaviest
        on_blocks.append(
            OnBlock(indices, share, holds_most, switches.restarts, is_assured, switches.polish)
        )
    is_dense, is_joined = structure.is_dense(room.dim), structure.is_joined(room.dim)
    has_blocks = bool(structure.blocks)
    return Lineup(
        blocks=on_blocks,
        rest=np.flatnonzero(in_rest),
        scan=switches.scan,
        de_factor=0.5 if is_dense else 1.0,  # DE changes few variables at a time
        windows=switches.windows and bool(structure.links),
        bfgs=room.has_bfgs and (not structure.is_sum or (has_blocks and switches.polish)),
        bfgs_is_last_resort=has_blocks and not is_joined,
        hops=switches.hops and (is_dense or (is_joined and room.hops_on_overlaps)),
    )
