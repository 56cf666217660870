"""A test of interaction for objectives that are sums, after recursive differential grouping.

A variable interacts with a set if moving the set changes what moving the variable gains, by more
than rounding can explain (Sun, Kirley and Halgamuge, 2018). Here the sets are the nodes of one
fixed tree, so that each one's own value is needed only once. Its leaves are in the order of their
effects, which keeps a heavy variable's rounding out of the tests on light ones.
"""

import math
from typing import NamedTuple

import numpy as np

from malsbench.numerics.arrays import Floats, Integers, aligned, aligned_copy, copy
from malsbench.numerics.compiler import inline, kernel
from malsbench.numerics.streams import Stream, uniform
from malsbench.problem.counting import CountedProblem, evaluate

MASKED = -1
_WEAKEST = 1e-4  # an interaction this small beside a variable's own effect should still show
_DOUBT = 200  # roundings. If _WEAKEST of an effect is less, a later look may show more.
_SURELY, _CLEARLY = 1000, 100  # times the noise, for a difference that cannot be rounding
_DEEPEST = 64  # levels of the tree, which is more than any number of variables needs


class Tree(NamedTuple):
    base: Floats
    moved: Floats
    base_value: float
    alone: Floats  # the value with just that variable moved
    order: Integers
    node_values: Floats  # with all of a node's variables moved; NaN until it is needed
    rounding: float  # of a value, relative to it
    point: Floats
    stack: Integers
    found: Integers

    @property
    def exact(self) -> bool:
        return True

    @property
    def effects(self) -> Floats:
        with np.errstate(all="ignore"):
            return np.asarray(np.nan_to_num(np.abs(self.alone - self.base_value), posinf=0.0))

    def hidden(self) -> bool:
        """Whether some variable is so light that rounding may hide its interactions."""
        return bool(self.effects.min() * _WEAKEST < _DOUBT * self.rounding * abs(self.base_value))

    def neighbours(
        self, problem: CountedProblem, variable: int, among: Integers
    ) -> Integers | None:
        """None if another variable can cancel the variable's effect altogether, as in a maximum."""
        wanted = np.zeros(len(self.order), np.int64)
        wanted[among] = 1
        count = _search(self, problem, variable, np.r_[0, wanted[self.order].cumsum()])
        return None if count == MASKED else self.found[:count].copy()


def plant(problem: CountedProblem, stream: Stream) -> Tree:
    """Set up the test around the best point. That takes D evaluations."""
    dim, base, value = (
        problem.dim,
        aligned_copy(problem.best_point),
        float(problem.tally.best_score),
    )
    moved, alone, point = np.empty(dim), np.empty(dim), aligned_copy(base)
    _move_each(problem, stream, point, moved, alone)
    rounding = (math.sqrt(dim) + 2) * 2.0**-53
    scratch = aligned(dim), np.empty((_DEEPEST, 3), np.int64), np.empty(dim, np.int64)
    tree = Tree(
        base, moved, value, alone, np.arange(dim), np.full(4 * dim, np.nan), rounding, *scratch
    )
    return tree._replace(order=np.argsort(-tree.effects, kind="stable"))


@kernel
def _move_each(
    problem: CountedProblem, stream: Stream, point: Floats, moved: Floats, alone: Floats
) -> None:
    """Evaluate each variable moved by a quarter to a half of its range, where there is room."""
    for i in range(len(point)):
        lower, upper, original = problem.lower[i], problem.upper[i], point[i]
        step = (0.25 + 0.25 * uniform(stream)) * (upper - lower)
        point[i] = moved[i] = (
            original + step if original + step <= upper else max(original - step, lower)
        )
        alone[i] = evaluate(problem, point)
        point[i] = original


@kernel
def _search(tree: Tree, problem: CountedProblem, variable: int, wanted_before: Integers) -> int:
    """List the variables that interact with one, by halving sets. Returns their number."""
    stack, depth, count = tree.stack, 1, 0
    stack[0, 0], stack[0, 1], stack[0, 2] = 1, 0, len(tree.order)
    effect = tree.alone[variable] - tree.base_value
    own_noise = tree.rounding * (abs(tree.alone[variable]) + abs(tree.base_value))
    while depth and problem.tally.remaining:
        depth -= 1
        node, low, high = stack[depth, 0], stack[depth, 1], stack[depth, 2]
        if wanted_before[high] == wanted_before[low] or (
            high - low == 1 and tree.order[low] == variable
        ):
            continue
        without, together = _values(tree, problem, variable, node, low, high)
        noise = own_noise + tree.rounding * (abs(without) + abs(together))
        interacts = abs(together - without - effect) > noise
        if high - low == 1:
            # Only a single variable counts here. In a sum, a set can also hide an effect by chance:
            # one of its members cancels it, and another is so heavy that the rest is rounded away.
            if together == without and abs(effect) > _SURELY * noise:
                return MASKED
            tree.found[count] = tree.order[low]
            count += interacts
        elif interacts or _drowned(tree, effect, noise, high):
            middle = (low + high) // 2
            stack[depth, 0], stack[depth, 1], stack[depth, 2] = 2 * node + 1, middle, high
            stack[depth + 1, 0], stack[depth + 1, 1], stack[depth + 1, 2] = 2 * node, low, middle
            depth += 2
    return count


@inline
def _drowned(tree: Tree, effect: float, noise: float, high: int) -> bool:
    """Whether a node's heavy variables may hide its light ones, which alone could be tested."""
    lightest = abs(tree.alone[tree.order[high - 1]]) + abs(tree.base_value)
    return _WEAKEST * abs(effect) < noise and _CLEARLY * tree.rounding * lightest < min(
        abs(effect), noise
    )


@inline
def _values(
    tree: Tree, problem: CountedProblem, variable: int, node: int, low: int, high: int
) -> tuple[float, float]:
    """With the node's other variables moved: without the variable moved, and with it."""
    point = tree.point
    copy(tree.base, point)
    for i in tree.order[low:high]:
        point[i] = tree.moved[i]
    if math.isnan(tree.node_values[node]):
        known = high - low == 1
        tree.node_values[node] = tree.alone[tree.order[low]] if known else evaluate(problem, point)
    if point[variable] == tree.base[variable]:
        point[variable] = tree.moved[variable]
        return tree.node_values[node], evaluate(problem, point)
    point[variable] = tree.base[variable]
    return evaluate(problem, point), tree.node_values[node]
