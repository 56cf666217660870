"""Our version of each of the paper's tables, with the published values beside ours."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from malsbench.paper import published
from malsbench.paper.evidence import Evidence
from malsbench.stats.nonparametric import rank_error

_SUM_OF_RANKS = 190  # 1 + 2 + … + 19
_CRITICAL_SUM = 46  # Wilcoxon's, for 19 functions at α = 0.05


class PaperTable(NamedTuple):
    """Our version of one of the paper's tables."""

    number: int
    title: str
    frame: pd.DataFrame


def paper_tables(evidence: Evidence) -> Iterator[PaperTable]:
    """Tables 1 to 16. Where the study has no results, ours are NaN."""
    yield PaperTable(
        1,
        "Seconds per run. The paper's are from a 3 GHz Xeon",
        _times(evidence, "seconds", published.SECONDS),
    )
    yield PaperTable(
        2,
        "Local search's share of the time, in percent",
        _times(evidence, "ls_percent", published.LS_PERCENT),
    )
    for tests in published.RANK_TESTS:
        yield from _rank_tests(evidence, tests)
    for test in published.PAIR_TESTS:
        title = f"Wilcoxon's test of {test.first} (R+) against {test.second}, by the {test.measure}"
        yield PaperTable(test.table, title, _pair_test(evidence, test))
    for (number, name), cells in evidence.errors().groupby(["table", "algorithm"]):
        yield PaperTable(number, f"Errors of {name}", cells.drop(columns="table"))


def _times(evidence: Evidence, column: str, theirs: dict[str, dict[int, float]]) -> pd.DataFrame:
    rows = [(name, dim, value) for name, values in theirs.items() for dim, value in values.items()]
    ours = evidence.times[[column, "early_stop", "cpu"]].rename(columns={column: "ours"})
    frame = pd.DataFrame(rows, columns=["algorithm", "dim", "paper"]).join(
        ours, ["algorithm", "dim"]
    )
    return frame[["algorithm", "dim", "ours", "paper", "early_stop", "cpu"]]


def _fields(result: object, *names: str) -> dict[str, Any]:
    return {name: getattr(result, name, math.nan) for name in names}


def _rank_tests(evidence: Evidence, tests: published.RankTests) -> Iterator[PaperTable]:
    """The table of Iman-Davenport's test and that of Holm's, with the paper's figures."""
    omnibus, holm = [], []
    for dim, statistic in tests.statistics.items():
        ours, runs = evidence.compare(tests.algorithms, dim), evidence.runs(tests.algorithms, dim)
        omnibus.append(
            {"dim": dim, "runs": runs}
            | _fields(ours and ours.omnibus, "statistic", "critical", "p", "significant")
            | {
                "paper_statistic": statistic,
                "paper_critical": tests.critical,
                "paper_significant": True,
            }
        )
        rows = {row.algorithm: row for row in ours.holm} if ours else {}
        for name, z in tests.z.items():
            said = (tests.table + 1, name) not in published.NOT_SIGNIFICANT_BY_HOLM
            holm.append(
                {"algorithm": name, "dim": dim, "runs": runs}
                | _fields(rows.get(name), "z", "p", "threshold", "significant")
                | {"paper_z": z[dim], "paper_significant": said}
            )
    names, control = ", ".join(tests.algorithms), tests.algorithms[0]
    yield PaperTable(tests.table, f"Iman-Davenport's test of {names}", pd.DataFrame(omnibus))
    title = f"Holm's test against {control}. z is positive where {control} ranks better"
    yield PaperTable(tests.table + 1, title, pd.DataFrame(holm))


def _pair_test(evidence: Evidence, test: published.PairTest) -> pd.DataFrame:
    """Wilcoxon's test of two algorithms at each dimension, beside the paper's."""
    rows, pair = [], [test.first, test.second]
    for dim, r_plus in test.r_plus.items():
        ours, r_minus = evidence.compare(pair, dim, test.measure), _SUM_OF_RANKS - r_plus
        rows.append(
            {"dim": dim, "runs": evidence.runs(pair, dim)}
            | _fields(ours and ours.wilcoxon[0], "r_plus", "r_minus", "p", "significant")
            | {
                "paper_r_plus": r_plus,
                "paper_r_minus": r_minus,
                "paper_significant": min(r_plus, r_minus) <= _CRITICAL_SUM,
            }
        )
    return pd.DataFrame(rows)


def implied_ranks() -> pd.DataFrame:
    """The heights of Fig. 12, which follow from the z values of Table 4."""
    tests = published.RANK_TESTS[0]
    k = len(tests.algorithms)
    gaps = pd.DataFrame(tests.z).reindex(columns=tests.algorithms).fillna(0) * rank_error(k, 19)
    return gaps.sub(gaps.mean(axis=1), axis=0) + (k + 1) / 2
