"""The paper's numbers. errors.csv, beside this file, holds its Tables 11 to 16.

D. Molina, M. Lozano, A. M. Sánchez and F. Herrera, "Memetic algorithms based on local search chains
for large scale continuous optimisation problems: MA-SSW-Chains", Soft Computing 15 (2011).
"""

from pathlib import Path
from typing import NamedTuple

import pandas as pd

from malsbench.suites.soco.definition import SOCO

ERRORS = Path(__file__).with_name("errors.csv")
PAPER_DIMS = SOCO.dims
CITATION = (
    "Published values are from Molina, Lozano, Sánchez and Herrera, Memetic algorithms based on "
    "local search chains for large scale continuous optimisation problems: MA-SSW-Chains, "
    "Soft Computing 15 (2011)."
)
SCALABLE = ("ma-ssw", "ma-sw", "ma-simplex", "ma-mtsls1", "ma-mtsls2")
MEMETIC = (*SCALABLE, "ma-cma")
SHARES = (0.2, 0.5, 0.8)
SHARE_FIGURES = dict(
    enumerate(("ma-cma", "ma-mtsls1", "ma-mtsls2", "ma-simplex", "ma-sw", "ma-ssw"), 6)
)
RANK_FIGURES = {12: "all", 13: "f1-f11", 14: "f12-f19"}


def _by_dim(*values: float) -> dict[int, float]:
    return dict(zip(PAPER_DIMS, values, strict=False))


SECONDS = {  # Table 1
    "ma-cma": _by_dim(5.67, 17.82, 103, 1772, 30720),
    "ma-mtsls1": _by_dim(2.44, 10.49, 38.40, 222, 969),
    "ma-mtsls2": _by_dim(2.62, 10.35, 39.42, 241, 951),
    "ma-simplex": _by_dim(2.40, 9.40, 39.53, 216, 955),
    "ma-sw": _by_dim(2.61, 11.29, 42.32, 243, 1025),
    "ma-ssw": _by_dim(2.64, 9.58, 33.71, 201, 847),
}
LS_PERCENT = {  # Table 2
    "ma-cma": _by_dim(58.43, 50.89, 67.15, 89.23, 97.42),
    "ma-mtsls1": _by_dim(5.73, 16.58, 13.34, 14.05, 17.96),
    "ma-mtsls2": _by_dim(12.21, 15.45, 15.62, 24.57, 16.70),
    "ma-simplex": _by_dim(4.16, 6.91, 16.00, 11.66, 17.30),
    "ma-sw": _by_dim(11.87, 22.39, 22.03, 21.48, 22.58),
    "ma-ssw": _by_dim(12.63, 12.42, 12.50, 12.50, 12.63),
}


class RankTests(NamedTuple):
    """An Iman-Davenport table, and the Holm table that follows it."""

    table: int
    algorithms: tuple[str, ...]  # the control first
    statistics: dict[int, float]
    critical: float
    z: dict[str, dict[int, float]]


RANK_TESTS = (
    RankTests(
        3,
        SCALABLE,
        _by_dim(118.5126, 79.5675, 74.3011, 92.1355, 79.5675),
        2.49,
        {
            "ma-mtsls2": _by_dim(7.695, 7.695, 7.695, 7.387, 6.977),
            "ma-mtsls1": _by_dim(5.232, 4.720, 4.001, 5.540, 5.540),
            "ma-sw": _by_dim(3.283, 3.283, 2.975, 2.668, 2.052),
            "ma-simplex": _by_dim(2.770, 3.283, 4.309, 3.386, 2.873),
        },
    ),
    RankTests(
        5,
        ("de", "chc", "ipop-cmaes", "ma-ssw"),
        _by_dim(5.232034, 3.256133, 2.707457, 2.820250),
        2.46,
        {
            "chc": _by_dim(4.461, 4.837, 4.963, 5.780),
            "ipop-cmaes": _by_dim(2.827, 3.08, 3.079, 2.890),
            "ma-ssw": _by_dim(0.251, 0.628, 1.005, 1.634),
        },
    ),
)
NOT_SIGNIFICANT_BY_HOLM = {(6, "ma-ssw")}  # by table; every other row of Tables 4 and 6 says yes


class PairTest(NamedTuple):
    table: int
    first: str
    second: str
    measure: str
    r_plus: dict[int, float]  # R+ and R− add up to 190, and the critical value is 46


PAIR_TESTS = (
    PairTest(7, "ma-ssw", "chc", "mean", _by_dim(185, 190, 190, 190, 172)),
    PairTest(8, "ma-ssw", "ipop-cmaes", "mean", _by_dim(148, 148, 139, 134)),
    PairTest(9, "ma-ssw", "de", "mean", _by_dim(71.5, 55.5, 43.5, 12, 37)),
    PairTest(10, "de", "ma-ssw", "median", _by_dim(109.5, 95.5, 83.5, 50, 54)),
)


def errors() -> pd.DataFrame:
    """Columns: table, algorithm, function, dim, error."""
    return pd.read_csv(ERRORS)
