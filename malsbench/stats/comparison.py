"""One comparison: some algorithms on some functions at one dimension, with all the tests."""

import math
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from malsbench.sources.observations import NO_DIM
from malsbench.stats import nonparametric, uncertainty
from malsbench.stats.costs import Costs, costs_of
from malsbench.stats.nonparametric import Duel, Holm, ImanDavenport, Wilcoxon
from malsbench.stats.rounding import rounded
from malsbench.stats.uncertainty import Samples, View

ALL, WITH_PUBLISHED = "all", "with published"  # groups of functions, beside a suite's own


class Stage(NamedTuple):
    """A dimension, and perhaps a milestone: a number of evaluations at which errors were taken."""

    dim: int = NO_DIM
    milestone: str = ""

    def __str__(self) -> str:
        parts = []
        if self.dim != NO_DIM:
            parts.append(f"D = {self.dim}")
        if self.milestone:
            parts.append(f"milestone {self.milestone}")
        return ", ".join(parts) or "All results"

    def order(self) -> tuple[int, int, str]:
        """A key for sorting by dimension, and then by milestone."""
        return self.dim, *milestone_order(self.milestone)


def milestone_order(milestone: str) -> tuple[int, str]:
    """A key for sorting, under which milestones that are whole numbers sort by value."""
    return len(milestone), milestone


class Share(NamedTuple):
    """Some of an algorithm's runs."""

    runs: int
    of: int


@dataclass(frozen=True)
class Options:
    """The user's choices for the tests."""

    measure: str = "mean"
    alpha: float = 0.05
    control: str | None = None
    maximize: bool = False
    assume_runs: int | None = None  # behind each typed mean and deviation
    targets: tuple[float, ...] = ()  # of the expected running times, the easiest first
    by_table: bool = False  # Wilcoxon's test goes by the critical value, as in the paper

    @property
    def sign(self) -> int:
        """The factor that makes lower scores the better ones."""
        return -1 if self.maximize else 1


@dataclass(frozen=True)
class Comparison:
    """The ranks and the tests of a full table of scores. Each is computed when it is first used."""

    scores: pd.DataFrame  # a row per function, and a column per algorithm
    stage: Stage
    group: str
    options: Options
    samples: Samples = field(repr=False)  # the single runs behind the scores, where they are known
    failures: Samples = field(repr=False)  # those of them that have failed
    are_values: bool = False  # some of the functions have no minimum, so their scores are no errors
    digits: int | None = None  # to which all scores are rounded, if some were typed with no more
    informed: tuple[str, ...] = ()  # the algorithms that were given the true groups
    order: tuple[str, ...] = ()  # in which its report shows all algorithms, if it has one

    @property
    def labels(self) -> list[str]:
        """Its algorithms in the report's order, or else the best first."""
        return [label for label in self.order or self.ranks.index if label in self.scores.columns]

    @property
    def functions(self) -> int:
        return len(self.scores)

    @property
    def title(self) -> str:
        plural = "function" if self.functions == 1 else "functions"
        scope = f"{self.functions} {plural}" if self.group == ALL else self.group
        return f"{self.stage}, {scope}"

    def failed_runs(self, labels: Collection[str]) -> int:
        """How many runs of these algorithms have failed."""
        return sum(len(runs) for (label, _), runs in self.failures.items() if label in labels)

    @cached_property
    def costs(self) -> Costs:
        has_infinite = np.isinf(self.scores.to_numpy(float)).any() or self.options.measure != "mean"
        partly_feasible = [x for x in self.samples.items() if has_infinite and np.isinf(x[1]).any()]
        costs = costs_of(self.scores, partly_feasible, self.options.measure, self.options.sign)
        return costs.with_digits(self.digits)

    @cached_property
    def ranks(self) -> pd.Series:
        """The mean ranks, the best first."""
        return self.costs.mean_ranks().sort_values(kind="stable")

    @property
    def has_named_control(self) -> bool:
        return self.options.control in self.scores.columns

    @property
    def control(self) -> str:
        return str(self.options.control if self.has_named_control else self.ranks.index[0])

    @property
    def tests_adjusted_for(self) -> int:
        """The number of pairs over which the control's tests are adjusted."""
        count = len(self.ranks)
        return count - 1 if self.has_named_control else math.comb(count, 2)

    @cached_property
    def omnibus(self) -> ImanDavenport | None:
        """Iman-Davenport's test, which needs three algorithms and two functions."""
        if len(self.ranks) < 3 or self.functions < 2:
            return None
        return nonparametric.iman_davenport(self.ranks, self.functions, self.options.alpha)

    @cached_property
    def holm(self) -> list[Holm]:
        if self.omnibus is None:
            return []
        alpha, control = self.options.alpha, self.control
        return nonparametric.holm(self.ranks, self.functions, alpha, control, self.omnibus.p)

    @cached_property
    def wilcoxon(self) -> list[Wilcoxon]:
        pairs = list(combinations(self.scores.columns, 2))
        return nonparametric.wilcoxon(self.costs, pairs, self.options.alpha, self.options.by_table)

    @cached_property
    def duels(self) -> list[Duel]:
        """The control against each rival, in the order of their ranks."""
        return self.duels_on(self.costs)

    def duels_on(self, costs: Costs) -> list[Duel]:
        """The same control's duels, under another view of the data."""
        ranked = costs.among(self.ranks.index)
        return nonparametric.duels(ranked, self.control, self.options.alpha, self.has_named_control)

    @cached_property
    def duels_by_view(self) -> dict[View, list[Duel]]:
        """The duels under each view that can make a result fragile."""
        others = [x for x in self.views if x not in (self.options.measure, View.EQUAL_RUNS)]
        return {view: self.duels_on(self.views[view]) for view in others}

    @cached_property
    def intervals(self) -> pd.DataFrame:
        """The low and high end of each algorithm's mean rank."""
        measure, sign = self.options.measure, self.options.sign
        return uncertainty.rank_intervals(self.costs, self.samples, measure, sign, self.digits)

    @cached_property
    def views(self) -> dict[View, Costs]:
        """The costs under each view of the data. The first is the one that is reported."""
        measure, sign = self.options.measure, self.options.sign
        return uncertainty.costs_by_view(
            self.scores, self.costs, self.samples, measure, sign, self.are_values, self.digits
        )

    @cached_property
    def ranks_by_view(self) -> dict[View, pd.Series]:
        """Logarithms are not among them, since they change no rank."""
        views = (view for view in self.views if view is not View.LOGARITHMS)
        return {view: self.views[view].mean_ranks() for view in views}


def compare(
    scores: pd.DataFrame,
    stage: Stage,
    group: str,
    options: Options,
    samples: Samples | None = None,
    failures: Samples | None = None,
    without_minimum: Collection[str] = (),
    digits: int | None = None,
    informed: Collection[str] = (),
) -> Comparison:
    """The comparison of the columns of a full table of scores, with those runs that are its own."""
    labels, functions = set(scores.columns), set(scores.index)
    own_samples, own_failures = (
        {cell: x for cell, x in (runs or {}).items() if cell[0] in labels and cell[1] in functions}
        for runs in (samples, failures)
    )
    are_values = not functions.isdisjoint(without_minimum)
    scores = rounded(scores, digits)
    return Comparison(
        scores,
        stage,
        group,
        options,
        own_samples,
        own_failures,
        are_values,
        digits,
        tuple(x for x in scores.columns if x in informed),
    )
