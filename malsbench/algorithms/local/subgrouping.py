"""Subgrouping Solis-Wets (Fig. 5), the paper's proposal."""

from dataclasses import dataclass

from malsbench.algorithms.base import parameter
from malsbench.algorithms.local.solis_wets import MaSolisWets, Subsets


@dataclass(frozen=True)
class MaSubgrouping(MaSolisWets):
    """MA-SSW-Chains, the paper's proposal: Solis-Wets steps on a changing run of variables."""

    subset_share: float = parameter(0.2, "share of the variables in a subset", 0, 1)
    max_vars: int = parameter(50, "most variables in a subset (maxVars)", 1)
    subset_steps: int = parameter(50, "steps on each subset; a step includes its mirror", 1)
    subset_evals: int = parameter(0, "if not 0, evaluations on each subset instead (maxEvalSubSet)")

    def subsets(self, dim: int) -> Subsets:
        size = max(1, min(int(self.subset_share * dim), self.max_vars))
        return Subsets(size, self.subset_evals or self.subset_steps, self.subset_evals > 0)
