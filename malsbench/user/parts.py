"""Our grouping methods and our coevolution, for use inside a user's own algorithm."""

from collections.abc import Iterable
from typing import Any, cast

import numpy as np

from malsbench.algorithms.grouping.coevolution import Coevolution
from malsbench.algorithms.registry import default_algorithm
from malsbench.errors import InputError, unknown_name
from malsbench.problem.groups import checked_groups
from malsbench.user.black_box import BlackBox, lent_to_our_code
from malsbench.user.interface import Problem

_METHODS = ("erdg", "rdg3", "dg2", "irrg")


def find_groups(
    problem: Problem, rng: np.random.Generator, method: str = "erdg"
) -> list[list[int]]:
    """Find out which variables interact, and note those groups. The evaluations count.

    Parameters
    ----------
    problem, rng : as your algorithm has got them.
    method : "erdg", "rdg3", "dg2" or "irrg".

    Returns
    -------
    The groups of two or more variables, each as a list of indices from 0. If the budget ends
    before the method does, so does your function.
    """
    if str(method).lower() not in _METHODS:
        raise unknown_name("grouping method", str(method), _METHODS)
    finder = cast(Coevolution, default_algorithm(f"cc-{method}"))
    with lent_to_our_code(box := _as_box(problem)) as (ours, _):
        groups = finder.find_groups(ours, rng)
    with lent_to_our_code(box):
        box.note_groups(groups)
    return groups


def coevolve(
    problem: Problem,
    rng: np.random.Generator,
    groups: Iterable[Iterable[int]],
    contribution: bool = False,
) -> None:
    """Spend the rest of the budget on cooperative coevolution, with a CMA-ES for each group.

    Parameters
    ----------
    problem, rng : as your algorithm has got them.
    groups : lists of variables, from 0. A variable in several goes to the first. Those in no
        group, or alone in theirs, are searched 100 at a time.
    contribution : the group that gains most gets the turns, as in `cbcc-rdg3`.
    """
    box = _as_box(problem)
    checked = checked_groups(groups, box.dim)
    search: Any = default_algorithm("cc-rdg3").with_settings({"contribution": contribution})
    with lent_to_our_code(box) as (ours, start):
        for _ in search.coevolve(ours, rng, checked, start):
            box._pause()


def _as_box(problem: object) -> BlackBox:
    if not isinstance(problem, BlackBox):
        raise InputError(
            "This takes the `problem` that your algorithm was given. For a function of your own, "
            "hand that algorithm to malsbench.minimize as its method."
        )
    return problem
