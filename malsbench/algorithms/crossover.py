"""BLX-α, which the steady-state GA and CHC share."""

from malsbench.numerics.arrays import Floats, clip
from malsbench.numerics.compiler import inline
from malsbench.numerics.streams import WORD_SCALE, Words
from malsbench.problem import Problem


@inline
def blend(
    problem: Problem, parent: Floats, mate: Floats, alpha: float, words: Words, child: Floats
) -> None:
    """Each gene is uniform on the parents' interval, widened by α of its length at both ends."""
    reach = (1.0 + 2.0 * alpha) * WORD_SCALE
    for i in range(len(child)):
        gene = parent[i] + (mate[i] - parent[i]) * (0.5 + reach * words[i])
        child[i] = clip(gene, problem.lower[i], problem.upper[i])
