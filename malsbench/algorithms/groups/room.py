"""What a run has room for. Every threshold of the budget or of the dimension is here."""

import math
from dataclasses import dataclass

# Evaluations for each variable
_FOR_A_CONTEST = 500
_FOR_FULL_RUNS = 10_000  # of every search
_FOR_A_LOOK = 4  # with fewer, it would find too little
_LOOK_SHARE = 0.05  # of the budget, for each look
# Evaluations for each pair of variables. With fewer than the first, CMA-ES cannot learn a block's
# shape. With fewer than the second, descent needs them all, so none are left for a second search.
_TO_LEARN_A_BLOCK, _TO_SPARE_A_RUN = 10, 50
# Variables
_MOST_FOR_MMES = 20_000  # its paths then take 45 MB
_MOST_FOR_BFGS = 3000  # its matrix then takes 72 MB
_MOST_FOR_HOPS_ON_OVERLAPS = 500  # more form long valleys, in which hops only waste evaluations


@dataclass(frozen=True)
class Room:
    """It is worked out once, before the first evaluation."""

    dim: int
    opens_with_cma: bool  # the budget is small, and leaves no time to leave a poor basin later
    has_mmes: bool
    look_evals: int  # for each look. It is 0 if there is no room for one.
    largest_block: float  # that CMA-ES searches
    has_bfgs: bool
    hops_on_overlaps: bool
    has_contest: bool
    has_wide_cma: bool  # a run of CMA-ES on all the variables, which the contest can make
    is_ample: bool  # there is room for a full run of every search


def room_for(dim: int, budget: int, largest_block: int, wide: bool) -> Room:
    """The last two are the parameters of `MaGroups`."""
    may_go_wide, is_small = wide and dim <= largest_block, budget < _FOR_A_CONTEST * dim
    look_evals = int(_LOOK_SHARE * budget)
    return Room(
        dim=dim,
        opens_with_cma=may_go_wide and is_small,
        has_mmes=dim <= _MOST_FOR_MMES,
        look_evals=look_evals if look_evals >= _FOR_A_LOOK * dim else 0,
        largest_block=min(largest_block, math.sqrt(budget / _TO_LEARN_A_BLOCK)),
        has_bfgs=dim <= _MOST_FOR_BFGS,
        hops_on_overlaps=dim <= _MOST_FOR_HOPS_ON_OVERLAPS,
        has_contest=may_go_wide and not is_small,
        has_wide_cma=budget >= _TO_SPARE_A_RUN * dim**2,
        is_ample=budget >= _FOR_FULL_RUNS * dim,
    )
