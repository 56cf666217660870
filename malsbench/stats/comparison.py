"""One comparison: some algorithms on some functions at one dimension, with all the tests."""

from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import pandas as pd

from malsbench.sources.observations import NO_DIM
from malsbench.stats import nonparametric
from malsbench.stats.nonparametric import Holm, ImanDavenport, Wilcoxon


class Setting(NamedTuple):
    dim: int
    milestone: str = ""

    def __str__(self) -> str:
        parts = [f"D = {self.dim}"] * (self.dim != NO_DIM)
        parts += [f"milestone {self.milestone}"] * bool(self.milestone)
        return ", ".join(parts) or "All results"

    def order(self) -> tuple[int, int, str]:
        return self.dim, len(self.milestone), self.milestone  # so whole numbers sort by value


@dataclass(frozen=True)
class Options:
    measure: str = "mean"
    alpha: float = 0.05
    control: str | None = None
    maximize: bool = False
    by_table: bool = False  # Wilcoxon's test goes by the critical value, as in the paper


@dataclass(frozen=True)
class Comparison:
    setting: Setting
    group: str
    functions: int
    ranks: pd.Series  # best first
    control: str
    omnibus: ImanDavenport | None  # it needs three algorithms and two functions
    holm: list[Holm]
    wilcoxon: list[Wilcoxon]

    @property
    def title(self) -> str:
        plural = "function" if self.functions == 1 else "functions"
        scope = f"{self.functions} {plural}" if self.group == "all" else self.group
        return f"{self.setting}, {scope}"


def compare(scores: pd.DataFrame, setting: Setting, group: str, options: Options) -> Comparison:
    scores, n, alpha = -scores if options.maximize else scores, len(scores), options.alpha
    ranks = nonparametric.mean_ranks(scores).sort_values(kind="stable")
    control = str(options.control if options.control in ranks.index else ranks.index[0])
    omnibus, holm = None, []
    if len(ranks) > 2 and n > 1:
        omnibus = nonparametric.iman_davenport(ranks, n, alpha)
        holm = nonparametric.holm(ranks, n, alpha, control, omnibus.significant)
    pairs = list(combinations(scores.columns, 2))
    wilcoxon = nonparametric.wilcoxon(scores, pairs, alpha, options.by_table)
    return Comparison(setting, group, n, ranks, control, omnibus, holm, wilcoxon)
